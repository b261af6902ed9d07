"""Prints the figures of docs/theory/block-caving.md from the last frame of a block-caving run.

Usage: python tools/caving_figures.py results/block-caving
"""

import sys
from pathlib import Path

import numpy as np

from cave import Cave

# Écsi and Élesztős, Table 2: x, y + 520 m, then sxx, syy, szz and sxy in MPa.
TABLE_2 = [
    (77.58, -13.76, -1.298, -1.107, -0.792, -0.611),
    (67.44, -9.09, 0.011, 0.074, -0.335, 0.087),
    (51.00, 0.00, -1.535, 0.015, -0.236, -0.613),
    (38.20, -0.40, -9.079, -5.526, -3.651, -6.747),
    (27.71, 5.35, -9.312, -34.463, -10.944, -12.985),
    (16.00, 13.00, -20.551, -51.560, -18.028, -10.029),
    (16.00, 25.00, -30.486, -63.564, -23.512, 3.075),
    (8.00, 39.00, -23.092, -17.362, -10.113, 3.266),
    (0.00, 42.00, -21.642, -0.274, -5.479, 1.536),
]
NEAREST = 6


def main() -> None:
    cave = Cave(Path(sys.argv[1]))
    centres, areas, caved = cave.centres, cave.areas, cave.caved
    stress = cave.frame.cell_data["stress"][:, :4] / 1e6

    print("| x, y (m) | paper: xx, yy, zz, xy | goaf: xx, yy, zz, xy | in goaf |\n| --- | --- | --- | --- |")
    for x, y, *published in TABLE_2:
        near = np.argsort(np.hypot(centres[:, 0] - x, centres[:, 1] - y))[:NEAREST]
        columns = [", ".join(f"{part:.1f}" for part in parts) for parts in (published, stress[near].mean(axis=0))]
        state = "caved" if caved[near].mean() > 0.5 else "standing"
        print(f"| {x:.0f}, {y:.0f} | {columns[0]} | {columns[1]} | {state} |")

    calm = areas[caved & (np.abs(stress).max(axis=1) < 2)].sum() / cave.area
    print(f"caved: {cave.area:.0f} m2, up to y = {cave.height:.0f} m")
    print(f"of that: {cave.singles:.0%} single triangles, {calm:.1%} with every stress under 2 MPa")
    print("P20, P50, P80, largest (m):", cave.sizes.round(1))
    abutment = (np.abs(centres[:, 0] - 100) > 80) & (centres[:, 1] > 0) & (centres[:, 1] < 25)
    mean = np.average(stress[abutment, 1], weights=areas[abutment])
    print(f"abutments' syy: mean {mean:.1f} MPa, most {stress[abutment, 1].min():.1f} MPa")


if __name__ == "__main__":
    main()
