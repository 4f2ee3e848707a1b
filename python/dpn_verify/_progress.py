"""What a long call shows while it runs."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

QUIET_SECONDS = 0.5
WIDTH = 72


@dataclass(frozen=True)
class Progress:
    """How far a call has got."""

    seconds: float
    markings: int
    operations: int
    log_share: float | None
    """While a log is being read, from 0 to 1."""

    def __str__(self) -> str:
        if self.log_share is not None:
            return f'{self.seconds:.1f} s, {self.log_share:.0%} of the log'
        return f'{self.seconds:.1f} s, {self.markings:,} markings, {self.operations:,} operations'


def is_watched() -> bool:
    return 'ipykernel' in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def ticks(wanted: bool | Callable[[Progress], None] | None) -> Iterator[Callable[[int, int, tuple[int, int] | None], None]]:
    started, has_shown = time.monotonic(), False

    def tick(markings: int, operations: int, log: tuple[int, int] | None) -> None:
        nonlocal has_shown
        progress = Progress(time.monotonic() - started, markings, operations, log[0] / log[1] if log else None)
        if callable(wanted):
            wanted(progress)
        elif progress.seconds >= QUIET_SECONDS and (is_watched() if wanted is None else wanted):
            has_shown = True
            print(f'\r{progress!s:{WIDTH}}', end='', file=sys.stderr, flush=True)

    try:
        yield tick
    finally:
        if has_shown:
            print(f'\r{"":{WIDTH}}\r', end='', file=sys.stderr, flush=True)
