# Generated from schema/results.schema.json by schema/generate. Do not edit.

from __future__ import annotations

from typing import Literal, TypeAlias, TypedDict

from typing_extensions import NotRequired

Notion: TypeAlias = Literal['classical', 'weak', 'relaxed', 'relaxed-lazy', 'easy']
"""The notion of soundness."""


Verdict: TypeAlias = Literal['sound', 'unsound', 'unknown']
"""Whether a net is sound."""


Outcome: TypeAlias = Literal['holds', 'fails', 'unknown']
"""Whether a check or property holds."""


Marking: TypeAlias = dict[str, int]
"""The tokens on each marked place, by its id."""


Value: TypeAlias = bool | str | None
"""A number is a string that holds an integer, a decimal or a fraction."""


DeadEnd: TypeAlias = Literal[
    'deadlock', 'leads-to-deadlock', 'livelock', 'undetermined'
]
"""What happens to a case once it is stuck."""


class BlockedGuard(TypedDict):
    """A transition that gets its tokens, and whose guard is false."""

    transition: str
    needs: str
    """The conjuncts of its guard that fail on their own, or else the whole guard."""


DeadCause: TypeAlias = Literal['tokens', 'guard', 'undetermined']
"""What a dead transition lacks."""


Severity: TypeAlias = Literal['error', 'warning', 'note']
"""How much attention a finding or note deserves."""


Direction: TypeAlias = Literal['loosened', 'tightened', 'changed']
"""What a new guard does to the firings that runs had."""


class LogCounts(TypedDict):
    """The number of cases of the log, in all and per class."""

    cases: int
    finished: int
    open: int
    stuck: int
    deviating: int
    undecided: NotRequired[int]
    """Present if there are any."""


CaseClass: TypeAlias = Literal['finished', 'open', 'stuck', 'deviating', 'undecided']
"""What became of a case of an event log."""


class Note(TypedDict):
    """Something that was assumed, or that looks suspicious."""

    code: str
    """The stable kind, such as `input-variable`."""
    severity: Severity
    message: str
    element: NotRequired[str]
    """The id of the first place, transition or variable that it speaks of."""
    related: NotRequired[list[str]]
    """The ids of the others."""


CertificateState: TypeAlias = Literal[
    'none', 'written', 'accepted', 'rejected', 'undecided'
]
"""Whether there is a certificate, and what Z3 said if it was asked."""


Template: TypeAlias = Literal['no-deadlock', 'weak-soundness', 'dead-transitions']
"""A built-in set of properties."""


Runs: TypeAlias = Literal['complete', 'final']
"""The runs that a property speaks of."""


class Decision(TypedDict):
    """The part of a property that decides it, and the position in the witness where it does."""

    property: str
    holds: bool
    after_steps: int


class TemplateRow(TypedDict):
    """The formula of a template for one transition."""

    transition: str
    property: str
    result: Outcome
    reason: NotRequired[str]


class MapRow(TypedDict):
    """The values for which a property holds at one marking."""

    marking: Marking
    condition: str | None
    """Null if it is unknown."""


class GraphSize(TypedDict):
    nodes: int
    edges: int


class ConformCounts(TypedDict):
    """The counts and the cost of parts of a log add up to those of the whole."""

    cases: int
    conforming: int
    deviating: int
    undecided: int
    cost: int
    """The sum over the decided cases."""
    fitness: float | None
    """The mean over `cases_with_fitness`. Null if there are none."""
    cases_with_fitness: int
    whole: bool
    """False if a limit ended the reading of the log, so that cases are missing."""


DeviationKind: TypeAlias = Literal[
    'skipped',
    'early',
    'unexpected',
    'unknown-activity',
    'guard-false',
    'outside-domain',
]
"""The kind of a cause of deviations."""


class LogRule(TypedDict):
    """One rule of `--properties`. The counts of parts of a log add up to those of the whole."""

    name: str | None
    formula: str
    result: Outcome
    """It fails if some case breaks it, and holds if every case keeps it."""
    violating: int
    """How many cases break it."""
    undecided: int
    """How many cases lack a value that it needs."""
    example_cases: list[str]
    """The ids of the first cases that break it."""


MoveKind: TypeAlias = Literal['both', 'log', 'model', 'silent']
"""What a move of an alignment pairs: an event and its step, an event alone, or a visible or silent step alone."""


class UnkeptRule(TypedDict):
    """A rule that one case breaks or leaves undecided."""

    rule: int
    """Its index in the result's `rules`, from 0."""
    result: Outcome
    event: int | None
    """The number of the event that breaks it, from 1, or 0 for the start of the case. Null if no event does."""


ModelKind: TypeAlias = Literal['net', 'ddsa']


Sort: TypeAlias = Literal['integer', 'real', 'date', 'boolean', 'string']
"""The type of a variable."""


Start: TypeAlias = Literal['given', 'default', 'any', 'input']
"""Where the initial value of a variable comes from."""


FinalRule: TypeAlias = Literal['sinks']


Count: TypeAlias = int | str
"""A string above 2^53, since few readers of JSON keep all digits of such a number."""


class UnknownSize(TypedDict):
    """Why a graph was not measured."""

    reason: str


class Termination(TypedDict):
    """Whether the net is in a class on which the fixpoint is known to end."""

    guaranteed: bool | None
    """Null if that is not known."""
    classes: list[str]
    reason: str


class ReplayedWitness(TypedDict):
    """Whether one witness is a run of the net."""

    path: str
    """Where it stands in the result."""
    valid: bool
    length: NotRequired[str]
    """The number of its steps, if it is valid."""
    reason: NotRequired[str]
    """Why it is not."""


RepairOutcome: TypeAlias = Literal['unchanged', 'repaired', 'impossible', 'unknown']
"""How a repair ended."""


Strategy: TypeAlias = Literal['tighten', 'loosen', 'best']
"""How a repair may change guards."""


Amount: TypeAlias = Literal['none', 'some', 'unknown']


class FreedCases(TypedDict):
    """How many cases of the log were stuck, and how many of those no longer are."""

    stuck: int
    freed: int


class ErrorDetails(TypedDict):
    """What is wrong with the input, where, and what to do about it."""

    code: str
    """The stable kind, such as `syntax` or `unknown-name`."""
    message: str
    remedy: str
    line: NotRequired[int]
    """Counted from 1."""
    column: NotRequired[int]
    """Counted in characters, from 1."""
    excerpt: NotRequired[str]
    """The text around the fault."""


Values: TypeAlias = dict[str, Value]
"""The value of each variable, by its name as the file declares it."""


class Step(TypedDict):
    """A firing, and the configuration after it."""

    transition: str
    marking: Marking
    values: Values


class Loop(TypedDict):
    """The rounds of a loop in a run of more than 10,000 steps."""

    repeat: str
    """The number of rounds."""
    increments: dict[str, str]
    """What each round adds to the values of the round before."""
    steps: list[Step]
    """The first round."""


class Change(TypedDict):
    """A new guard for one transition."""

    transition: str
    """The id of the transition."""
    name: str
    """Its name."""
    before: str
    after: str
    added: str
    """The condition that was added to the old guard."""
    direction: Direction


Case = TypedDict(
    'Case',
    {
        'id': str,
        'class': CaseClass,
        'event': int | None,
        'activity': str | None,
    },
)


class CertificateStatus(TypedDict):
    """What became of the certificate that was asked for."""

    state: CertificateState
    message: str


class Statistics(TypedDict):
    """The sizes that the product algorithm worked with."""

    checks: int
    """Satisfiability and equivalence checks."""
    ddsa: GraphSize
    products: GraphSize
    """All product automata together."""


class Deviation(TypedDict):
    """One cause of deviations."""

    code: DeviationKind
    message: str
    activity: str | None
    """The activity whose event is at fault, or before which a step is skipped."""
    transition: str | None
    """The id of the transition that is skipped or comes late, whose guard is false, or that writes the value."""
    variable: str | None
    """The variable whose logged value is at fault."""
    values: list[Value]
    """Its least and greatest logged value, or for a string the first five in alphabetical order."""
    cases: int
    """In how many cases it occurs."""
    example_cases: list[str]
    """The ids of the first of them."""


class Move(TypedDict):
    """One move of an alignment."""

    kind: MoveKind
    event: NotRequired[int]
    """The number of its event in the case, from 1."""
    activity: NotRequired[str]
    transition: NotRequired[str]
    """The id of the transition of its step."""
    cost: int
    changed: NotRequired[dict[str, Value]]
    """The variables for which the step writes another value than the event has, each with the event's."""
    causes: NotRequired[list[str]]
    """Why it costs something."""


class Variable(TypedDict):
    """A variable as it was read."""

    name: str
    type: Sort
    min: NotRequired[str]
    max: NotRequired[str]
    values: NotRequired[list[str]]
    """The only strings that it can take."""
    nullable: NotRequired[bool]
    """Present if true."""
    start: Start
    initial: NotRequired[Value]


FinalMarkings: TypeAlias = list[Marking] | FinalRule
"""A list, or `sinks` if any tokens on sink places are final."""


class Size(TypedDict):
    """The size of a marking graph."""

    markings: Count
    edges: Count


class ReplayResult(TypedDict):
    """What `replay` prints."""

    schema: int
    file: str
    valid: bool
    witnesses: list[ReplayedWitness]


class ErrorResult(TypedDict):
    """What every command prints for bad input."""

    schema: int
    file: str | None
    error: ErrorDetails


class Configuration(TypedDict):
    """A marking and the values of all variables."""

    marking: Marking
    values: Values


StepOrLoop: TypeAlias = Step | Loop


class AlignedCaseEntry(TypedDict):
    """One case with its cheapest alignment."""

    id: str
    cost: int | None
    """Null if the case is undecided."""
    fitness: float | None
    cost_at_least: NotRequired[int]
    """The least cost of an undecided case."""
    cost_at_most: NotRequired[int]
    """Its greatest cost, if that is known."""
    changed_inputs: NotRequired[dict[str, Value]]
    """The inputs that are changed, each with its logged value."""
    moves: list[Move]
    rules: NotRequired[list[UnkeptRule]]
    """The rules that it does not keep."""


SizeOrReason: TypeAlias = Size | UnknownSize


class Witness(TypedDict):
    """A concrete run of the net."""

    initial: Configuration
    steps: list[StepOrLoop]


class Stuck(TypedDict):
    """A marking where a case can no longer finish."""

    marking: Marking
    condition: str | None
    """The values that are stuck there. Null if it has more than 64 alternatives."""
    kind: DeadEnd
    deadlock: NotRequired[Marking]
    """The deadlock that it leads to."""
    blocked: list[BlockedGuard]
    witness: Witness
    cause: int
    """Markings with the same number are stuck for the same decision. It is the index of that entry of `findings`."""
    needs_unmentioned_string: NotRequired[bool]
    """Present if true."""
    cases: NotRequired[int]
    """How many cases of the log get stuck here."""
    example_cases: NotRequired[list[str]]
    """The ids of the first of them."""


class Covering(TypedDict):
    """Two runs that end with the same values, the second with strictly more tokens."""

    smaller: Witness
    larger: Witness


class Finding(TypedDict):
    """One fault of a net, with the elements to blame."""

    code: str
    """The stable kind, such as `no-deadlock`."""
    severity: Severity
    """`error` if it makes the net unsound, and `warning` if the notion does not require its check."""
    message: str
    element: str | None
    """The id of the element at fault. Null if a limit kept it from being found."""
    related: list[str]
    """The ids of the other elements that take part."""
    condition: NotRequired[str]
    """The values for which a case is stuck at the end of the witness."""
    witness: NotRequired[Witness]
    fix: NotRequired[list[Change]]
    """The changes of the result's `fix` that concern it."""


class ConformResult(TypedDict):
    """What `conform` prints."""

    schema: int
    file: str
    log_file: str
    result: Outcome
    """Whether the log passes: no case deviates, or the mean fitness is at least `min_fitness`; and every rule holds."""
    reason: NotRequired[str]
    """Why some cases are undecided or missing."""
    assumptions: NotRequired[list[str]]
    """What the result rests on besides the files."""
    incomplete: bool
    """Whether a run may stop wherever it can still finish."""
    min_fitness: NotRequired[float]
    log: ConformCounts
    deviations: list[Deviation]
    """The most frequent first."""
    rules: NotRequired[list[LogRule]]
    """With `--properties`, in the order of the file."""
    cases: NotRequired[list[AlignedCaseEntry]]
    """With `--cases`."""
    notes: list[Note]


class InfoResult(TypedDict):
    """What `info` prints."""

    schema: int
    file: str
    kind: ModelKind
    name: str
    places: int
    transitions: int
    guards: int
    """How many transitions have a guard."""
    silent: int
    """How many are silent."""
    variables: list[Variable]
    initial_marking: Marking | None
    final_markings: FinalMarkings
    ddsa: SizeOrReason
    """The marking graph, with guards ignored."""
    reachable: NotRequired[Size]
    """The part of it that the guards allow."""
    termination: Termination
    notes: list[Note]


class RepairResult(TypedDict):
    """What `repair` prints. The keys from `changes` to `log` are absent if there is no repair."""

    schema: int
    file: str
    result: RepairOutcome
    strategy: Strategy
    assumptions: NotRequired[list[str]]
    """What the result rests on besides the file."""
    reason: NotRequired[str]
    """Why there is no repair."""
    proved_impossible: NotRequired[bool]
    """If there is none: whether it is proved that the strategy has none."""
    changes: NotRequired[list[Change]]
    removed: NotRequired[list[str]]
    """The transitions that were removed."""
    dead_before: NotRequired[list[str]]
    """The transitions that were dead in the input."""
    kept_dead: NotRequired[list[str]]
    """The dead transitions that stay."""
    initialised: NotRequired[list[str]]
    """The variables whose initial value was written into the file."""
    domains_written: NotRequired[list[str]]
    """The string variables whose possible values were written into the file."""
    lost_runs: NotRequired[Amount]
    """Whether runs that could finish are no longer allowed."""
    added_runs: NotRequired[Amount]
    """Whether new runs are allowed."""
    witness: NotRequired[Witness]
    """A run that is lost."""
    added_run: NotRequired[Witness]
    removed_places: NotRequired[list[str]]
    proved_least: NotRequired[bool]
    """Whether it is proved that no repair within the strategy changes fewer guards."""
    alternatives: NotRequired[list[list[Change]]]
    """The best few repairs, for `--pick`."""
    log: NotRequired[FreedCases]
    notes: list[Note]


class Check(TypedDict):
    """One check of soundness."""

    result: Outcome
    reason: NotRequired[str]
    """Why it is unknown, for the net or for some transitions."""
    witness: NotRequired[Witness]
    """The run that refutes it, or that proves `final_reachable`."""
    stuck_markings: NotRequired[int]
    """In how many markings cases first get stuck, unless `stuck` has only examples."""
    stuck: NotRequired[list[Stuck]]
    """The nearest of those markings."""
    transitions: NotRequired[list[str]]
    """The transitions for which it fails."""
    causes: NotRequired[dict[str, DeadCause]]
    """Per dead transition."""
    starved_by: NotRequired[dict[str, str]]
    """Per dead transition that only lacks the tokens of another dead one: that one."""
    undecided: NotRequired[list[str]]
    """The transitions for which it is unknown."""


class CheckResult(TypedDict):
    """What `check` prints for each property."""

    schema: int
    file: str
    name: NotRequired[str]
    """Its name in a file of properties."""
    template: NotRequired[Template]
    property: str
    runs: Runs
    result: Outcome
    reason: NotRequired[str]
    """Why something is unknown."""
    assumptions: NotRequired[list[str]]
    """What the result rests on besides the file."""
    witness: NotRequired[Witness]
    """The run that shows the result, where one run can."""
    decided_by: NotRequired[Decision]
    rows: NotRequired[list[TemplateRow]]
    """For a template with a formula per transition."""
    checks: NotRequired[dict[str, Check]]
    """For the template `weak-soundness`."""
    map: NotRequired[list[MapRow]]
    """With `--map`."""
    map_places: NotRequired[list[str]]
    """If the markings were too many to list: the only places that the rows of `map` tell apart."""
    statistics: NotRequired[Statistics]
    notes: list[Note]
    certificate: NotRequired[CertificateStatus]


class SoundnessResult(TypedDict):
    """What `soundness` prints."""

    schema: int
    file: str
    notion: Notion
    verdict: Verdict
    reason: NotRequired[str]
    """Why the verdict is unknown."""
    assumptions: NotRequired[list[str]]
    """What the result rests on besides the file."""
    checks: dict[str, Check]
    """By name, such as `no_deadlock`."""
    covering: NotRequired[Covering]
    findings: list[Finding]
    verdict_with_mentioned_strings: NotRequired[Verdict]
    """If a fault needs a string that no guard mentions: the verdict without such strings."""
    fix: NotRequired[list[Change]]
    """Changes that together make the net sound, where they were looked for."""
    log: NotRequired[LogCounts]
    cases: NotRequired[list[Case]]
    """With `--cases`."""
    notes: list[Note]
    certificate: NotRequired[CertificateStatus]


Output: TypeAlias = (
    SoundnessResult
    | CheckResult
    | ConformResult
    | InfoResult
    | ReplayResult
    | RepairResult
    | ErrorResult
)
"""One line that dpn-verify prints with `--format json`. Later releases only add keys."""
