"""Concrete runs with exact values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, cast

if TYPE_CHECKING:
    from . import _json

Value: TypeAlias = bool | int | Fraction | str | None
"""An integer or a date in milliseconds is an `int`, a real a `Fraction`, and null `None`."""


@dataclass(frozen=True)
class Step:
    """A firing, and the configuration after it. Places and transitions go by id."""

    transition: str
    label: str | None
    """`None` for a silent transition."""
    marking: dict[str, int]
    values: dict[str, Value]


@dataclass(frozen=True)
class Loop:
    """Rounds of a very long run. `steps` is the first, and each later one adds the `increments` to the values."""

    times: int
    increments: dict[str, int | Fraction]
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Witness:
    """A run of the net. It was fired step by step before it was handed out."""

    initial_marking: dict[str, int]
    initial_values: dict[str, Value]
    steps: tuple[Step | Loop, ...]

    def _firings(self) -> Iterator[tuple[Step, int]]:
        for entry in self.steps:
            yield from ((step, entry.times) for step in entry.steps) if isinstance(entry, Loop) else [(entry, 1)]

    def to_frame(self) -> Any:
        """A pandas frame with a row for the start and one per step, and a column per variable.

        A loop shows its first round, and the column `repeat` how often that runs. A variable that is named like
        one of the other columns gets `value:` in front.
        """
        import pandas

        rows = [(None, None, self.initial_marking, 1, self.initial_values)]
        fired = [(step.transition, step.label, step.marking, times, step.values) for step, times in self._firings()]
        heads = ['transition', 'label', 'marking', 'repeat']
        names = [f'value:{name}' if name in heads else name for name in self.initial_values]
        frame = pandas.DataFrame([[*row[:4], *row[4].values()] for row in [*rows, *fired]], columns=heads + names, dtype=object)
        return frame if any(isinstance(entry, Loop) for entry in self.steps) else frame.drop(columns='repeat')


@dataclass(frozen=True)
class Names:
    """What it takes to give the witnesses in JSON their types."""

    labels: dict[str, str | None]
    variables: dict[str, tuple[str, str]]

    def number(self, key: str, text: str) -> int | Fraction:
        return Fraction(text) if self.variables[key][1] == 'real' else int(text)

    def values(self, spelled: _json.Values) -> dict[str, Value]:
        values: dict[str, Value] = {}
        for key, value in spelled.items():
            name, sort = self.variables[key]
            values[name] = self.number(key, value) if isinstance(value, str) and sort != 'string' else value
        return values

    def step(self, step: _json.Step) -> Step:
        return Step(step['transition'], self.labels[step['transition']], step['marking'], self.values(step['values']))

    def entry(self, entry: _json.StepOrLoop) -> Step | Loop:
        if 'repeat' not in entry:
            return self.step(entry)
        loop = cast('_json.Loop', entry)
        increments = {self.variables[key][0]: self.number(key, text) for key, text in loop['increments'].items()}
        return Loop(int(loop['repeat']), increments, tuple(map(self.step, loop['steps'])))

    def witness(self, run: _json.Witness) -> Witness:
        return Witness(run['initial']['marking'], self.values(run['initial']['values']), tuple(map(self.entry, run['steps'])))

    def maybe_witness(self, run: _json.Witness | None) -> Witness | None:
        return None if run is None else self.witness(run)
