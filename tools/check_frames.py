"""Checks that VTK finds in a finished run's frames what its summary and fragments report.

Usage: python tools/check_frames.py RESULTS
"""

import csv
import json
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

import vtk_frames

VTK_TRIANGLE = 5


def checks(results: Path) -> Iterator[tuple[str, bool]]:
    """Each check's name, and whether it holds."""
    summary = json.loads((results / "summary.json").read_text())
    series = vtk_frames.series(results)
    yield "the index lists every frame", {path for _, path in series} == set(results.glob("frames/*.vtkhdf"))
    yield "times rise", all(early < late for (early, _), (late, _) in pairwise(series))
    yield "the last frame is at the end", abs(series[-1][0] - summary["time"]) <= 1e-5 * summary["time"]

    for _, path in series:
        frame = vtk_frames.read(path)
        nodes, cells = len(frame.points), len(frame.triangles)
        shapes = {name: field.shape for name, field in (frame.point_data | frame.cell_data).items()}
        expected = {
            "displacement": (nodes, 3),
            "velocity": (nodes, 3),
            "stress": (cells, 6),
            "region": (cells,),
            "fragment": (cells,),
        }
        fields = [frame.points, *frame.point_data.values(), *frame.cell_data.values()]
        yield f"{path.name} has triangles", frame.cell_types == {VTK_TRIANGLE}
        yield f"{path.name} has the fields", expected.items() <= shapes.items()
        yield f"{path.name} is finite", all(np.isfinite(field).all() for field in fields)
        yield f"{path.name} is anticlockwise", bool((frame.areas(frame.points) > 0).all())

    last = vtk_frames.read(series[-1][1])
    yield "the counts agree", (len(last.points), len(last.triangles)) == (summary["nodes"], summary["elements"])
    with (results / "fragments.csv").open(newline="") as file:
        listed = [float(row["area"]) for row in csv.DictReader(file)]
    meshed = last.areas(last.points - last.point_data["displacement"])
    found = np.bincount(last.cell_data["fragment"], weights=meshed)
    yield "the fragments' areas agree", len(found) == len(listed) and bool(np.allclose(found, listed, rtol=1e-6))


def main() -> int:
    outcomes = list(checks(Path(sys.argv[1])))
    failed = [name for name, holds in outcomes if not holds]
    for name in failed:
        print(f"not true: {name}")
    print(f"frames: {len(outcomes) - len(failed)} passed, {len(failed)} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
