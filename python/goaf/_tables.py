"""CSV files as NumPy arrays by column."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ._errors import refusal

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Table = dict[str, NDArray[Any]]

Value = TypeVar("Value")

# The tables of a run and of a sweep, each with the columns that are text even if a name looks like a number.
TEXT_COLUMNS = {
    "history": {"stage"},
    "fragments": set(),
    "draw": {"drawpoint", "region"},
    "subsidence": {"stage"},
    "members": {"stage", "member"},
    "sweep": {"status"},
    "statistics": {"figure"},
}
# These also hold the values that were varied, which may be text.
OF_A_SWEEP = {"sweep", "statistics"}
# What keeps a spreadsheet from taking a name for a formula.
GUARD = re.compile(r"^'(?=\s*[=+\-@])")


class Named(dict[str, Value]):
    """A dict that says what it has, when it is asked for something else."""

    def __init__(self, kind: str, items: Mapping[str, Value]) -> None:
        super().__init__(items)
        self.kind = kind

    def __missing__(self, name: str) -> Value:
        raise KeyError(f"there is no {self.kind} `{name}`: choose from {', '.join(self)}")


def parse(path: Path, content: bytes, is_laboratory: bool) -> Table:
    # A solver that is running may have half written the last row.
    whole = content[: content.rfind(b"\n") + 1]
    text_columns = set() if is_laboratory else TEXT_COLUMNS[path.stem]
    try:
        header, *rows = csv.reader(io.StringIO(whole.decode("utf-8-sig"), newline=""))
        columns = zip(*rows, strict=True) if rows else [()] * len(header)
        table = {
            GUARD.sub("", name): column(cells, name in text_columns, path.stem in OF_A_SWEEP)
            for name, cells in zip(header, columns, strict=True)
        }
    except (ValueError, csv.Error) as error:
        raise refusal(
            f"{path} is not as goaf wrote it: {error}", "if a spreadsheet has saved it, restore it or run again"
        ) from None
    return Named("column", table)


def column(cells: Sequence[str], is_text: bool, may_be_text: bool) -> NDArray[Any]:
    # Importing NumPy would double the time that the command takes to start.
    import numpy as np

    if not is_text:
        try:
            if cells and all(cell.isdecimal() and len(cell) < 19 for cell in cells):
                return np.array([int(cell) for cell in cells], dtype=np.int64)
            return np.array([float(cell or "nan") for cell in cells], dtype=np.float64)
        except ValueError:
            if not may_be_text:
                raise
    return np.array([GUARD.sub("", cell) for cell in cells], dtype=np.str_)
