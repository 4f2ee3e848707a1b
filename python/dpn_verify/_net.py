"""A model that is held in memory."""

from __future__ import annotations

import os
import shutil
import uuid
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from . import _native, _pm4py
from ._errors import translated
from ._progress import ticks
from ._request import Flags, Request, Source, portable


@dataclass(frozen=True)
class Net:
    """A repaired net. Every function takes it as its model."""

    name: str
    pnml: bytes = field(repr=False)
    """The input, with only the repair's changes."""
    flags: Flags = field(repr=False, compare=False)
    """Those that it was read with. They hold in later calls, unless they are given again."""

    def __reduce__(self) -> tuple[type[Net], tuple[str, bytes, Flags]]:
        return type(self), (self.name, self.pnml, portable(self.flags))

    def __copy__(self) -> Net:
        return replace(self)

    def __deepcopy__(self, memo: object) -> Net:
        # A log and a function for progress belong to the caller, so they are shared.
        return replace(self, flags=self.flags.copy())

    def to_pm4py(self) -> tuple[Any, Any, Any]:
        """pm4py's net with its guards and variables, its initial marking and its final marking."""
        with translated(), ticks(False) as tick:
            clean, _ = _native.convert(Request(Source(self.name, self.pnml), self.flags), tick, 'pnml', 'net')
        return _pm4py.from_pnml(clean)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file whole or not at all."""
        target = Path(path).resolve()
        draft = target.with_name(f'.dpn-verify-{uuid.uuid4().hex}')
        try:
            draft.write_bytes(self.pnml)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
