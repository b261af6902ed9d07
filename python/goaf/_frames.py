"""Frames as NumPy arrays."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._errors import refusal
from ._tables import Named

if TYPE_CHECKING:
    from numpy.typing import NDArray

FRAME_NAME = re.compile(r"frame_(\d+)\.vtkhdf")
VTK_LINE = 3
# The corners of each of VTK's types of cell: T3, Q4, T6 and Q8.
CORNERS = {5: 3, 9: 4, 22: 3, 23: 4}
LINE_KINDS = ["bar", "bolt", "liner", "member"]
LINE_COLUMNS = 16
SECTION_FORCES = ["thrust", "shear", "moment"]


class Frame:
    """The mesh and its fields at one moment. `frame["stress"]` is a field, with a row for each cell or point.

    `points` has the x and y where each node now is. `cells` has the nodes of each element, corners first; in a mesh
    of several forms, the shorter rows end in -1. `centres` has the mean of each element's corners.
    `lines` has the segments of bars, bolts, liners and members, with the section forces at both ends.
    """

    def __init__(self, path: Path) -> None:
        import numpy as np

        try:
            self.time, self.caption, stored = _native.datasets(path)
            data = {
                name.removeprefix("VTKHDF/"): np.frombuffer(content, kind).reshape(shape).copy()
                for name, (kind, shape, content) in stored.items()
            }
            # Bolts and liners come last, as cells with two points of their own.
            solid = int((data["Types"] != VTK_LINE).sum())
            nodes = len(data["Points"]) - 2 * (len(data["Types"]) - solid)
            self.points: NDArray[np.float64] = data["Points"][:nodes, :2]
            offsets = data["Offsets"][: solid + 1]
            is_used = np.arange(np.diff(offsets).max(initial=3)) < np.diff(offsets)[:, None]
            self.cells: NDArray[np.int32] = np.full(is_used.shape, -1, np.int32)
            self.cells[is_used] = data["Connectivity"][: offsets[-1]]
            corners = np.select([data["Types"][:solid] == code for code in CORNERS], list(CORNERS.values()))
            is_corner = np.arange(self.cells[:, :4].shape[1]) < corners[:, None]
            at_corners = self.points[self.cells[:, :4]] * is_corner[..., None]
            self.centres: NDArray[np.float64] = at_corners.sum(axis=1) / corners[:, None]
            self.lines = read_lines(data.get("Lines", np.empty((0, LINE_COLUMNS))))
        except (OSError, LookupError, ValueError):
            raise refusal(f"{path} is not a sound frame", "choose another, or run again") from None
        self.fields: dict[str, NDArray[Any]] = Named("field", {})
        for name, values in data.items():
            group, _, field = name.partition("/")
            if group == "PointData":
                self.fields[field] = values[:nodes, :2]
            elif group == "CellData" and field not in SECTION_FORCES:
                self.fields[field] = values[:solid]

    def __getitem__(self, field: str) -> NDArray[Any]:
        if field in SECTION_FORCES:
            raise KeyError(f'`{field}` belongs to lines: read frame.lines["{field}"]')
        return self.fields[field]

    def __iter__(self) -> Iterator[str]:
        return iter(self.fields)

    def __repr__(self) -> str:
        return f"<goaf.Frame of {self.caption!r}: {len(self.cells)} cells, with {', '.join(self)}>"


def read_lines(rows: NDArray[Any]) -> dict[str, NDArray[Any]]:
    import numpy as np

    forces = rows[:, 10:].reshape(-1, 2, 3)
    return {
        "kind": np.array(LINE_KINDS)[rows[:, 0].astype(int)],
        "number": rows[:, 1].astype(int),
        "points": rows[:, 2:6].reshape(-1, 2, 2),
        "displacement": rows[:, 6:10].reshape(-1, 2, 2),
        **{name: forces[..., index] for index, name in enumerate(SECTION_FORCES)},
    }


class Frames(Sequence[Frame]):
    """Those that were in the folder when it was opened."""

    def __init__(self, folder: Path) -> None:
        found = [(int(name[1]), path) for path in folder.glob("*") if (name := FRAME_NAME.fullmatch(path.name))]
        self._files = [(path, stamp(path)) for _, path in sorted(found)]

    def __len__(self) -> int:
        return len(self._files)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> list[Frame]: ...
    def __getitem__(self, index: int | slice) -> Frame | list[Frame]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"there are {len(self)} frames: `frames` under [output] sets how many")
        path, when_opened = self._files[index]
        if stamp(path) != when_opened:
            raise refusal(
                f"{path} has been replaced or removed since these results were opened",
                "give each run a folder of its own with out=, or open this one again",
            )
        return Frame(path)

    def __repr__(self) -> str:
        return f"<{len(self)} frames>"


def stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_mtime_ns, status.st_size
