// The model through time: its controls, and what lies under the pointer.

import { Camera } from "./camera.js";
import { byId } from "./dom.js";
import { FIELDS, rangeOf } from "./fields.js";
import { Frames } from "./frames.js";
import { Key } from "./key.js";
import { brief, extent, multiple, roundDown } from "./numbers.js";
import { Raster } from "./raster.js";
import { drawScene, loadScene } from "./scene.js";

const MILLISECONDS_A_FRAME = 80;
const MOST_TARGETS = 200;
const HINT = "Point at the model to read it. Drag to pan, and scroll or pinch to zoom.";

export class Viewer {
  canvas = byId("picture");
  slider = byId("slider");
  /** Counts up, so that a slow answer to an old request is dropped. */
  requests = { field: 0, frame: 0, play: 0 };

  constructor(data) {
    byId("viewer").hidden = false;
    byId("precision").textContent = data.note;
    byId("magnify").value = data.magnify;
    byId("readout").textContent = HINT;
    [this.data, this.frames] = [data, new Frames(data.frames)];
    this.slider.max = data.frames.length - 1;
    this.slider.value = this.slider.max;
    this.slider.disabled = byId("play").disabled = data.frames.length < 2;
    for (const [name, { label, from }] of FIELDS) {
      if (data.frames.some(({ arrays }) => arrays[from[0]])) byId("field").add(new Option(label, name));
    }
    const redraw = () => this.redraw();
    this.key = new Key(data.ramp, data.labels, redraw);
    this.camera = new Camera(this.canvas, data.bounds, redraw);
    this.camera.fit();
    new ResizeObserver(redraw).observe(this.canvas);
    const listen = (id, type, action) => byId(id).addEventListener(type, action);
    for (const id of ["magnify", "cracks", "joints"]) listen(id, "input", redraw);
    listen("field", "change", () => this.showField());
    listen("slider", "input", () => this.showFrame());
    listen("play", "click", () => this.togglePlay());
    listen("zoom-in", "click", () => this.camera.zoom(1.5));
    listen("zoom-out", "click", () => this.camera.zoom(1 / 1.5));
    byId("target").append(
      new Option("everything"),
      ...data.regions.slice(0, MOST_TARGETS).map((name) => new Option(name)),
    );
    listen("target", "change", () => this.lookAtTarget());
    listen("fit", "click", () => this.lookAtTarget());
    for (const type of ["pointermove", "pointerdown"]) listen("picture", type, (event) => this.point(event));
    this.showField();
  }

  async showField() {
    const [request, field] = [++this.requests.field, FIELDS.get(byId("field").value)];
    const range = await rangeOf(field, this.frames);
    if (request !== this.requests.field) return;
    this.key.show(field, range);
    await this.showFrame();
  }

  async showFrame() {
    if (!this.key.field) return;
    const [request, frame] = [++this.requests.frame, this.slider.valueAsNumber];
    const scene = await loadScene(this.frames, frame, this.key.field);
    if (request !== this.requests.frame) return;
    this.scene = scene;
    byId("caption").textContent = this.data.frames[frame].caption;
    this.draw();
    this.canvas.dataset.shown = `${byId("field").value} ${frame}`;
  }

  /** At the whole model, if that region is a hole or is absent. */
  async lookAtTarget() {
    const region = byId("target").selectedIndex - 1;
    const { values, corners, x, y, ux, uy } = await loadScene(
      this.frames,
      this.slider.valueAsNumber,
      FIELDS.get("region"),
    );
    const nodes = Array.from(corners.filter((_, corner) => values[Math.floor(corner / 3)] === region));
    const [left, right] = extent(nodes.map((node) => x[node] + this.magnify * ux[node]));
    const [bottom, top] = extent(nodes.map((node) => y[node] + this.magnify * uy[node]));
    const margin = 0.25 * Math.max(right - left, top - bottom);
    this.camera.fit(margin > 0 ? [left - margin, bottom - margin, right + margin, top + margin] : undefined);
  }

  get magnify() {
    return byId("magnify").valueAsNumber || 0;
  }

  async togglePlay() {
    const [request, button, { slider }] = [++this.requests.play, byId("play"), this];
    const starts = button.textContent === "Play";
    button.textContent = starts ? "Pause" : "Play";
    if (!starts) return;
    let next = slider.value === slider.max ? 0 : slider.valueAsNumber + 1;
    while (request === this.requests.play) {
      slider.value = next;
      await Promise.all([this.showFrame(), new Promise((done) => setTimeout(done, MILLISECONDS_A_FRAME))]);
      next = slider.valueAsNumber + 1;
      if (request === this.requests.play && slider.value === slider.max) this.togglePlay();
    }
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = undefined;
      this.draw();
    });
  }

  draw() {
    const { canvas, camera, scene } = this;
    const density = Math.min(2, devicePixelRatio);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(density * side));
    if (!scene || scene.field !== this.key.field || width * height === 0) return;
    if (this.raster?.width !== width || this.raster.height !== height) {
      [canvas.width, canvas.height, this.raster] = [width, height, new Raster(width, height)];
    }
    drawScene(this.raster, scene, {
      centre: camera.centre,
      scale: camera.scale * density,
      magnify: this.magnify,
      cracks: byId("cracks").checked,
      joints: byId("joints").checked,
      colourOf: this.key.colourOf,
    });
    // That keeps the canvas in main memory, where the raster is.
    canvas.getContext("2d", { willReadFrequently: true }).putImageData(this.raster.image, 0, 0);

    const length = roundDown(140 / camera.scale);
    const [size, unit] = multiple("m", length);
    byId("ruler").style.width = `${length * camera.scale}px`;
    byId("ruler").textContent = `${brief(length / size)} ${unit}`;
    if (this.pointer) this.point(this.pointer);
  }

  point({ offsetX, offsetY }) {
    this.pointer = { offsetX, offsetY };
    const { raster, scene, canvas, data } = this;
    if (!raster) return;
    const [column, row] = [offsetX, offsetY].map((part) => Math.floor((part * raster.width) / canvas.clientWidth));
    const value =
      column >= 0 && column < raster.width ? scene.values[raster.owners[row * raster.width + column]] : undefined;
    if (value === undefined) {
      byId("readout").textContent = HINT;
      return;
    }
    const decimals = Math.min(12, Math.max(0, Math.ceil(Math.log10(this.camera.scale))));
    const place = this.camera
      .pointAt(offsetX, offsetY)
      .map((part, axis) => (part + data.offset[axis]).toFixed(decimals));
    const [size, unit] = multiple(scene.field.unit, Math.abs(value));
    const amount = scene.field.isLabel ? value : `${brief(value / size, data.digits)} ${unit}`;
    const name = scene.field === FIELDS.get("region") ? data.regions[value] : amount;
    byId("readout").textContent = `${scene.field.label}: ${name} at (${place.join(", ")}) m`;
  }
}
