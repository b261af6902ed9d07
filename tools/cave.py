"""The caved rock in the last frame of a block-caving run."""

from pathlib import Path

import numpy as np

import vtk_frames

# Rock that has dropped this far, in metres, has caved.
DROP = 0.25


class Cave:
    """Areas are in square metres and lengths in metres, as meshed."""

    def __init__(self, results: Path) -> None:
        self.frame = frame = vtk_frames.read(vtk_frames.series(results)[-1][1])
        self.centres = frame.points[frame.triangles].mean(axis=1)[:, :2]
        moved = frame.point_data["displacement"][frame.triangles].mean(axis=1)[:, :2]
        self.areas = areas = frame.areas(frame.points - frame.point_data["displacement"])
        self.caved = caved = moved[:, 1] < -DROP
        self.area = areas[caved].sum()
        self.height = (self.centres - moved)[caved, 1].max()

        labels = frame.cell_data["fragment"]
        sizes = np.sqrt(4 * np.bincount(labels, weights=areas) / np.pi)[labels][caved]
        order = np.argsort(sizes)
        passing = np.cumsum(areas[caved][order]) / self.area
        # P20, P50, P80 and the largest.
        self.sizes = np.interp([0.2, 0.5, 0.8, 1], passing, sizes[order])
        self.singles = areas[caved & (np.bincount(labels)[labels] == 1)].sum() / self.area
