// Generated from schema/workbench.schema.json by schema/generate. Do not edit.

/**
 * What `dpn-verify serve` and its page exchange. It may change with any release.
 */
export type Message =
  | Session
  | Draft
  | Role
  | Outline
  | TextReply
  | SoundnessReply
  | PropertyReply
  | CaseReply
  | RepairQuestion
  | RepairReply
  | Game
  | GameState
  | Download
  | Failed;
/**
 * A hash of a file's content, so equal ids mean equal bytes.
 */
export type FileId = string;
export type Control = "switch" | "choice" | "line" | "lines";
/**
 * What a file that the user has chosen turns out to be.
 */
export type Role =
  | {
      role: "net";
    }
  | {
      role: "log";
    }
  | {
      role: "table";
      failure: Failure;
    }
  | {
      role: "unreadable";
      failure: Failure;
    };
/**
 * Whether a net is sound.
 */
export type Verdict = "sound" | "unsound" | "unknown";
/**
 * Whether a check or property holds.
 */
export type Outcome = "holds" | "fails" | "unknown";
export type RowKind = ("start" | "in-step" | "left-out" | "skipped" | "silent") | "unaligned";
export type StrategyWord = "best" | "loosen" | "tighten";
/**
 * How a repair ended.
 */
export type RepairOutcome = "unchanged" | "repaired" | "impossible" | "unknown";
export type Readiness = ("enabled" | "blocked") | "unknown";

/**
 * What the command line has set up.
 */
export interface Session {
  /**
   * The path of the file that is followed.
   */
  path: string | null;
  log: NamedFile | null;
  options: {
    [k: string]: string;
  };
  fields: Field[];
}
export interface NamedFile {
  id: FileId;
  name: string;
}
/**
 * How the page shows one flag.
 */
export interface Field {
  flag: string;
  label: string;
  help: string;
  /**
   * The heading under which `--help` lists it.
   */
  group: string;
  control: Control;
  choices: string[];
  default: string;
  /**
   * Whether it is a setting of the engine, which says nothing about one net.
   */
  isForEngine: boolean;
}
/**
 * The open document, which comes with every question.
 */
export interface Draft {
  net: NamedFile;
  /**
   * Replaces the whole text of the file.
   */
  text: string | null;
  /**
   * New guards, by the ids of their transitions.
   */
  guards: {
    [k: string]: string;
  };
  /**
   * The ids of the transitions that a repair has removed.
   */
  removed: string[];
  log: NamedFile | null;
  options: {
    [k: string]: string;
  };
}
export interface Failure {
  message: string;
  remedy: string;
  file: string | null;
  position: Position | null;
  /**
   * The id of the transition whose guard is at fault.
   */
  transition: string | null;
  /**
   * The flag of the option that is at fault or missing.
   */
  flag: string | null;
}
/**
 * The line and the column count from 1. The text at fault stands between `before` and `after`.
 */
export interface Position {
  line: number;
  column: number;
  before: string;
  marked: string;
  after: string;
}
export interface Outline {
  /**
   * Outlines of the same version have the same ids.
   *
   * @minItems 2
   * @maxItems 2
   */
  version: [FileId, string | null];
  /**
   * The file, if it is in the text format.
   */
  text: string | null;
  /**
   * Why the file cannot be read. The lists are empty then.
   */
  failure: Failure | null;
  transitions: OutlinedTransition[];
  places: OutlinedPlace[];
  /**
   * The names to complete, as guards and properties spell them.
   */
  variables: string[];
  labels: string[];
}
export interface OutlinedTransition {
  id: string;
  /**
   * As reports show it.
   */
  name: string;
  /**
   * Empty if the file gives none.
   */
  label: string;
  /**
   * The id that ProM keeps from one export to the next.
   */
  nodeId: string | null;
  /**
   * A hash of the labels of the transitions before and after it.
   */
  neighbours: string;
  /**
   * Its input and output places, in words.
   */
  location: string;
  /**
   * As the file spells it.
   */
  guard: string;
  isEditable: boolean;
}
export interface OutlinedPlace {
  id: string;
  inMarking: string;
  inProperty: string;
}
export interface TextReply {
  text: string;
}
export interface SoundnessReply {
  verdict: Verdict | null;
  /**
   * Why there is no verdict.
   */
  failure: Failure | null;
  /**
   * Why the verdict was found without the log.
   */
  logFailure: Failure | null;
  /**
   * The markup of the viewer. Without a verdict it shows just the net, if that can be drawn.
   */
  view: string | null;
  fix: Card | null;
  /**
   * The ids of the elements that are to blame.
   */
  atFault: string[];
}
export interface Card {
  guards: ProposedGuard[];
  removed: Removal[];
  costs: string[];
  /**
   * A run that is lost and one that is added, as text.
   */
  runs: string;
}
export interface ProposedGuard {
  id: string;
  name: string;
  before: string;
  after: string;
  effect: string;
}
export interface Removal {
  id: string;
  name: string;
  isActivity: boolean;
}
/**
 * Whether a property holds, or whether the log conforms.
 */
export interface PropertyReply {
  outcome: Outcome;
  /**
   * The markup of the viewer.
   */
  view: string;
}
export interface CaseReply {
  table: CaseTable;
}
/**
 * It holds just that case.
 */
export interface CaseTable {
  moves: SharedMove[];
  alignments: SharedAlignment[];
  /**
   * Of each case its index in the log, its id, and the index of its alignment.
   */
  cases: [number, string, number][];
  /**
   * What the first of `cases` have of their own.
   */
  details: CaseDetails[];
}
export interface SharedMove {
  kind: RowKind;
  activity: string | null;
  /**
   * The index and the name of the transition.
   *
   * @minItems 2
   * @maxItems 2
   */
  step: [number, string] | null;
  /**
   * Of each place whose tokens it changes: the index, the new count, and how the name of a marking says that.
   * Whole markings would be too many, and keep equal moves apart.
   */
  tokens: [number, string, string][];
  /**
   * The indices of the variables whose logged values are changed.
   */
  changed: number[];
  causes: string[];
}
export interface SharedAlignment {
  /**
   * The cost and the fitness.
   */
  summary: string;
  /**
   * The indices of the moves, of which the first is the start.
   */
  moves: number[];
}
export interface CaseDetails {
  /**
   * One for each move of the alignment.
   */
  moves: MoveDetails[];
  /**
   * What it makes of the rules that it does not keep.
   */
  rules: string[];
}
/**
 * Values come with the indices of their variables.
 */
export interface MoveDetails {
  /**
   * Milliseconds since 1970.
   */
  time?: number;
  logged?: [number, string][];
  /**
   * What the step writes. At the start, the values of all variables.
   */
  written?: [number, string][];
}
export interface RepairQuestion {
  strategy: StrategyWord;
  /**
   * Which of the alternatives, from 0.
   */
  pick: number;
}
export interface RepairReply {
  outcome: RepairOutcome;
  card: Card | null;
  /**
   * Why there is no card.
   */
  reason: string | null;
  /**
   * How many repairs there are to pick from.
   */
  alternatives: number;
}
export interface Game {
  inputs: {
    [k: string]: string;
  };
  steps: Move[];
}
export interface Move {
  transition: string;
  values: {
    [k: string]: string;
  };
}
/**
 * The game after the steps that the net allows.
 */
export interface GameState {
  inputs: [string, string][];
  /**
   * Why the case cannot start with the typed inputs.
   */
  inputRefusal: string | null;
  /**
   * The names of the transitions that have fired.
   */
  played: string[];
  /**
   * Why the next step could not fire.
   */
  refusal: string | null;
  /**
   * The index of each marked place, with its number of tokens.
   */
  tokens: [number, string][];
  /**
   * The index of the transition that fired last.
   */
  fired: number | null;
  values: [string, string][];
  offers: Offer[];
  /**
   * `None` while the case can still finish, or if that is not known.
   */
  ending: Ending | null;
}
/**
 * A transition that has its tokens.
 */
export interface Offer {
  id: string;
  name: string;
  guard: string;
  readiness: Readiness;
  /**
   * The variables that it writes, with values that its guard allows if it is enabled.
   */
  values: [string, string][];
}
export interface Ending {
  isProper: boolean;
  sentence: string;
}
/**
 * A file that is ready at `/content/ID`.
 */
export interface Download {
  id: FileId;
  /**
   * Why the command would refuse it.
   */
  failure: Failure | null;
}
/**
 * The reply to a question that has no answer.
 */
export interface Failed {
  error: Failure;
}
