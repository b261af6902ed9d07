// Unpacks the frames' arrays when they are first needed. ../packing.rs describes the format.

/** Roughly how many numbers are kept unpacked. */
const KEPT = 4e7;

async function inflate(text) {
  const binary = atob(text);
  const packed = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) packed[index] = binary.charCodeAt(index);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function addUp(bytes, length, earlier) {
  const levels = new Int32Array(length);
  for (let index = 0, at = 0, last = 0; index < length; index++) {
    let folded = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      folded |= (bytes[at] & 127) << shift;
      more = bytes[at++] > 127;
    }
    last = ((index < earlier.length ? earlier[index] : last) + ((folded >>> 1) ^ -(folded & 1))) | 0;
    levels[index] = last;
  }
  return levels;
}

export class Frames {
  #kept = new Map();
  #size = 0;

  constructor(list) {
    this.list = list;
  }

  /** The whole numbers of an array. */
  levels(frame, name) {
    const key = `${frame} ${name}`;
    if (!this.#kept.has(key)) {
      const { data, length, follows } = this.list[frame].arrays[name];
      const parts = Promise.all([inflate(data), follows ? this.levels(frame - 1, name) : []]);
      if (this.#size > KEPT) {
        this.#kept.clear();
        this.#size = 0;
      }
      this.#size += length;
      this.#kept.set(
        key,
        parts.then(([bytes, earlier]) => addUp(bytes, length, earlier)),
      );
    }
    return this.#kept.get(key);
  }

  /** In SI units. A field that this frame lacks is 0. */
  async values(frame, name) {
    const { arrays } = this.list[frame];
    if (!arrays[name]) return new Float64Array(arrays.faces.length);
    const { step, knee } = arrays[name];
    const levels = await this.levels(frame, name);
    const values = new Float64Array(levels.length);
    for (let index = 0; index < levels.length; index++) {
      values[index] = knee && levels[index] ? knee * Math.sinh(step * levels[index]) : step * levels[index];
    }
    return values;
  }
}
