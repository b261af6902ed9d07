"""A run that a script steps."""

import json
import math
import os
import weakref
from dataclasses import replace
from typing import Any, Self, SupportsIndex

from . import _native
from ._commands import execute, reopen, start
from ._errors import native_errors
from ._input import Limits, Overrides, Scenario, StrPath, count
from ._progress import Display, Progress
from ._results import Results
from ._signals import stopping_on_sigterm
from ._tables import Named


class Simulation:
    """A run that goes on only as far as it is told, with the same bits as an unbroken one.

    It takes the arguments of `run`. Its results are written when it finishes or is closed, which `with` does.
    """

    def __init__(
        self,
        scenario: Scenario,
        set: Overrides = None,
        out: StrPath | None = None,
        *,
        force: bool = False,
        threads: int | None = None,
        progress: Progress = False,
    ) -> None:
        self._open(Limits.of(threads), start(scenario, set, out, force), progress)

    @classmethod
    def resume(
        cls,
        folder: Scenario,
        set: Overrides = None,
        out: StrPath | None = None,
        *,
        force: bool = False,
        threads: int | None = None,
        progress: Progress = False,
    ) -> Self:
        """Takes up a run from its newest checkpoint."""
        simulation = cls.__new__(cls)
        simulation._open(Limits.of(threads), reopen(folder, set, out, force), progress)
        return simulation

    def _open(self, limits: Limits, run: _native.Run, progress: Progress) -> None:
        self._limits, self._run, self._display = limits, run, Display(progress)
        self._results: Results | None = None
        weakref.finalize(self, close_abandoned, run, limits, os.getpid())
        self.advance(0)

    def advance(self, steps: SupportsIndex = 1) -> None:
        """Takes this many steps, or those that are left. In an implicit stage a step is one of load."""
        steps = count("steps", steps)
        if not self._run.is_open and self.finished:
            return
        try:
            self._step(steps)
        except BaseException:
            # An interruption leaves it open, and further on.
            if self._run.is_open:
                self._step(0)
            raise
        if self.finished:
            self.close()

    def _step(self, steps: int) -> None:
        with native_errors(), stopping_on_sigterm(), self._display as observer:
            self._standing: dict[str, Any] = json.loads(self._run.advance(steps, self._limits, observer))

    def close(self) -> Results:
        """Writes the results. A run that has not finished is stopped, and can be resumed."""
        if self._results is None:
            is_open = self._run.is_open
            limits = replace(self._limits, max_steps=0)
            self._results = execute(self._run, limits, self._display) if is_open else Results(self._run.folder)
        return self._results

    @property
    def results(self) -> Results:
        """What has been written so far. It has no summary until the run is closed."""
        return self._results or Results(self._run.folder)

    @property
    def finished(self) -> bool:
        """Whether it has no steps left to take."""
        return bool(self._standing["is_over"])

    @property
    def stage(self) -> str:
        """The present stage's name."""
        return str(self._standing["stage"])

    @property
    def steps(self) -> int:
        """Taken so far, over all stages."""
        return int(self._standing["steps"])

    @property
    def time(self) -> float:
        """Simulated so far, in seconds."""
        return float(self._standing["time"])

    @property
    def probes(self) -> dict[str, float]:
        """The present value of each probe. During a search for a factor of safety, that is of the weakened trial."""
        values = self._standing["probes"].items()
        return Named("probe", {name: math.nan if value is None else value for name, value in values})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._run.is_open:
            self.close()

    def __repr__(self) -> str:
        return f"<goaf.Simulation in stage {self.stage!r}, at step {self.steps} and {self.time:g} s>"


def close_abandoned(run: _native.Run, limits: Limits, owner: int) -> None:
    """Keeps the work of a simulation that nobody closed. A forked process has only a copy of it."""
    if run.is_open and os.getpid() == owner:
        run.execute(replace(limits, max_steps=0), None)
