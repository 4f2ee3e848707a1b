"""What results are made of."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, NoReturn

from ._witness import Witness

if TYPE_CHECKING:
    from typing_extensions import Self

    from . import _json


class Word(str, Enum):
    if TYPE_CHECKING:
        # Without this, type checkers take the constructor of `str`.
        def __new__(cls, value: str) -> Self: ...

    def __str__(self) -> str:
        return str(self.value)

    def __bool__(self) -> NoReturn:
        raise TypeError(f'{self.value!r} is no truth value, since a result can be unknown; compare it with ==')


class Verdict(Word):
    """Whether a net is sound. It equals its string."""

    SOUND = 'sound'
    UNSOUND = 'unsound'
    UNKNOWN = 'unknown'


class Outcome(Word):
    """Whether a check or property holds. It equals its string."""

    HOLDS = 'holds'
    FAILS = 'fails'
    UNKNOWN = 'unknown'


class RepairOutcome(Word):
    """How a repair ended. It equals its string."""

    UNCHANGED = 'unchanged'
    REPAIRED = 'repaired'
    IMPOSSIBLE = 'impossible'
    UNKNOWN = 'unknown'


@dataclass(frozen=True)
class Note:
    """Something that was assumed, or that looks suspicious."""

    code: str
    severity: str
    """`note` or `warning`."""
    message: str
    elements: tuple[str, ...] = ()
    """The ids of the places, transitions and variables that it speaks of."""


@dataclass(frozen=True)
class Finding:
    """One fault of a net, with the elements to blame."""

    code: str
    """The stable kind, such as `no-deadlock`."""
    severity: str
    """`error` if it makes the net unsound, and `warning` if the notion does not require its check."""
    message: str
    element: str | None
    """The id of the element at fault; `None` if a limit kept it from being found."""
    related: tuple[str, ...]
    condition: str | None
    """The values for which a case is stuck at the end of the witness."""
    witness: Witness | None


@dataclass(frozen=True)
class Check:
    """One of the checks of soundness."""

    outcome: Outcome
    witness: Witness | None
    transitions: tuple[str, ...]
    """Those for which it fails."""
    undecided: tuple[str, ...]
    """The transitions for which it is unknown."""
    reason: str | None

    def __bool__(self) -> NoReturn:
        raise TypeError('a check can be unknown, so it is no truth value; compare its `outcome` with ==')


@dataclass(frozen=True)
class Stuck:
    """A marking where a case can no longer finish."""

    marking: dict[str, int]
    condition: str | None
    """The values that are stuck there, unless saying so takes too many words."""
    kind: str
    """`deadlock`, `leads-to-deadlock`, `livelock` or `undetermined`."""
    blocked: dict[str, str]
    """What the guard of each blocked transition needs."""
    witness: Witness
    cause: int
    """Markings with the same number are stuck for the same decision."""
    cases: int | None
    """How many cases of the log get stuck here."""


@dataclass(frozen=True)
class Case:
    """What became of one case of the log."""

    id: str
    kind: str
    """`finished`, `open`, `stuck`, `deviating` or `undecided`."""
    event: int | None
    """The number of the event that decided that, from 1; 0 if the start did, and None if that is not known."""
    activity: str | None


@dataclass(frozen=True)
class MapRow:
    """The values for which a property holds at one marking; `None` if they are unknown."""

    marking: dict[str, int]
    condition: str | None


@dataclass(frozen=True)
class Decision:
    """The part of a property that decides it, and the position in the witness where it does."""

    formula: str
    holds: bool
    after_steps: int


@dataclass(frozen=True)
class Change:
    """A new guard."""

    transition: str
    name: str
    before: str
    after: str
    direction: str
    """`loosened`, `tightened` or `changed`."""


def changes(entries: list[_json.Change]) -> tuple[Change, ...]:
    return tuple(Change(entry['transition'], entry['name'], entry['before'], entry['after'], entry['direction']) for entry in entries)


def note(entry: _json.Note) -> Note:
    elements = (entry['element'], *entry.get('related', ())) if 'element' in entry else ()
    return Note(entry['code'], entry['severity'], entry['message'], elements)
