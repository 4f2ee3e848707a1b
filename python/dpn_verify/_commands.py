"""The functions of the package, one per command."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native, _pm4py
from ._aligning import Aligner, plain_flags
from ._conformance import Conformance
from ._dask import Partitions, is_dask_frame
from ._errors import refusal, translated
from ._net import Net
from ._progress import ticks
from ._request import Flags, Request, Source, file_or_bytes, listed, with_content
from ._results import Answer, Repair, Soundness

if TYPE_CHECKING:
    from typing_extensions import Unpack

Model: TypeAlias = Any
"""A path, bytes, a `Net`, or pm4py's net with its two markings: as one tuple, or as three arguments."""


def prepared(model: Model, markings: Sequence[Any], flags: Flags) -> tuple[Source, Flags]:
    parts = (*model, *markings) if isinstance(model, (tuple, list)) else (model, *markings)
    if len(parts) == 1 and isinstance(model, Net):
        return Source(model.name, model.pnml), {**model.flags, **flags}
    if len(parts) == 1 and (source := file_or_bytes(model, 'net')):
        return source, flags
    if len(parts) in (1, 3) and hasattr(parts[0], 'places'):
        net, initial, final = (*parts, None, None)[:3]
        return Source('net', _pm4py.to_pnml(net, initial, final)), flags
    raise TypeError("a model is a path, bytes, a repaired net, or pm4py's net with its initial and its final marking")


def soundness(
    model: Model,
    /,
    *markings: Any,
    notion: Literal['classical', 'weak', 'relaxed', 'relaxed-lazy', 'easy'] = 'classical',
    certificate: bool = False,
    **flags: Unpack[Flags],
) -> Soundness:
    """Tells whether a net is sound, and if not, where, for which data and by which run."""
    source, flags = prepared(model, markings, flags)
    with translated(), ticks(flags.get('progress')) as tick:
        return Soundness(_native.soundness(Request(source, flags), tick, notion, certificate))


def check(
    model: Model,
    /,
    *rest: Any,
    property: str | None = None,
    template: Literal['no-deadlock', 'weak-soundness', 'dead-transitions'] | None = None,
    runs: Literal['complete', 'final'] = 'complete',
    map: bool = False,
    certificate: bool = False,
    **flags: Unpack[Flags],
) -> Answer:
    """Checks a CTL*_f property or a rule, which comes after the model, or else a template."""
    formulas = [argument for argument in (*rest, property) if isinstance(argument, str)]
    if len(formulas) + (template is not None) != 1 or 'properties' in flags:
        raise TypeError('give one property or one template; `check_all` takes several')
    source, flags = prepared(model, [argument for argument in rest if not isinstance(argument, str)], flags)
    with translated(), ticks(flags.get('progress')) as tick:
        return Answer(_native.check(Request(source, flags, runs, map), tick, formulas, template, None, certificate)[0])


def check_all(
    model: Model,
    /,
    *markings: Any,
    properties: Sequence[str] | str | os.PathLike[str] | bytes,
    runs: Literal['complete', 'final'] = 'complete',
    map: bool = False,
    **flags: Unpack[Flags],
) -> list[Answer]:
    """Checks a list of formulas, or a file of properties. They share their work."""
    source, flags = prepared(model, markings, flags)
    file = file_or_bytes(properties, 'properties')
    with translated(), ticks(flags.get('progress')) as tick:
        finished = _native.check(Request(source, flags, runs, map), tick, [] if file else listed(properties), None, file, False)
    return [Answer(answer) for answer in finished]


def rules_source(properties: Sequence[str] | Mapping[str, str] | str | os.PathLike[str] | bytes | None) -> Source | None:
    if file := file_or_bytes(properties, 'properties'):
        return with_content(file)
    if isinstance(properties, Mapping):
        properties = [f'{name}: {formula}' for name, formula in properties.items()]
    lines = [' '.join(line.splitlines()) for line in listed(properties)]
    return Source('properties', '\n'.join(lines).encode()) if lines else None


def conform(
    model: Model,
    /,
    *rest: Any,
    incomplete: bool = False,
    min_fitness: float | None = None,
    properties: Sequence[str] | Mapping[str, str] | str | os.PathLike[str] | bytes | None = None,
    **flags: Unpack[Flags],
) -> Conformance:
    """Aligns each case of a log, which comes after the model, and tells which cases deviate, where and why.

    The log may be a Dask frame that is partitioned by case. `properties` are rules to judge on each case: a list of
    formulas, a `dict` of them by name, or a file.
    """
    markings, logs = (rest[:-1], [rest[-1]]) if len(rest) % 2 else (rest, [])
    if flags.get('log') is not None:
        logs.append(flags['log'])
    if len(logs) != 1:
        raise TypeError('give one log after the model')
    if min_fitness is not None and not 0 <= min_fitness <= 1:
        raise refusal('usage', f'`min_fitness` is {min_fitness}', 'give a number from 0 to 1, such as 0.9')
    source, flags = prepared(model, markings, flags)
    aligner = Aligner(with_content(source), plain_flags(flags), incomplete, min_fitness, rules_source(properties))
    if is_dask_frame(logs[0]):
        partitions = Partitions(aligner, logs[0])
        return Conformance(partitions.sum(), aligner, [partitions])
    finished = aligner.align(logs[0], flags.get('progress'))
    return Conformance(finished, aligner, [finished])


def repair(
    model: Model,
    /,
    *markings: Any,
    strategy: Literal['tighten', 'loosen', 'best'] = 'tighten',
    keep: str | Sequence[str] = (),
    pick: int = 1,
    keep_dead: bool = False,
    **flags: Unpack[Flags],
) -> Repair:
    """Changes guards until the net is sound. It writes no file; `Net.save` does."""
    if pick < 1:
        raise refusal('usage', f'there is no repair number {pick}', 'count from 1')
    source, flags = prepared(model, markings, flags)
    with translated(), ticks(flags.get('progress')) as tick:
        return Repair(_native.repair(Request(source, flags), tick, strategy, listed(keep), pick - 1, keep_dead), flags)


def convert(
    model: Model,
    /,
    *markings: Any,
    to: Literal['pnml', 'dpn', 'ddsa', 'dot', 'svg'],
    graph: Literal['net', 'ddsa'] = 'net',
    **flags: Unpack[Flags],
) -> str:
    """The model in another format. What that loses is a warning."""
    source, flags = prepared(model, markings, flags)
    with translated(), ticks(flags.get('progress')) as tick:
        text, losses = _native.convert(Request(source, flags), tick, to, graph)
    for loss in losses:
        warnings.warn(loss, stacklevel=2)
    return text


def info(model: Model, /, *markings: Any, **flags: Unpack[Flags]) -> dict[str, Any]:
    """What was read and assumed, the sizes and the decidable class, with the keys of the command's JSON."""
    source, flags = prepared(model, markings, flags)
    with translated(), ticks(flags.get('progress')) as tick:
        return dict(json.loads(_native.info(Request(source, flags), tick)))
