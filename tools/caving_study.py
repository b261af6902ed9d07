"""Runs block-caving on other meshes, for the table in docs/block-caving.md.

Usage: python tools/caving_study.py GOAF FOLDER

It takes about fifteen minutes on two cores. Cases that FOLDER already holds are not run again.
"""

import subprocess
import sys
from pathlib import Path

from cave import Cave

CASES = {
    "1 m elements, as built in": [],
    "1.4 m elements": ["mesh.size=1.4"],
    "2 m elements": ["mesh.size=2"],
    "2 m, strengths scattered by 1 %": ["mesh.size=2", "material.rock.scatter=1 %"],
}


def main() -> None:
    goaf, folder = sys.argv[1], Path(sys.argv[2])
    print("| case | caved area (m²) | height (m) | P20, P50, P80 (m) | single triangles |")
    print("| --- | --- | --- | --- | --- |")
    for index, (name, overrides) in enumerate(CASES.items()):
        results = folder / f"case-{index + 1}"
        if not (results / "summary.json").exists():
            flags = [f"--set={override}" for override in [*overrides, "output.frames=1"]]
            command = [goaf, "run", "block-caving", f"--out={results}", "--force", "--quiet", *flags]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        cave = Cave(results)
        sizes = ", ".join(f"{size:.1f}" for size in cave.sizes[:3])
        print(f"| {name} | {cave.area:,.0f} | {cave.height:.0f} | {sizes} | {100 * cave.singles:.0f} % |", flush=True)


if __name__ == "__main__":
    main()
