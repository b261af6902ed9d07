// The colour bar, whose ends the reader may change.

import { byId, element } from "./dom.js";
import { brief, multiple, ticks } from "./numbers.js";
import { pixelOf } from "./raster.js";

export class Key {
  /** `ramp` is for quantities and `labels` for numbers that only name things: lists of red, green and blue. */
  constructor(ramp, labels, onChange) {
    [this.ramp, this.labels] = [ramp, labels].map((colours) => Uint32Array.from(colours, pixelOf));
    const stops = ramp.filter((_, index) => index % 15 === 0).map((colour) => `rgb(${colour})`);
    byId("ramp").style.background = `linear-gradient(to right, ${stops})`;
    for (const id of ["low", "high"]) {
      byId(id).addEventListener("change", () => {
        const range = ["low", "high"].map((end) => byId(end).valueAsNumber * this.size);
        this.show(this.field, range[0] < range[1] ? range : this.range);
        onChange();
      });
    }
  }

  show(field, range) {
    Object.assign(this, { field, range });
    [this.size, this.unit] = multiple(field.unit, Math.max(-range[0], range[1]));
    const [low, high] = range.map((end) => end / this.size);
    const digits = Math.min(10, 3 + Math.max(0, Math.floor(Math.log10(Math.abs(high) / (high - low)))));
    [byId("low").value, byId("high").value] = [brief(low, digits), brief(high, digits)];
    byId("unit").textContent = this.unit;
    byId("key").style.visibility = field.isLabel ? "hidden" : "visible";
    const label = (value) => {
      const made = element("span", { className: "tick" }, brief(value, 8));
      made.style.left = `${(100 * (value - low)) / (high - low)}%`;
      return made;
    };
    byId("ticks").replaceChildren(...ticks(low, high, Math.max(2, byId("bar").clientWidth / 110)).map(label));
  }

  /** Takes a value to a pixel. */
  get colourOf() {
    const { ramp, labels, range } = this;
    if (this.field.isLabel) return (label) => labels[label % labels.length];
    const rate = ramp.length / (range[1] - range[0]);
    return (value) => ramp[Math.max(0, Math.min(ramp.length - 1, (value - range[0]) * rate)) | 0];
  }
}
