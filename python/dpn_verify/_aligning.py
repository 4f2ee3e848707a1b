"""The calls into the extension module that whole logs and partitions share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

from . import _native
from ._errors import translated
from ._progress import ticks
from ._request import Flags, Request, Source, portable

READING_FLAGS = ('init', 'strings', 'initial', 'final', 'net', 'unprimed_writes', 'bind')


@dataclass(frozen=True)
class Aligner:
    """All that `conform` was given but the log, as plain data that needs no file."""

    model: Source
    flags: Flags
    incomplete: bool
    min_fitness: float | None
    properties: Source | None

    def align(self, log: Any, progress: Any = False) -> _native.Finished:
        request = Request(self.model, {**self.flags, 'log': log})
        with translated(), ticks(progress) as tick:
            return _native.conform(request, tick, self.incomplete, self.min_fitness, self.properties)

    def add(self, summaries: Sequence[bytes]) -> _native.Finished:
        """The notes of a sum need the net, but nothing that it takes from a log."""
        reading = cast(Flags, {name: value for name, value in self.flags.items() if name in READING_FLAGS})
        with translated(), ticks(False) as tick:
            return _native.add(Request(self.model, {**reading, 'log': Source('log', b'')}), tick, summaries)


def plain_flags(flags: Flags) -> Flags:
    return portable(cast(Flags, {name: value for name, value in flags.items() if name not in ('log', 'progress')}))
