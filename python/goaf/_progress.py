"""Progress on standard error: one line that is rewritten in a terminal or a notebook, and plain lines in a log."""

import math
import sys
import time
from collections.abc import Callable
from datetime import timedelta

Observer = Callable[[str], object]
Progress = bool | Observer

# Seconds between the lines of a log.
LINE_EVERY = 10.0


class Display:
    def __init__(self, progress: Progress) -> None:
        is_shown = progress and sys.stderr is not None
        self.observer = progress if callable(progress) else self.update if is_shown else None
        self.started, self.last_line = time.monotonic(), -math.inf
        self.width = 0

    def update(self, line: str) -> None:
        now = time.monotonic()
        line = f"[{timedelta(seconds=round(now - self.started))}] {line}"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print(f"\r{line:<{self.width}}", end="", file=sys.stderr, flush=True)
            self.width = len(line)
        elif now - self.last_line >= LINE_EVERY:
            print(line, file=sys.stderr, flush=True)
            self.last_line = now

    def __enter__(self) -> Observer | None:
        return self.observer

    def __exit__(self, *_: object) -> None:
        if self.width:
            print(f"\r{'':<{self.width}}\r", end="", file=sys.stderr, flush=True)
            self.width = 0
