// Draws triangles and lines pixel by pixel. For tens of thousands of small triangles that is several times
// as fast as a canvas's paths, needs no graphics card, and tells which triangle lies under the pointer.

const WHITE = 0xffffffff;

/** As a canvas holds it. */
export const pixelOf = ([red, green, blue]) => (0xff000000 | (blue << 16) | (green << 8) | red) >>> 0;

export class Raster {
  constructor(width, height) {
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    /** The triangle at each pixel, or -1. */
    this.owners = new Int32Array(width * height);
    [this.width, this.height] = [width, height];
  }

  clear() {
    this.pixels.fill(WHITE);
    this.owners.fill(-1);
  }

  /** Fills the pixels whose centres lie between these three of the points. */
  triangle(xs, ys, a, b, c, colour, owner) {
    const top = ys[a] <= ys[b] ? (ys[a] <= ys[c] ? a : c) : ys[b] <= ys[c] ? b : c;
    const bottom = ys[a] > ys[b] ? (ys[a] > ys[c] ? a : c) : ys[b] > ys[c] ? b : c;
    const middle = a + b + c - top - bottom;
    const { pixels, owners, width } = this;
    const end = Math.min(this.height, Math.ceil(ys[bottom] - 0.5));
    for (let row = Math.max(0, Math.ceil(ys[top] - 0.5)); row < end; row++) {
      const y = row + 0.5;
      const from = y < ys[middle] ? top : middle;
      const to = y < ys[middle] ? middle : bottom;
      const long = xs[top] + ((xs[bottom] - xs[top]) * (y - ys[top])) / (ys[bottom] - ys[top]);
      const short = xs[from] + ((xs[to] - xs[from]) * (y - ys[from])) / (ys[to] - ys[from]);
      const first = row * width + Math.min(width, Math.max(0, Math.ceil(Math.min(long, short) - 0.5)));
      const last = row * width + Math.min(width, Math.max(0, Math.ceil(Math.max(long, short) - 0.5)));
      for (let at = first | 0; at < last; at++) {
        pixels[at] = colour;
        owners[at] = owner;
      }
    }
  }

  /** One pixel wide and smoothed. */
  line(x0, y0, x1, y1, colour, opacity) {
    const { width, height } = this;
    if (Math.abs(y1 - y0) > Math.abs(x1 - x0)) this.#walk(y0, x0, y1, x1, height, width, width, 1, colour, opacity);
    else this.#walk(x0, y0, x1, y1, width, height, 1, width, colour, opacity);
  }

  #walk(along0, across0, along1, across1, length, breadth, alongStride, acrossStride, colour, opacity) {
    const slope = (across1 - across0) / (along1 - along0);
    const end = Math.min(length, Math.ceil(Math.max(along0, along1) - 0.5));
    for (let along = Math.max(0, Math.ceil(Math.min(along0, along1) - 0.5)); along < end; along++) {
      const across = across0 + slope * (along + 0.5 - along0) - 0.5;
      const near = Math.floor(across);
      if (near >= 0 && near + 1 < breadth) {
        const at = 4 * (along * alongStride + near * acrossStride);
        this.#blend(at, colour, opacity * (1 - across + near));
        this.#blend(at + 4 * acrossStride, colour, opacity * (across - near));
      }
    }
  }

  #blend(at, colour, share) {
    const { data } = this.image;
    data[at] += share * (colour[0] - data[at]);
    data[at + 1] += share * (colour[1] - data[at + 1]);
    data[at + 2] += share * (colour[2] - data[at + 2]);
  }
}
