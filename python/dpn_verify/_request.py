"""Models, logs and flags, in the form that the extension module takes."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, TypedDict, cast

from ._logs import log_bytes
from ._progress import Progress


class Flags(TypedDict, total=False):
    """The keyword arguments of every function. They mean what the command's flags of the same names do."""

    init: str | Sequence[str] | Mapping[str, bool | int | float | Fraction | str | None]
    strings: Literal['any', 'mentioned']
    initial: str | Mapping[str, int] | None
    final: str | Mapping[str, int] | Sequence[str | Mapping[str, int]]
    net: str | None
    unprimed_writes: Literal['old', 'new'] | None
    assume: str | Sequence[str]
    log: Any
    """A path, bytes, a frame of pandas or polars, or pm4py's event log."""
    values: Literal['any', 'observed']
    writers: Literal['declared', 'observed']
    bind: str | Sequence[str] | Mapping[str, str]
    """Where the log has each variable's values, as in `{'approver': 'org:resource'}`."""
    case_column: str | None
    activity_column: str | None
    time_column: str | None
    lifecycle: Literal['all', 'complete']
    timeout: float | None
    max_markings: int | None
    max_memory: int
    no_reduction: bool
    methods: str | Sequence[str] | None
    algorithm: Literal['fixpoint', 'product']
    progress: bool | Callable[[Progress], None] | None
    """A function to call now and then. By default, terminals and notebooks show a line after half a second."""


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes | None = None
    """Without it, `name` is a path."""


def file_or_bytes(given: object, name: str) -> Source | None:
    if isinstance(given, (bytes, bytearray, memoryview)):
        return Source(name, bytes(given))
    return Source(os.fsdecode(given)) if isinstance(given, (str, os.PathLike)) else None


def init_rule(name: str, value: object) -> str:
    """`None` is null, so the string of that spelling needs its quotes."""
    if value == 'null':
        return f'{name}="null"'
    return f'{name}={"null" if value is None else value}'


def log_source(log: Any) -> Source | None:
    if log is None or isinstance(log, Source):
        return log
    return file_or_bytes(log, 'log') or Source('log', log_bytes(log))


def listed(given: Any) -> list[Any]:
    return [] if given is None else [given] if isinstance(given, (str, Mapping)) else list(given)


def marking_text(marking: str | Mapping[str, int]) -> str:
    return marking if isinstance(marking, str) else ','.join(f'{place}={tokens}' for place, tokens in marking.items())


def with_content(source: Source) -> Source:
    """A file that is gone or unreadable stays a path, and is reported by the call that needs it."""
    if source.content is None and os.path.isfile(source.name):
        with suppress(OSError):
            return Source(source.name, Path(source.name).read_bytes())
    return source


def portable(flags: Flags) -> Flags:
    """The same flags as plain data, which needs no file and no function of this process."""

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): entry for key, entry in value.items()}
        return [plain(entry) for entry in value] if isinstance(value, Iterable) and not isinstance(value, str) else value

    kept = {name: plain(value) for name, value in flags.items() if name not in ('log', 'progress')}
    if isinstance(progress := flags.get('progress'), bool):
        kept['progress'] = progress
    if log := log_source(flags.get('log')):
        kept['log'] = with_content(log)
    return cast(Flags, kept)


class Request:
    def __init__(self, model: Source, flags: Flags, runs: str = 'complete', map: bool = False) -> None:
        for name in flags.keys() - Flags.__annotations__.keys():
            raise TypeError(f'unexpected keyword argument {name!r}; the flags are {", ".join(Flags.__annotations__)}')
        self.model, self.runs, self.map = model, runs, map
        init, initial, methods = flags.get('init'), flags.get('initial'), flags.get('methods')
        timeout = flags.get('timeout', 30)
        self.init = [init_rule(name, value) for name, value in init.items()] if isinstance(init, Mapping) else listed(init)
        self.strings = flags.get('strings', 'any')
        self.initial = None if initial is None else marking_text(initial)
        self.final = [marking_text(marking) for marking in listed(flags.get('final'))]
        self.net = flags.get('net')
        self.unprimed_writes = flags.get('unprimed_writes')
        self.assume = listed(flags.get('assume'))
        self.log = log_source(flags.get('log'))
        self.values = flags.get('values', 'any')
        self.writers = flags.get('writers', 'declared')
        bind = flags.get('bind')
        self.bind = [f'{name}={source}' for name, source in bind.items()] if isinstance(bind, Mapping) else listed(bind)
        self.case_column = flags.get('case_column')
        self.activity_column = flags.get('activity_column')
        self.time_column = flags.get('time_column')
        self.lifecycle = flags.get('lifecycle', 'all')
        self.timeout = math.inf if timeout is None else timeout
        self.max_markings = flags.get('max_markings')
        self.max_memory = flags.get('max_memory', 4096)
        self.no_reduction = flags.get('no_reduction', False)
        self.methods = methods.split(',') if isinstance(methods, str) else methods
        self.algorithm = flags.get('algorithm', 'fixpoint')
