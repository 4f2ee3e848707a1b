"""pandas frames from the columns of the extension module."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from ._parts import Word

Column: TypeAlias = tuple[str, str, bytes, list[str]]
"""The name, the type of the cells, their bytes, and the texts that the cells of a text column are indices of."""


class Table(Word):
    CASES = 'cases'
    MOVES = 'moves'


def frame(columns: Sequence[Column]) -> Any:
    import numpy
    import pandas

    def series(name: str, kind: str, content: bytes, texts: list[str]) -> Any:
        cells = numpy.frombuffer(content, '<f8' if kind == 'float' else '<i8')
        if kind == 'text':
            return pandas.Series(pandas.Series(texts, dtype=str).array.take(cells, allow_fill=True), name=name)
        return pandas.Series(cells if kind == 'float' else pandas.arrays.IntegerArray(cells, cells < 0), name=name, copy=True)

    return pandas.concat([series(*column) for column in columns], axis='columns')


def joined(frames: Sequence[Any]) -> Any:
    import pandas

    return frames[0] if len(frames) == 1 else pandas.concat(frames, ignore_index=True)
