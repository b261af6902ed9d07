// Charts of the probes and the energies.

import { chart, legend } from "./chart.js";
import { byId } from "./dom.js";
import { extent, multiple } from "./numbers.js";

function axisOf(name, unit, values) {
  const [low, high] = extent(values);
  const [size, shown] = multiple(unit, Math.max(-low, high));
  return { label: shown ? `${name} (${shown})` : name, size };
}

/** Columns of one unit against another column. */
function against(across, name, columns) {
  const up = axisOf(
    name,
    columns[0].unit,
    columns.flatMap((column) => column.values),
  );
  const curves = columns.map(({ values }) => ({
    line: values.map((value, row) => [across.values[row], value]),
    marks: [],
  }));
  const names = columns.map((column) => column.name);
  const figure = chart({ axes: [axisOf(across.name, across.unit, across.values), up], curves }, names);
  if (columns.length > 1) figure.append(legend(names));
  return figure;
}

export function showHistory({ time, step, probes, energies, error, is_timed }) {
  byId("history").hidden = false;
  const showSeries = () => {
    const clock = byId("clock").value === "time" ? time : step;
    const figures = probes.map((probe) => against(clock, probe.name, [probe]));
    if (energies.length > 0) figures.push(against(clock, "Energy", energies));
    byId("series").replaceChildren(...figures, against(clock, "Energy error", [error]));
  };
  byId("clock").value = is_timed ? "time" : "step";
  byId("clock").addEventListener("change", showSeries);
  showSeries();
  if (probes.length < 2) return;

  byId("pair").hidden = false;
  const selects = [byId("pair-x"), byId("pair-y")];
  const showPair = () => {
    const [across, up] = selects.map((select) => probes[select.selectedIndex]);
    byId("pair-chart").replaceChildren(against(across, up.name, [up]));
  };
  // A load against a displacement, where there are such.
  const across = Math.max(
    0,
    probes.findIndex(({ unit }) => unit === "m"),
  );
  const up = probes.findIndex(({ unit }, index) => index !== across && (unit === "N" || unit === "Pa"));
  selects.forEach((select, axis) => {
    select.append(...probes.map(({ name }) => new Option(name)));
    select.selectedIndex = axis === 0 ? across : up >= 0 ? up : Number(across === 0);
    select.addEventListener("change", showPair);
  });
  showPair();
}
