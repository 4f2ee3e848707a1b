"""Verdicts, answers and repairs."""

from __future__ import annotations

import html
import json
from typing import TYPE_CHECKING, Any, NoReturn, cast

from ._caching import cached_property
from ._errors import translated
from ._net import Net
from ._parts import Case, Change, Check, Decision, Finding, MapRow, Note, Outcome, RepairOutcome, Stuck, Verdict, changes, note
from ._rendered import Forms
from ._request import Flags
from ._witness import Names, Witness

if TYPE_CHECKING:
    from . import _json


class Result:
    """What all results share. None is a truth value, so that unknown cannot pass for true or for false."""

    _data: _json.SoundnessResult | _json.CheckResult | _json.RepairResult | _json.ConformResult

    def __init__(self, finished: Forms) -> None:
        self._finished = finished
        self._data = json.loads(finished.json)

    @cached_property
    def _names(self) -> Names:
        return Names(**json.loads(self._finished.names()))

    @property
    def reason(self) -> str | None:
        """Why it is unknown, or why there is no repair."""
        return self._data.get('reason')

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed while reading, and what looks suspicious."""
        return tuple(map(note, self._data['notes']))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What `assume` and `values` have made it rest on."""
        return tuple(self._data.get('assumptions', ()))

    def to_json(self) -> str:
        """The line that the command prints with `--format json`."""
        return self._finished.json

    def to_dict(self) -> dict[str, Any]:
        """The same, parsed."""
        return dict(json.loads(self._finished.json))

    def to_text(self, all: bool = False) -> str:
        """The report that the command prints. `all` shows every stuck marking, cause and rule."""
        return self._finished.text(all)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f'<{type(self).__name__} of {self._data["file"]}: {self._data.get("verdict") or self._data.get("result")}>'

    def __bool__(self) -> NoReturn:
        raise TypeError('a result can be unknown, so it is no truth value; compare its `verdict` or `outcome` with ==')


class Viewable(Result):
    def _framed(self, page: str) -> str:
        # A frame keeps several results apart, and their styles out of the notebook.
        style = 'width:100%;height:720px;border:0;resize:vertical'
        frame = f'<iframe title="Result" sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'
        # A notebook that is not trusted drops the frame, and then nothing hides the text.
        hiding = '<style>iframe + .dpn-verify-text { display: none }</style>'
        return f'<div>{hiding}{frame}<pre class="dpn-verify-text">{html.escape(self.to_text())}</pre></div>'


class Shown(Viewable):
    @property
    def certificate(self) -> str | None:
        """With `certificate=True`: a proof in SMT-LIB, if this result has one."""
        return self._finished.certificate

    def to_html(self) -> str:
        """A page with the net, its faults and the witnesses to step through."""
        return self._finished.html() or ''

    def _repr_html_(self) -> str:
        return self._framed(self.to_html())


class Soundness(Shown):
    """A verdict with its causes."""

    _data: _json.SoundnessResult

    def _data_with(self, *, cases: bool = False, fix: bool = False) -> _json.SoundnessResult:
        return cast('_json.SoundnessResult', json.loads(self._finished.json_with(cases, fix)))

    @property
    def verdict(self) -> Verdict:
        """Sound, unsound or unknown."""
        return Verdict(self._data['verdict'])

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The faults, each with the elements to blame."""

        def finding(entry: _json.Finding) -> Finding:
            witness, related = self._names.maybe_witness(entry.get('witness')), tuple(entry['related'])
            return Finding(entry['code'], entry['severity'], entry['message'], entry['element'], related, entry.get('condition'), witness)

        return tuple(map(finding, self._data['findings']))

    @cached_property
    def checks(self) -> dict[str, Check]:
        """By name, such as `no_deadlock`."""
        def check(entry: _json.Check) -> Check:
            witness = self._names.maybe_witness(entry.get('witness'))
            failing, undecided = tuple(entry.get('transitions', ())), tuple(entry.get('undecided', ()))
            return Check(Outcome(entry['result']), witness, failing, undecided, entry.get('reason'))

        return {name: check(entry) for name, entry in self._data['checks'].items()}

    @cached_property
    def stuck(self) -> tuple[Stuck, ...]:
        """Where cases first get stuck. On a large net these are examples."""

        def stuck(entry: _json.Stuck) -> Stuck:
            blocked = {guard['transition']: guard['needs'] for guard in entry['blocked']}
            witness = self._names.witness(entry['witness'])
            return Stuck(entry['marking'], entry['condition'], entry['kind'], blocked, witness, entry['cause'], entry.get('cases'))

        return tuple(map(stuck, self._data['checks']['no_deadlock'].get('stuck', ())))

    @property
    def dead_transitions(self) -> tuple[str, ...]:
        """The ids of those that are known never to fire. Only the check's `outcome` says that there are none."""
        return self.checks['no_dead_transitions'].transitions

    @property
    def witness(self) -> Witness | None:
        """The run of the first check that has one."""
        return next((check.witness for check in self.checks.values() if check.witness), None)

    @cached_property
    def fix(self) -> tuple[Change, ...]:
        """Changes that together make the net sound, if they are cheap to find."""
        return changes(self._data_with(fix=True).get('fix', []))

    @property
    def log(self) -> dict[str, int] | None:
        """With a log: the number of its `cases`, and of those in each class."""
        return cast('dict[str, int] | None', self._data.get('log'))

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """With a log: each of its cases."""
        cases = self._data_with(cases=True).get('cases', ())
        return tuple(Case(entry['id'], entry['class'], entry['event'], entry['activity']) for entry in cases)

    def to_svg(self) -> str:
        """The net with its faults marked."""
        with translated():
            return self._finished.svg() or ''


class Answer(Shown):
    """Whether a property, a rule or a template holds."""

    _data: _json.CheckResult

    @property
    def outcome(self) -> Outcome:
        """Holds, fails or unknown."""
        return Outcome(self._data['result'])

    @property
    def formula(self) -> str:
        """The property, or the name of the template."""
        return self._data['property']

    @property
    def name(self) -> str | None:
        """Its name in a file of properties."""
        return self._data.get('name')

    @cached_property
    def witness(self) -> Witness | None:
        """The run that shows the outcome, where one run can."""
        return self._names.maybe_witness(self._data.get('witness'))

    @property
    def decided_by(self) -> Decision | None:
        """What decides the outcome in the witness, and where."""
        entry = self._data.get('decided_by')
        return None if entry is None else Decision(entry['property'], entry['holds'], entry['after_steps'])

    @property
    def rows(self) -> dict[str, Outcome]:
        """For a template, the outcome per transition."""
        return {row['transition']: Outcome(row['result']) for row in self._data.get('rows', ())}

    @property
    def map(self) -> tuple[MapRow, ...]:
        """With `map=True`: where the property holds."""
        return tuple(MapRow(row['marking'], row['condition']) for row in self._data.get('map', ()))

    @property
    def map_places(self) -> tuple[str, ...] | None:
        """If the markings were too many to list: the only places that the rows of `map` tell apart."""
        places = self._data.get('map_places')
        return None if places is None else tuple(places)


class Repair(Result):
    """A sound net, or why there is none."""

    _data: _json.RepairResult

    def __init__(self, finished: Forms, flags: Flags) -> None:
        super().__init__(finished)
        pnml = finished.repaired()
        self._net = None if pnml is None else Net(self._data['file'], pnml, flags)

    @property
    def outcome(self) -> RepairOutcome:
        """Unchanged, repaired, impossible or unknown."""
        return RepairOutcome(self._data['result'])

    @property
    def net(self) -> Net | None:
        """The sound net, if there is one."""
        return self._net

    @property
    def changes(self) -> tuple[Change, ...]:
        """The guards that were rewritten."""
        return changes(self._data.get('changes', []))

    @property
    def alternatives(self) -> tuple[tuple[Change, ...], ...]:
        """The best few repairs, for `pick`, which counts from 1."""
        return tuple(map(changes, self._data.get('alternatives', ())))

    @property
    def removed(self) -> tuple[str, ...]:
        """The ids of the transitions that were removed."""
        return tuple(self._data.get('removed', ()))

    @property
    def is_least(self) -> bool:
        """Whether it is proved that no repair within the strategy changes fewer guards."""
        return bool(self._data.get('proved_least'))

    @cached_property
    def lost_run(self) -> Witness | None:
        """A run that could finish, and that the repaired net does not allow."""
        return self._names.maybe_witness(self._data.get('witness'))

    @cached_property
    def added_run(self) -> Witness | None:
        """A run that only the repaired net allows."""
        return self._names.maybe_witness(self._data.get('added_run'))

    def _repr_html_(self) -> str:
        return f'<pre>{html.escape(self.to_text())}</pre>'
