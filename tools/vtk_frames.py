"""Reads goaf's frames with VTK, as ParaView does."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOHDF import vtkHDFReader

Array = NDArray[Any]


@dataclass(frozen=True)
class Frame:
    """One frame: where the nodes are, which three make each triangle, and the fields."""

    points: Array
    triangles: Array
    cell_types: set[int]
    point_data: dict[str, Array]
    cell_data: dict[str, Array]

    def areas(self, points: Array) -> Array:
        """The triangles' areas with their nodes at `points`."""
        first, second, third = (points[self.triangles[:, corner]] for corner in range(3))
        areas: Array = 0.5 * np.cross(second - first, third - first)[:, 2]
        return areas


def series(results: Path) -> list[tuple[float, Path]]:
    """The time and the file of each frame in a results folder."""
    index = json.loads((results / "frames" / "frames.vtkhdf.series").read_text())
    return [(entry["time"], results / "frames" / entry["name"]) for entry in index["files"]]


def read(path: Path) -> Frame:
    """Opens one frame of three-node triangles."""
    reader: Any = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    return Frame(
        points=_array(grid.GetPoints().GetData()),
        triangles=_array(grid.GetCells().GetConnectivityArray()).reshape(-1, 3),
        cell_types={grid.GetCellType(cell) for cell in range(grid.GetNumberOfCells())},
        point_data=_fields(grid.GetPointData()),
        cell_data=_fields(grid.GetCellData()),
    )


def _array(array: Any) -> Array:
    return np.array(vtk_to_numpy(array))  # type: ignore[no-untyped-call, unused-ignore]


def _fields(data: Any) -> dict[str, Array]:
    indices = range(data.GetNumberOfArrays())
    return {data.GetArrayName(index): _array(data.GetArray(index)) for index in indices}
