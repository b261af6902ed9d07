// Numbers and units, made fit to show.

import { page } from "./data.js";

/** The size and name of the multiple of an SI unit that suits values up to `largest`. */
export function multiple(unit, largest) {
  const known = page.multiples[unit];
  if (!known || !(largest > 0)) return [1, unit];
  return known.find(([size]) => largest >= (size > 1 ? 1 : 0.1) * size) ?? known.at(-1);
}

export function brief(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size === 0 || (size >= 1e-3 && size < 1e6) ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** The largest of 1, 2 or 5 times a power of ten that is at most `value`. */
export function roundDown(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([5, 2].find((digit) => digit * decade <= value) ?? 1);
}

/** About `count` round values from `low` to `high`. */
export function ticks(low, high, count) {
  const step = roundDown((1.7 * (high - low)) / count);
  const all = Array.from({ length: 40 }, (_, index) => (Math.ceil(low / step) + index) * step);
  return all.filter((value) => value <= high);
}

/** The least and the most of the finite values. */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 0];
}
