"""Runs block-caving on other meshes, paces, rocks and seeds, for the table in docs/theory/block-caving.md.

Usage: python tools/caving_study.py GOAF FOLDER [CASE ...]

Each run stops once its caving has run away. Runs go side by side, and the same command carries on.
"""

import json
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, stdev
from typing import Any

from cave import Cave

# In square metres: with this much caved, caving has run away.
RUNAWAY = 2000
SPANS = range(20, 161, 20)
SEEDS = (1, 2, 3)
# In seconds, for a step of the undercut.
PACE = 0.4
# Each case's element size, pace and overrides.
CASES = {
    "1m": (1, PACE, []),
    "0.7m": (0.7, PACE, []),
    "half-pace": (1, 2 * PACE, []),
    "weaker": (1, PACE, ["material.rock.tensile_strength=0.5 MPa", "material.rock.fracture_energy=17.5"]),
    "closer-joints": (1, PACE, ["joint_set.horizontal.spacing=2"]),
    "lower-friction": (1, PACE, ["contact.friction=25"]),
}
COLUMNS = {
    "span (m)": ".0f",
    "caved a step before (m²)": ",.0f",
    "caved (m²)": ",.0f",
    "P50 (m)": ".2f",
    "P80 (m)": ".2f",
    "lean (m)": ".1f",
    "cracks rising right (%)": ".0f",
}


def solve(goaf: str, results: Path, case: str, seed: int) -> list[float]:
    """The `COLUMNS` at the end of the step in which caving runs away, or else of the last."""
    size, pace, overrides = CASES[case]

    def call(*arguments: str) -> Any:
        if arguments:
            subprocess.run([goaf, *arguments, "--threads=1", "--quiet"], check=True, capture_output=True)
        return json.loads((results / "summary.json").read_text())

    if (results / "checkpoints").exists():
        summary = call("resume", str(results), "--max-steps=1")
    else:
        # A frame at the end of each step.
        framing = [f"stage.cave.duration={pace}", f"output.frames={len(SPANS) + 1}"]
        settings = [f"seed={seed}", f"mesh.size={size}", f"parameters.pace={pace}", *framing, *overrides]
        flags = [f"--set={setting}" for setting in settings]
        summary = call("run", "block-caving", f"--out={results}", "--max-steps=1", *flags)
    for step in range(1, len(SPANS) + 1):
        while len(summary["stages"]) < step + 2:
            left = math.ceil(max(step * pace - summary["time"], 0) / summary["time_step"])
            summary = call("resume", str(results), f"--max-steps={summary['steps'] + left + 100}")
        before, reached = (stage["cave"] for stage in summary["stages"][step - 1 : step + 1])
        if reached["area"] >= RUNAWAY:
            break
    cave = Cave(results, (step + 0.5) * pace)
    figures = [before["area"], reached["area"], reached["p50"], reached["p80"]]
    return [SPANS[step - 1], *figures, cave.lean, 100 * cave.rising_to_the_right()]


def main() -> None:
    goaf, folder, cases = sys.argv[1], Path(sys.argv[2]), sys.argv[3:] or list(CASES)
    print("| case |", " | ".join(COLUMNS), "|\n" + "| --- " * (1 + len(COLUMNS)) + "|")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = [[pool.submit(solve, goaf, folder / f"{case}-{seed}", case, seed) for seed in SEEDS] for case in cases]
        for case, seeds in zip(cases, runs, strict=True):
            columns = zip(zip(*(run.result() for run in seeds), strict=True), COLUMNS.values(), strict=True)
            cells = (f"{mean(values):{form}} ± {stdev(values):{form}}" for values, form in columns)
            print(f"| {case} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
