"""Errors and warnings, in the command's words but with Python's names for its flags."""

from __future__ import annotations

import inspect
import json
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native

if TYPE_CHECKING:
    from ._results import Results

IN_PYTHON = {
    "add --force": "pass force=True",
    "add --out": "pass out=",
    "--out": "out=",
    "--set": "set=",
    "--threads": "threads=",
    "`goaf resume`": "goaf.resume()",
    "`goaf lab`": "goaf.lab()",
    "wait for that run to end,": "close() the Simulation that has it, wait for that run to end,",
}
FLAG = re.compile(rf"(?<!\S)({'|'.join(IN_PYTHON)})(?![\w-])")
# The lines of a message that quote the user's file.
EXCERPT = re.compile(r" *\d* \| ")


class Fault(NamedTuple):
    """One thing that is wrong with the input. `file` and `line` are None if it lies in no scenario file."""

    file: str | None
    line: int | None
    cause: str
    cure: str


class InputError(ValueError):
    """The scenario, the folder or the request cannot be used, and nothing was changed.

    `faults` has all that is wrong. `file`, `line`, `cause` and `cure` are those of the first.
    """

    def __init__(self, message: str, faults: list[Fault]) -> None:
        super().__init__(message)
        self.faults = faults
        self.file, self.line, self.cause, self.cure = faults[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.faults)


class SolutionError(RuntimeError):
    """A solution failed. The message says where and when, and `results` has what it had computed."""

    def __init__(self, message: str, results: Results) -> None:
        super().__init__(message)
        self.results = results
        self.cause = message.partition("\n")[0]
        self.cure = message.partition("help: ")[2]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.results)


class ModelWarning(UserWarning):
    """A likely slip in a scenario, or a doubt about its result."""


def refusal(cause: str, cure: str) -> InputError:
    return InputError(f"{cause}\n  help: {cure}", [Fault(None, None, cause, cure)])


def reworded(message: str) -> str:
    lines = message.removeprefix("error: ").removeprefix("warning: ").split("\n")
    return "\n".join(
        line if EXCERPT.match(line) else FLAG.sub(lambda flag: IN_PYTHON[flag[1]], line) for line in lines
    )


@contextmanager
def native_errors() -> Iterator[None]:
    try:
        yield
    except _native.Refusal as error:
        message, found = error.args
        faults = [
            Fault(fault["file"], fault["line"], reworded(fault["cause"]), reworded(fault["cure"]))
            for fault in json.loads(found)
        ]
        raise InputError(reworded(message), faults) from None


def warn(messages: Iterable[str]) -> None:
    """From the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(reworded(message), ModelWarning, stacklevel=level)
