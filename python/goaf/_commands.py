"""The commands, as functions."""

import json
from datetime import timedelta
from pathlib import Path
from typing import Any, SupportsIndex

from . import _native
from ._errors import SolutionError, native_errors, refusal, reworded, warn
from ._input import Input, Limits, Overrides, Scenario, StrPath, overrides, path_of, path_or_none, results_of
from ._progress import Display, Progress
from ._results import Results
from ._signals import stopping_on_sigterm


def run(
    scenario: Scenario,
    set: Overrides = None,
    out: StrPath | None = None,
    *,
    force: bool = False,
    threads: int | None = None,
    max_steps: SupportsIndex | None = None,
    max_wall: float | timedelta | None = None,
    profile: bool = False,
    progress: Progress = True,
) -> Results:
    """Runs a built-in's name, a path or a dict, into the folder `out` or else results/NAME.

    `set` changes keys, as {"contact.friction": 20}. Earlier results are replaced only with `force`.
    `max_steps` in all, `max_wall` in seconds and Ctrl-C stop it with a checkpoint, for `resume`.
    `progress` may be a function, which is given each line.
    """
    limits = Limits.of(threads, max_steps, max_wall, profile)
    return execute(start(scenario, set, out, force), limits, Display(progress))


def resume(
    folder: Scenario,
    set: Overrides = None,
    out: StrPath | None = None,
    *,
    force: bool = False,
    threads: int | None = None,
    max_steps: SupportsIndex | None = None,
    max_wall: float | timedelta | None = None,
    profile: bool = False,
    progress: Progress = True,
) -> Results:
    """Carries on a run, bit for bit. `set` may change what lies ahead, and `out` branches into another folder.

    In place of the `folder`, a built-in's name, a scenario's path or a dict stands for its default one.
    The scenario itself always comes from the checkpoint.
    """
    limits = Limits.of(threads, max_steps, max_wall, profile)
    return execute(reopen(folder, set, out, force), limits, Display(progress))


def check(scenario: Scenario, set: Overrides = None, *, picture: StrPath | None = None) -> dict[str, Any]:
    """Meshes a scenario without solving it, and returns the figures of `goaf check --json`.

    It also takes the path of a mesh, a drawing or a map of fractures. `picture` names a PNG to draw.
    """
    if picture is not None and path_of(picture).suffix.lower() != ".png":
        raise refusal(f"`picture` is a PNG, not {picture}", "end its name in .png")
    with native_errors():
        text, png = _native.check(Input.of(scenario, set), picture is not None)
    if picture is not None:
        path_of(picture).write_bytes(png)
    figures: dict[str, Any] = json.loads(text)
    warn(figures.get("warnings", []))
    return figures


def lab(
    tests: Scenario,
    set: Overrides = None,
    out: StrPath | None = None,
    *,
    force: bool = False,
    threads: int | None = None,
) -> Results:
    """Runs laboratory tests on one point. Each has a table in `Results.tables`."""
    return in_laboratory(Input.of(tests, set), out, force, threads, fits=False)


def fit(
    tests: Scenario,
    set: Overrides = None,
    out: StrPath | None = None,
    *,
    force: bool = False,
    threads: int | None = None,
) -> Results:
    """As `lab`, once the free keys are fitted to the data. Their values are in `summary["parameters"]`."""
    return in_laboratory(Input.of(tests, set), out, force, threads, fits=True)


def in_laboratory(tests: Input, out: StrPath | None, force: bool, threads: int | None, fits: bool) -> Results:
    with native_errors():
        folder, warnings = _native.lab(tests, path_or_none(out), bool(force), Limits.of(threads).threads, fits)
    warn(warnings)
    return concluded(folder, warnings)


def start(scenario: Scenario, changes: Overrides, out: StrPath | None, force: bool) -> _native.Run:
    with native_errors():
        started = _native.Run.start(Input.of(scenario, changes), path_or_none(out), bool(force))
    return warned(started)


def reopen(folder: Scenario, changes: Overrides, out: StrPath | None, force: bool) -> _native.Run:
    with native_errors():
        resumed = _native.Run.resume(results_of(folder), overrides(changes), path_or_none(out), bool(force))
    return warned(resumed)


def warned(opened: _native.Run) -> _native.Run:
    try:
        warn(opened.warnings)
    except Warning:
        # A filter has made it an error, whose traceback would keep the folder locked.
        opened.release()
        raise
    return opened


def execute(opened: _native.Run, limits: Limits, display: Display) -> Results:
    try:
        with native_errors(), stopping_on_sigterm(), display as observer:
            opened.execute(limits, observer)
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"Carry on with goaf.resume({str(opened.folder)!r})")
        raise
    return concluded(opened.folder, opened.warnings)


def concluded(folder: Path, told: list[str]) -> Results:
    results = Results(folder)
    warn([warning for warning in results.summary.get("warnings", []) if warning not in told])
    if results.summary["status"] == "failed":
        raise SolutionError(reworded(results.summary["failure"]), results)
    return results
