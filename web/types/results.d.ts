// Generated from schema/results.schema.json by schema/generate. Do not edit.

/**
 * One line that dpn-verify prints with `--format json`. Later releases only add keys.
 */
export type Output =
  SoundnessResult | CheckResult | ConformResult | InfoResult | ReplayResult | RepairResult | ErrorResult;
/**
 * The notion of soundness.
 */
export type Notion = "classical" | "weak" | "relaxed" | "relaxed-lazy" | "easy";
/**
 * Whether a net is sound.
 */
export type Verdict = "sound" | "unsound" | "unknown";
/**
 * Whether a check or property holds.
 */
export type Outcome = "holds" | "fails" | "unknown";
/**
 * A number is a string that holds an integer, a decimal or a fraction.
 */
export type Value = boolean | string | null;
export type StepOrLoop = Step | Loop;
/**
 * What happens to a case once it is stuck.
 */
export type DeadEnd = "deadlock" | "leads-to-deadlock" | "livelock" | "undetermined";
/**
 * What a dead transition lacks.
 */
export type DeadCause = "tokens" | "guard" | "undetermined";
/**
 * What a new guard does to the firings that runs had.
 */
export type Direction = "loosened" | "tightened" | "changed";
/**
 * What became of a case of an event log.
 */
export type CaseClass = "finished" | "open" | "stuck" | "deviating" | "undecided";
/**
 * How much attention a finding or note deserves.
 */
export type Severity = "error" | "warning" | "note";
/**
 * Whether there is a certificate, and what Z3 said if it was asked.
 */
export type CertificateState = "none" | "written" | "accepted" | "rejected" | "undecided";
/**
 * A built-in set of properties.
 */
export type Template = "no-deadlock" | "weak-soundness" | "dead-transitions";
/**
 * The runs that a property speaks of.
 */
export type Runs = "complete" | "final";
/**
 * The kind of a cause of deviations.
 */
export type DeviationKind = "skipped" | "early" | "unexpected" | "unknown-activity" | "guard-false" | "outside-domain";
/**
 * What a move of an alignment pairs: an event and its step, an event alone, or a visible or silent step alone.
 */
export type MoveKind = "both" | "log" | "model" | "silent";
export type ModelKind = "net" | "ddsa";
/**
 * The type of a variable.
 */
export type Sort = "integer" | "real" | "date" | "boolean" | "string";
/**
 * Where the initial value of a variable comes from.
 */
export type Start = "given" | "default" | "any" | "input";
/**
 * A list, or `sinks` if any tokens on sink places are final.
 */
export type FinalMarkings = Marking[] | FinalRule;
export type FinalRule = "sinks";
/**
 * A string above 2^53, since few readers of JSON keep all digits of such a number.
 */
export type Count = number | string;
/**
 * How a repair ended.
 */
export type RepairOutcome = "unchanged" | "repaired" | "impossible" | "unknown";
/**
 * How a repair may change guards.
 */
export type Strategy = "tighten" | "loosen" | "best";

/**
 * What `soundness` prints.
 */
export interface SoundnessResult {
  schema: number;
  file: string;
  notion: Notion;
  verdict: Verdict;
  /**
   * Why the verdict is unknown.
   */
  reason?: string;
  /**
   * What the result rests on besides the file.
   */
  assumptions?: string[];
  /**
   * By name, such as `no_deadlock`.
   */
  checks: {
    [k: string]: Check;
  };
  covering?: Covering;
  findings: Finding[];
  /**
   * Whether a net is sound.
   */
  verdict_with_mentioned_strings?: "sound" | "unsound" | "unknown";
  /**
   * Changes that together make the net sound, where they were looked for.
   */
  fix?: Change[];
  log?: LogCounts;
  /**
   * With `--cases`.
   */
  cases?: Case[];
  notes: Note[];
  certificate?: CertificateStatus;
}
/**
 * One check of soundness.
 */
export interface Check {
  result: Outcome;
  /**
   * Why it is unknown, for the net or for some transitions.
   */
  reason?: string;
  witness?: Witness;
  /**
   * In how many markings cases first get stuck, unless `stuck` has only examples.
   */
  stuck_markings?: number;
  /**
   * The nearest of those markings.
   */
  stuck?: Stuck[];
  /**
   * The transitions for which it fails.
   */
  transitions?: string[];
  /**
   * Per dead transition.
   */
  causes?: {
    [k: string]: DeadCause;
  };
  /**
   * Per dead transition that only lacks the tokens of another dead one: that one.
   */
  starved_by?: {
    [k: string]: string;
  };
  /**
   * The transitions for which it is unknown.
   */
  undecided?: string[];
}
/**
 * The run that refutes it, or that proves `final_reachable`.
 */
export interface Witness {
  initial: Configuration;
  steps: StepOrLoop[];
}
/**
 * A marking and the values of all variables.
 */
export interface Configuration {
  marking: Marking;
  values: Values;
}
/**
 * The tokens on each marked place, by its id.
 */
export interface Marking {
  [k: string]: number;
}
/**
 * The value of each variable, by its name as the file declares it.
 */
export interface Values {
  [k: string]: Value;
}
/**
 * A firing, and the configuration after it.
 */
export interface Step {
  transition: string;
  marking: Marking;
  values: Values;
}
/**
 * The rounds of a loop in a run of more than 10,000 steps.
 */
export interface Loop {
  /**
   * The number of rounds.
   */
  repeat: string;
  /**
   * What each round adds to the values of the round before.
   */
  increments: {
    [k: string]: string;
  };
  /**
   * The first round.
   */
  steps: Step[];
}
/**
 * A marking where a case can no longer finish.
 */
export interface Stuck {
  marking: Marking;
  /**
   * The values that are stuck there. Null if it has more than 64 alternatives.
   */
  condition: string | null;
  kind: DeadEnd;
  deadlock?: Marking1;
  blocked: BlockedGuard[];
  witness: Witness1;
  /**
   * Markings with the same number are stuck for the same decision. It is the index of that entry of `findings`.
   */
  cause: number;
  /**
   * Present if true.
   */
  needs_unmentioned_string?: boolean;
  /**
   * How many cases of the log get stuck here.
   */
  cases?: number;
  /**
   * The ids of the first of them.
   */
  example_cases?: string[];
}
/**
 * The tokens on each marked place, by its id.
 */
export interface Marking1 {
  [k: string]: number;
}
/**
 * A transition that gets its tokens, and whose guard is false.
 */
export interface BlockedGuard {
  transition: string;
  /**
   * The conjuncts of its guard that fail on their own, or else the whole guard.
   */
  needs: string;
}
/**
 * A concrete run of the net.
 */
export interface Witness1 {
  initial: Configuration;
  steps: StepOrLoop[];
}
/**
 * Two runs that end with the same values, the second with strictly more tokens.
 */
export interface Covering {
  smaller: Witness1;
  larger: Witness1;
}
/**
 * One fault of a net, with the elements to blame.
 */
export interface Finding {
  /**
   * The stable kind, such as `no-deadlock`.
   */
  code: string;
  /**
   * `error` if it makes the net unsound, and `warning` if the notion does not require its check.
   */
  severity: "error" | "warning" | "note";
  message: string;
  /**
   * The id of the element at fault. Null if a limit kept it from being found.
   */
  element: string | null;
  /**
   * The ids of the other elements that take part.
   */
  related: string[];
  /**
   * The values for which a case is stuck at the end of the witness.
   */
  condition?: string;
  witness?: Witness1;
  /**
   * The changes of the result's `fix` that concern it.
   */
  fix?: Change[];
}
/**
 * A new guard for one transition.
 */
export interface Change {
  /**
   * The id of the transition.
   */
  transition: string;
  /**
   * Its name.
   */
  name: string;
  before: string;
  after: string;
  /**
   * The condition that was added to the old guard.
   */
  added: string;
  direction: Direction;
}
/**
 * The number of cases of the log, in all and per class.
 */
export interface LogCounts {
  cases: number;
  finished: number;
  open: number;
  stuck: number;
  deviating: number;
  /**
   * Present if there are any.
   */
  undecided?: number;
}
/**
 * What became of one case of the log.
 */
export interface Case {
  id: string;
  class: CaseClass;
  /**
   * The number of the event that decided its class, or 0 for the start. Null if it may have been stuck earlier.
   */
  event: number | null;
  /**
   * The activity of that event.
   */
  activity: string | null;
}
/**
 * Something that was assumed, or that looks suspicious.
 */
export interface Note {
  /**
   * The stable kind, such as `input-variable`.
   */
  code: string;
  severity: Severity;
  message: string;
  /**
   * The id of the first place, transition or variable that it speaks of.
   */
  element?: string;
  /**
   * The ids of the others.
   */
  related?: string[];
}
/**
 * What became of the certificate that was asked for.
 */
export interface CertificateStatus {
  state: CertificateState;
  message: string;
}
/**
 * What `check` prints for each property.
 */
export interface CheckResult {
  schema: number;
  file: string;
  /**
   * Its name in a file of properties.
   */
  name?: string;
  template?: Template;
  property: string;
  runs: Runs;
  result: Outcome;
  /**
   * Why something is unknown.
   */
  reason?: string;
  /**
   * What the result rests on besides the file.
   */
  assumptions?: string[];
  witness?: Witness2;
  decided_by?: Decision;
  /**
   * For a template with a formula per transition.
   */
  rows?: TemplateRow[];
  /**
   * For the template `weak-soundness`.
   */
  checks?: {
    [k: string]: Check;
  };
  /**
   * With `--map`.
   */
  map?: MapRow[];
  /**
   * If the markings were too many to list: the only places that the rows of `map` tell apart.
   */
  map_places?: string[];
  statistics?: Statistics;
  notes: Note[];
  certificate?: CertificateStatus;
}
/**
 * A concrete run of the net.
 */
export interface Witness2 {
  initial: Configuration;
  steps: StepOrLoop[];
}
/**
 * The part of a property that decides it, and the position in the witness where it does.
 */
export interface Decision {
  property: string;
  holds: boolean;
  after_steps: number;
}
/**
 * The formula of a template for one transition.
 */
export interface TemplateRow {
  transition: string;
  property: string;
  result: Outcome;
  reason?: string;
}
/**
 * The values for which a property holds at one marking.
 */
export interface MapRow {
  marking: Marking;
  /**
   * Null if it is unknown.
   */
  condition: string | null;
}
/**
 * The sizes that the product algorithm worked with.
 */
export interface Statistics {
  /**
   * Satisfiability and equivalence checks.
   */
  checks: number;
  ddsa: GraphSize;
  products: GraphSize1;
}
export interface GraphSize {
  nodes: number;
  edges: number;
}
/**
 * All product automata together.
 */
export interface GraphSize1 {
  nodes: number;
  edges: number;
}
/**
 * What `conform` prints.
 */
export interface ConformResult {
  schema: number;
  file: string;
  log_file: string;
  /**
   * Whether a check or property holds.
   */
  result: "holds" | "fails" | "unknown";
  /**
   * Why some cases are undecided or missing.
   */
  reason?: string;
  /**
   * What the result rests on besides the files.
   */
  assumptions?: string[];
  /**
   * Whether a run may stop wherever it can still finish.
   */
  incomplete: boolean;
  min_fitness?: number;
  log: ConformCounts;
  /**
   * The most frequent first.
   */
  deviations: Deviation[];
  /**
   * With `--properties`, in the order of the file.
   */
  rules?: LogRule[];
  /**
   * With `--cases`.
   */
  cases?: AlignedCaseEntry[];
  notes: Note[];
}
/**
 * The counts and the cost of parts of a log add up to those of the whole.
 */
export interface ConformCounts {
  cases: number;
  conforming: number;
  deviating: number;
  undecided: number;
  /**
   * The sum over the decided cases.
   */
  cost: number;
  /**
   * The mean over `cases_with_fitness`. Null if there are none.
   */
  fitness: number | null;
  cases_with_fitness: number;
  /**
   * False if a limit ended the reading of the log, so that cases are missing.
   */
  whole: boolean;
}
/**
 * One cause of deviations.
 */
export interface Deviation {
  code: DeviationKind;
  message: string;
  /**
   * The activity whose event is at fault, or before which a step is skipped.
   */
  activity: string | null;
  /**
   * The id of the transition that is skipped or comes late, whose guard is false, or that writes the value.
   */
  transition: string | null;
  /**
   * The variable whose logged value is at fault.
   */
  variable: string | null;
  /**
   * Its least and greatest logged value, or for a string the first five in alphabetical order.
   */
  values: Value[];
  /**
   * In how many cases it occurs.
   */
  cases: number;
  /**
   * The ids of the first of them.
   */
  example_cases: string[];
}
/**
 * One rule of `--properties`. The counts of parts of a log add up to those of the whole.
 */
export interface LogRule {
  name: string | null;
  formula: string;
  /**
   * Whether a check or property holds.
   */
  result: "holds" | "fails" | "unknown";
  /**
   * How many cases break it.
   */
  violating: number;
  /**
   * How many cases lack a value that it needs.
   */
  undecided: number;
  /**
   * The ids of the first cases that break it.
   */
  example_cases: string[];
}
/**
 * One case with its cheapest alignment.
 */
export interface AlignedCaseEntry {
  id: string;
  /**
   * Null if the case is undecided.
   */
  cost: number | null;
  fitness: number | null;
  /**
   * The least cost of an undecided case.
   */
  cost_at_least?: number;
  /**
   * Its greatest cost, if that is known.
   */
  cost_at_most?: number;
  /**
   * The inputs that are changed, each with its logged value.
   */
  changed_inputs?: {
    [k: string]: Value;
  };
  moves: Move[];
  /**
   * The rules that it does not keep.
   */
  rules?: UnkeptRule[];
}
/**
 * One move of an alignment.
 */
export interface Move {
  kind: MoveKind;
  /**
   * The number of its event in the case, from 1.
   */
  event?: number;
  activity?: string;
  /**
   * The id of the transition of its step.
   */
  transition?: string;
  cost: number;
  /**
   * The variables for which the step writes another value than the event has, each with the event's.
   */
  changed?: {
    [k: string]: Value;
  };
  /**
   * Why it costs something.
   */
  causes?: string[];
}
/**
 * A rule that one case breaks or leaves undecided.
 */
export interface UnkeptRule {
  /**
   * Its index in the result's `rules`, from 0.
   */
  rule: number;
  result: Outcome;
  /**
   * The number of the event that breaks it, from 1, or 0 for the start of the case. Null if no event does.
   */
  event: number | null;
}
/**
 * What `info` prints.
 */
export interface InfoResult {
  schema: number;
  file: string;
  kind: ModelKind;
  name: string;
  places: number;
  transitions: number;
  /**
   * How many transitions have a guard.
   */
  guards: number;
  /**
   * How many are silent.
   */
  silent: number;
  variables: Variable[];
  initial_marking: Marking | null;
  final_markings: FinalMarkings;
  /**
   * The marking graph, with guards ignored.
   */
  ddsa: Size | UnknownSize;
  reachable?: Size1;
  termination: Termination;
  notes: Note[];
}
/**
 * A variable as it was read.
 */
export interface Variable {
  name: string;
  type: Sort;
  min?: string;
  max?: string;
  /**
   * The only strings that it can take.
   */
  values?: string[];
  /**
   * Present if true.
   */
  nullable?: boolean;
  start: Start;
  initial?: Value;
}
/**
 * The size of a marking graph.
 */
export interface Size {
  markings: Count;
  edges: Count;
}
/**
 * Why a graph was not measured.
 */
export interface UnknownSize {
  reason: string;
}
/**
 * The size of a marking graph.
 */
export interface Size1 {
  markings: Count;
  edges: Count;
}
/**
 * Whether the net is in a class on which the fixpoint is known to end.
 */
export interface Termination {
  /**
   * Null if that is not known.
   */
  guaranteed: boolean | null;
  classes: string[];
  reason: string;
}
/**
 * What `replay` prints.
 */
export interface ReplayResult {
  schema: number;
  file: string;
  valid: boolean;
  witnesses: ReplayedWitness[];
}
/**
 * Whether one witness is a run of the net.
 */
export interface ReplayedWitness {
  /**
   * Where it stands in the result.
   */
  path: string;
  valid: boolean;
  /**
   * The number of its steps, if it is valid.
   */
  length?: string;
  /**
   * Why it is not.
   */
  reason?: string;
}
/**
 * What `repair` prints. The keys from `changes` to `log` are absent if there is no repair.
 */
export interface RepairResult {
  schema: number;
  file: string;
  result: RepairOutcome;
  strategy: Strategy;
  /**
   * What the result rests on besides the file.
   */
  assumptions?: string[];
  /**
   * Why there is no repair.
   */
  reason?: string;
  /**
   * If there is none: whether it is proved that the strategy has none.
   */
  proved_impossible?: boolean;
  changes?: Change[];
  /**
   * The transitions that were removed.
   */
  removed?: string[];
  /**
   * The transitions that were dead in the input.
   */
  dead_before?: string[];
  /**
   * The dead transitions that stay.
   */
  kept_dead?: string[];
  /**
   * The variables whose initial value was written into the file.
   */
  initialised?: string[];
  /**
   * The string variables whose possible values were written into the file.
   */
  domains_written?: string[];
  /**
   * Whether runs that could finish are no longer allowed.
   */
  lost_runs?: "none" | "some" | "unknown";
  /**
   * Whether new runs are allowed.
   */
  added_runs?: "none" | "some" | "unknown";
  witness?: Witness3;
  added_run?: Witness1;
  removed_places?: string[];
  /**
   * Whether it is proved that no repair within the strategy changes fewer guards.
   */
  proved_least?: boolean;
  /**
   * The best few repairs, for `--pick`.
   */
  alternatives?: Change[][];
  log?: FreedCases;
  notes: Note[];
}
/**
 * A concrete run of the net.
 */
export interface Witness3 {
  initial: Configuration;
  steps: StepOrLoop[];
}
/**
 * How many cases of the log were stuck, and how many of those no longer are.
 */
export interface FreedCases {
  stuck: number;
  freed: number;
}
/**
 * What every command prints for bad input.
 */
export interface ErrorResult {
  schema: number;
  file: string | null;
  error: ErrorDetails;
}
/**
 * What is wrong with the input, where, and what to do about it.
 */
export interface ErrorDetails {
  /**
   * The stable kind, such as `syntax` or `unknown-name`.
   */
  code: string;
  message: string;
  remedy: string;
  /**
   * Counted from 1.
   */
  line?: number;
  /**
   * Counted in characters, from 1.
   */
  column?: number;
  /**
   * The text around the fault.
   */
  excerpt?: string;
}
