"""Checks a caller's arguments, and puts them as the library takes them."""

import json
import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any, SupportsIndex

from . import _native
from ._errors import refusal

StrPath = str | os.PathLike[str]
Scenario = StrPath | Mapping[str, Any]
Overrides = Mapping[str, Any] | None

# What messages call a dict, and the name of its results folder.
DICT_LABEL = "scenario"
# As the command has it.
MOST_THREADS = 4096
# The largest integer of TOML.
LARGEST_INTEGER = 2**63 - 1


@dataclass(frozen=True)
class Input:
    label: Path
    text: str | None
    overrides: list[str]

    @staticmethod
    def of(scenario: Scenario, changes: Overrides) -> "Input":
        if isinstance(scenario, Mapping):
            text = _native.toml_of(json.dumps(plain(scenario, "")), True)
            return Input(Path(DICT_LABEL), text, overrides(changes))
        if isinstance(scenario, str) and "\n" in scenario:
            raise refusal("a string names a file or a built-in", "for TOML text, pass tomllib.loads(text)")
        return Input(path_of(scenario), None, overrides(changes))


@dataclass(frozen=True)
class Limits:
    threads: int | None = None
    max_steps: int | None = None
    max_wall: float | None = None
    profile: bool = False

    @staticmethod
    def of(
        threads: int | None,
        max_steps: SupportsIndex | None = None,
        max_wall: float | timedelta | None = None,
        profile: bool = False,
    ) -> "Limits":
        seconds = max_wall.total_seconds() if isinstance(max_wall, timedelta) else max_wall
        if seconds is not None and not (isinstance(seconds, numbers.Real) and seconds >= 0):
            raise refusal(f"`max_wall` is {max_wall!r}", "give seconds, or a timedelta")
        return Limits(
            None if threads is None else count("threads", threads, 1, MOST_THREADS),
            None if max_steps is None else count("max_steps", max_steps),
            seconds,
            bool(profile),
        )


def count(name: str, value: object, least: int = 0, most: int = LARGEST_INTEGER) -> int:
    if not (isinstance(value, numbers.Integral) and least <= int(value) <= most):
        upper = "" if most == LARGEST_INTEGER else f" to {most}"
        raise refusal(f"`{name}` is {value!r}", f"give a whole number from {least}{upper}")
    return int(value)


def path_of(path: StrPath) -> Path:
    """With no shell to do it, `~` is expanded here."""
    return Path(os.path.expanduser(path))


def path_or_none(path: StrPath | None) -> Path | None:
    return None if path is None else path_of(path)


def results_of(run: Scenario) -> Path:
    """A results folder or a checkpoint, or else the folder that a scenario's run has by default."""
    if isinstance(run, Mapping):
        return Path("results", DICT_LABEL)
    path = path_of(run)
    default = Path("results", path.stem if path.suffix == ".toml" else path.name)
    is_scenario = path.suffix == ".toml" or (len(path.parts) == 1 and not path.exists())
    return default if is_scenario and default.is_dir() else path


def overrides(changes: Overrides) -> list[str]:
    if not isinstance(changes, Mapping | None):
        raise refusal("`set` is not a dict", 'write, for example, set={"contact.friction": 20}')
    values = plain(changes or {}, "")
    return [f"{key}={_native.toml_of(json.dumps(value), False)}" for key, value in values.items()]


def plain(value: object, key: str) -> Any:
    """In the types that TOML has. NumPy's numbers and arrays, tuples and paths are among those that it takes."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, int) and abs(value) <= LARGEST_INTEGER:
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, int) and math.isfinite(value):
        return float(value)
    if isinstance(value, Mapping):
        return {str(name): plain(item, f"{key}.{name}" if key else str(name)) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, f"{key}.{number}") for number, item in enumerate(value, 1)]
    raise refusal(
        f"`{key}` is {value!r:.60}", "give a finite number, a string, a bool, a list or a dict, or leave it out"
    )
