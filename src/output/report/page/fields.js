// What the viewer can show, and how each follows from a frame's arrays.

const STRESS = ["major", "minor", "turn", "szz"];
const stress = (label, of) => ({ label, unit: "Pa", from: STRESS, of });
const plain = (name, label, unit = "") => [name, { label, unit, from: [name], of: (value) => value }];
const nodal = (label, unit, from, of) => ({ label, unit, from, of, isNodal: true });

export const FIELDS = new Map([
  ["s1", stress("σ1, most tensile stress", (major, _minor, _turn, zz) => Math.max(major, zz))],
  ["s3", stress("σ3, most compressive stress", (_major, minor, _turn, zz) => Math.min(minor, zz))],
  ["sxx", stress("σxx", (major, minor, turn) => 0.5 * (major + minor + (major - minor) * Math.cos(turn)))],
  ["syy", stress("σyy", (major, minor, turn) => 0.5 * (major + minor - (major - minor) * Math.cos(turn)))],
  plain("szz", "σzz", "Pa"),
  ["sxy", stress("σxy", (major, minor, turn) => 0.5 * (major - minor) * Math.sin(turn))],
  ["displacement", nodal("Displacement", "m", ["ux", "uy"], Math.hypot)],
  ["ux", nodal("Displacement along x", "m", ["ux"], (value) => value)],
  ["uy", nodal("Displacement along y", "m", ["uy"], (value) => value)],
  plain("velocity", "Velocity", "m/s"),
  plain("plastic_strain", "Plastic strain"),
  plain("damage", "Damage"),
  plain("crack_width", "Crack width, smeared", "m"),
  plain("bar_stress", "Stress in bars", "Pa"),
  plain("void_ratio", "Void ratio"),
  plain("pore_pressure", "Pore pressure", "Pa"),
  plain("head", "Head", "m"),
  plain("mechanism", "Mechanism of failure"),
  ["fragment", { ...plain("fragment", "Fragment")[1], isLabel: true }],
  ["region", { ...plain("region", "Region")[1], isLabel: true }],
]);

/** A value for each triangle. */
export async function valuesOf(field, frames, frame) {
  const [corners, ...arrays] = await Promise.all([
    frames.levels(frame, "corners"),
    ...field.from.map((name) => frames.values(frame, name)),
  ]);
  const values = new Float64Array(corners.length / 3);
  const mean = (array) =>
    values.map((_, at) => (array[corners[3 * at]] + array[corners[3 * at + 1]] + array[corners[3 * at + 2]]) / 3);
  const [a, b = a, c, d] = field.isNodal ? arrays.map(mean) : arrays;
  for (let at = 0; at < values.length; at++)
    values[at] = c ? field.of(a[at], b[at], c[at], d[at]) : field.of(a[at], b[at]);
  return values;
}

/** One range for the whole run, from a few of its frames, less the extreme 0.5 % at each end. */
export async function rangeOf(field, frames) {
  const chosen = new Set([0.25, 0.5, 0.75, 1].map((share) => Math.round(share * (frames.list.length - 1))));
  const each = await Promise.all([...chosen].map((frame) => valuesOf(field, frames, frame)));
  let [low, high] = [Infinity, -Infinity];
  for (const values of each.filter((values) => values.length > 0)) {
    const stride = Math.ceil(values.length / 2e4);
    const sorted = values.filter((_, index) => index % stride === 0).sort();
    let skipped = Math.floor(0.005 * sorted.length);
    if (sorted[skipped] === sorted.at(-1 - skipped)) skipped = 0;
    [low, high] = [Math.min(low, sorted[skipped]), Math.max(high, sorted.at(-1 - skipped))];
  }
  if (low < high) return [low, high];
  return Number.isFinite(low) && low !== 0 ? [low - 0.01 * Math.abs(low), low + 0.01 * Math.abs(low)] : [0, 1];
}
