"""A results folder."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _tables
from ._errors import refusal
from ._frames import Frame, Frames
from ._input import StrPath, path_of

if TYPE_CHECKING:
    from ._tables import Table

SUMMARY = "summary.json"
PICTURES = ["final.png", "sweep.png"]


class Results:
    """The results of a run, a laboratory or a sweep, of this release or an earlier one.

    The summary, tables and picture are read at once, so they outlast the folder. Frames are read when asked for.
    """

    def __init__(self, path: StrPath) -> None:
        self.path = path_of(path).absolute()
        self._summary = read_summary(self.path / SUMMARY)
        # Only a laboratory lists its files.
        names = (self._summary or {}).get("files") or [*(f"{name}.csv" for name in _tables.TEXT_COLUMNS), *PICTURES]
        files = [file for name in names if (file := self.path / Path(name).name).is_file()]
        self._tables = {file.stem: file.read_bytes() for file in files if file.suffix == ".csv"}
        self._picture = next((file.read_bytes() for file in files if file.suffix == ".png"), None)
        if not (self._summary or self._tables or (self.path / "checkpoints").is_dir()):
            raise refusal(f"{path} holds no results", "name the folder that goaf wrote, such as results/NAME")
        self.frames: Sequence[Frame] = Frames(self.path / "frames")

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of summary.json."""
        if self._summary is None:
            if "sweep" in self._tables:
                raise refusal(f"{self.path} is a sweep", 'read tables["sweep"], or open the folder of a case')
            raise refusal(
                f"{self.path} has no summary: its run was killed, or is still going",
                "read its history and frames, or finish it with goaf.resume()",
            )
        return self._summary

    @cached_property
    def tables(self) -> dict[str, Table]:
        """Each CSV file by its name, as a dict of its columns."""
        is_laboratory = "files" in (self._summary or {})
        return _tables.Named(
            "table",
            {
                name: _tables.parse(self.path / f"{name}.csv", content, is_laboratory)
                for name, content in self._tables.items()
            },
        )

    @property
    def history(self) -> Table:
        """The stage, step, time, probes and energies."""
        return self.tables["history"]

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_png_(self) -> bytes | None:
        return self._picture

    def __repr__(self) -> str:
        summary = self._summary
        about = f"of {summary['title']!r}, {summary['status']}, " if summary else ""
        return f"<goaf.Results {about}in {self.path}>"


def read_summary(path: Path) -> dict[str, Any] | None:
    if not path.is_file():
        return None
    try:
        summary = json.loads(path.read_bytes())
    except ValueError:
        summary = None
    if not (isinstance(summary, dict) and {"title", "status"} <= summary.keys()):
        raise refusal(f"{path} is damaged, or not goaf's", "remove it, and goaf.resume() writes it again")
    return summary
