"""The result of `conform`."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from . import _frames
from ._aligning import Aligner
from ._caching import cached_property
from ._dask import Partitions
from ._parts import Outcome
from ._rendered import Forms
from ._results import Viewable
from ._witness import Value

if TYPE_CHECKING:
    from . import _json


@dataclass(frozen=True)
class Deviation:
    """One cause of deviations."""

    code: str
    """`skipped`, `early`, `unexpected`, `unknown-activity`, `guard-false` or `outside-domain`."""
    message: str
    activity: str | None
    """The activity whose event is at fault, or before which a step is skipped."""
    transition: str | None
    """The id of the transition that is skipped or comes late, whose guard is false, or that writes the value."""
    variable: str | None
    """The variable whose logged value is at fault."""
    values: tuple[Value, ...]
    """Its least and greatest logged value, or for a string the first five in alphabetical order."""
    cases: int
    example_cases: tuple[str, ...]


@dataclass(frozen=True)
class Rule:
    """A rule, judged on each case of the log."""

    name: str | None
    formula: str
    outcome: Outcome
    violating: int
    """How many cases break it."""
    undecided: int
    """How many cases lack a value that it needs."""
    example_cases: tuple[str, ...]


class Conformance(Viewable):
    """Which cases of a log deviate from a net, and why. The results of parts of a log add up, with `+` or `sum`."""

    _data: _json.ConformResult

    def __init__(self, finished: Forms, aligner: Aligner, parts: Sequence[Forms | Partitions]) -> None:
        super().__init__(finished)
        self._aligner, self._parts = aligner, tuple(parts)

    def __add__(self, other: Conformance) -> Conformance:
        if not isinstance(other, Conformance):
            return NotImplemented
        total = self._aligner.add([self._finished.summary() or b'', other._finished.summary() or b''])
        return Conformance(total, self._aligner, self._parts + other._parts)

    def __radd__(self, other: Literal[0]) -> Conformance:
        """`sum` starts from 0."""
        if isinstance(other, int) and other == 0:
            return self
        return NotImplemented

    def __getstate__(self) -> dict[str, Any]:
        # The frames can be made again, and the process that unpickles it may lack pandas.
        return {name: value for name, value in vars(self).items() if name not in ('cases', 'moves')}

    @property
    def outcome(self) -> Outcome:
        """Whether no case deviates, or the mean fitness is at least `min_fitness`; and every rule holds."""
        return Outcome(self._data['result'])

    @property
    def log(self) -> dict[str, int]:
        """The number of `cases`, and of those that are `conforming`, `deviating` and `undecided`."""
        counts = self._data['log']
        return {name: counts[name] for name in ('cases', 'conforming', 'deviating', 'undecided')}

    @property
    def cost(self) -> int:
        """The sum over the decided cases."""
        return self._data['log']['cost']

    @property
    def fitness(self) -> float | None:
        """The mean over the cases whose fitness is known."""
        return self._data['log']['fitness']

    @cached_property
    def deviations(self) -> tuple[Deviation, ...]:
        """The causes, the most frequent first."""

        def value(logged: _json.Value, sort: str) -> Value:
            if not isinstance(logged, str) or sort == 'string':
                return logged
            # A log can give an integer variable a fraction.
            number = Fraction(logged)
            return int(number) if sort != 'real' and number.denominator == 1 else number

        def deviation(entry: _json.Deviation) -> Deviation:
            name, sort = (None, '') if entry['variable'] is None else self._names.variables[entry['variable']]
            values, examples = tuple(value(logged, sort) for logged in entry['values']), tuple(entry['example_cases'])
            return Deviation(entry['code'], entry['message'], entry['activity'], entry['transition'], name, values, entry['cases'], examples)

        return tuple(map(deviation, self._data['deviations']))

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Those of `properties`, in their order."""
        return tuple(
            Rule(rule['name'], rule['formula'], Outcome(rule['result']), rule['violating'], rule['undecided'], tuple(rule['example_cases']))
            for rule in self._data.get('rules', ())
        )

    @cached_property
    def cases(self) -> Any:
        """A pandas frame with a row per case, and the columns of the command's CSV."""
        return self._frame(_frames.Table.CASES)

    @cached_property
    def moves(self) -> Any:
        """A pandas frame with a row per move of each case's cheapest alignment."""
        return self._frame(_frames.Table.MOVES)

    def _frame(self, table: _frames.Table) -> Any:
        frames = [part.frame(table) if isinstance(part, Partitions) else _frames.frame(part.columns(table)) for part in self._parts]
        return _frames.joined(frames)

    def to_html(self) -> str:
        """A page with the deviations on the net, and cases to step through. For a sum it has only the text."""
        return self._finished.html() or f'<!doctype html><meta charset="utf-8"><pre>{html.escape(self.to_text())}</pre>'

    def _repr_html_(self) -> str:
        page = self._finished.html()
        return self._framed(page) if page else f'<pre>{html.escape(self.to_text())}</pre>'
