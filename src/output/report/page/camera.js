// Zooming and panning, by mouse, touch and keys.

export class Camera {
  /** The model's point at the middle of the canvas, and the share of the whole view that is shown. */
  centre = [0, 0];
  share = 1;
  #pointers = new Map();

  /** `bounds` gives the least x and y and the most, of what the whole view shows. */
  constructor(canvas, bounds, onChange) {
    Object.assign(this, { canvas, bounds, onChange });
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.#key(event));
    canvas.addEventListener("pointermove", (event) => this.#drag(event));
    canvas.addEventListener("dblclick", () => this.fit());
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      canvas.addEventListener(type, (event) => this.#pointers.delete(event.pointerId));
    }
  }

  /** CSS pixels per metre. */
  get scale() {
    const [left, bottom, right, top] = this.bounds;
    const { clientWidth, clientHeight } = this.canvas;
    return (0.92 * Math.min(clientWidth / (right - left), clientHeight / (top - bottom))) / this.share;
  }

  pointAt(x, y) {
    const { canvas, centre, scale } = this;
    return [centre[0] + (x - canvas.clientWidth / 2) / scale, centre[1] - (y - canvas.clientHeight / 2) / scale];
  }

  /** Fills the view with these bounds. */
  fit([left, bottom, right, top] = this.bounds) {
    [this.centre, this.share] = [[(left + right) / 2, (bottom + top) / 2], 1];
    const { clientWidth, clientHeight } = this.canvas;
    this.share = this.scale / (0.92 * Math.min(clientWidth / (right - left), clientHeight / (top - bottom)));
    this.onChange();
  }

  /** About a pixel, which stays where it is. */
  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const before = this.pointAt(x, y);
    this.share = Math.min(50, Math.max(1e-5, this.share / factor));
    const after = this.pointAt(x, y);
    this.centre = this.centre.map((part, axis) => part + before[axis] - after[axis]);
    this.onChange();
  }

  #pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.onChange();
  }

  #wheel(event) {
    event.preventDefault();
    this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
  }

  #drag({ pointerId, offsetX: x, offsetY: y }) {
    const last = this.#pointers.get(pointerId);
    if (!last) return;
    this.#pointers.set(pointerId, [x, y]);
    const other = [...this.#pointers].find(([id]) => id !== pointerId)?.[1];
    const apart = ([ownX, ownY]) => Math.max(1, Math.hypot(ownX - other[0], ownY - other[1]));
    if (other) this.zoom(apart([x, y]) / apart(last), ...other);
    else this.#pan(x - last[0], y - last[1]);
  }

  #key(event) {
    const way = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || !(way || factor)) return;
    event.preventDefault();
    if (way) this.#pan(...way);
    else this.zoom(factor);
  }
}
