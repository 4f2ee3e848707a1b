"""What a pickle holds of a result: each of its forms, since the verifier's own data cannot leave the process."""

from __future__ import annotations

import copyreg
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _native
from ._frames import Column, Table


@dataclass(frozen=True)
class Rendered:
    """Stands in for `_native.Finished` after unpickling."""

    json: str
    certificate: str | None
    short_text: str
    whole_text: str
    whole_json: str
    """With the fix and the cases of the log."""
    page: str | None
    picture: str | _native.Failure | None
    pnml: bytes | None
    names_json: str
    stored_summary: bytes | None = None
    cases: list[Column] | None = None
    moves: list[Column] | None = None

    def text(self, all: bool) -> str:
        return self.whole_text if all else self.short_text

    def json_with(self, cases: bool, fix: bool) -> str:
        return self.whole_json if cases or fix else self.json

    def html(self) -> str | None:
        return self.page

    def svg(self) -> str | None:
        if isinstance(self.picture, _native.Failure):
            raise _native.Failure(*self.picture.args)
        return self.picture

    def repaired(self) -> bytes | None:
        return self.pnml

    def names(self) -> str:
        return self.names_json

    def summary(self) -> bytes | None:
        return self.stored_summary

    def columns(self, table: Table) -> list[Column]:
        return (self.cases if table is Table.CASES else self.moves) or []


Forms: TypeAlias = _native.Finished | Rendered


def reduce(finished: _native.Finished) -> tuple[Callable[..., Any], tuple[object, ...]]:
    picture: str | _native.Failure | None
    try:
        picture = finished.svg()
    except _native.Failure as failure:
        # A net that is too large to draw still has its other forms.
        picture = failure
    summary = finished.summary()
    # The columns of a conformance result hold its cases in far less room than JSON.
    texts = finished.text(False), finished.text(True), finished.json if summary else finished.json_with(True, True)
    forms = finished.json, finished.certificate, *texts, finished.html(), picture, finished.repaired(), finished.names()
    return Rendered, (*forms, summary, finished.columns(Table.CASES), finished.columns(Table.MOVES))


copyreg.pickle(_native.Finished, reduce)
