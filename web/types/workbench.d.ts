// Generated from schema/workbench.schema.json by schema/generate. Do not edit.

/**
 * What `dpn-verify serve` and its page exchange. It may change with any release.
 */
export type Message =
  Uploaded | NamedUpload | Outline | SoundnessReply | PropertyReply | RepairReply | Game | GameState | Failure;
export type UploadId = number;
/**
 * Whether a net is sound.
 */
export type Verdict = "sound" | "unsound" | "unknown";
/**
 * Whether a check or property holds.
 */
export type Outcome = "holds" | "fails" | "unknown";
/**
 * How a repair ended.
 */
export type RepairOutcome = "unchanged" | "repaired" | "impossible" | "unknown";

export interface Uploaded {
  id: UploadId;
}
export interface NamedUpload {
  id: UploadId;
  name: string;
}
/**
 * The guards to edit, and the names to complete as a property spells them.
 */
export interface Outline {
  transitions: EditableGuard[];
  variables: string[];
  places: string[];
  labels: string[];
}
/**
 * A transition, with its guard as the file spells it.
 */
export interface EditableGuard {
  id: string;
  name: string;
  guard: string;
  editable: boolean;
}
export interface SoundnessReply {
  verdict: Verdict;
  /**
   * The markup of the viewer.
   */
  view: string;
  fix: ProposedGuard[];
  /**
   * The ids of the transitions whose guards are listed first.
   */
  atFault: string[];
}
export interface ProposedGuard {
  /**
   * The id of the transition.
   */
  transition: string;
  name: string;
  after: string;
}
export interface PropertyReply {
  outcome: Outcome;
  /**
   * The markup of the viewer.
   */
  view: string;
}
export interface RepairReply {
  outcome: RepairOutcome;
  text: string;
  changes: ProposedGuard[];
  alternatives: ProposedGuard[][];
  /**
   * The repaired file, if the repair changes more than guards.
   */
  upload: UploadId | null;
}
export interface Game {
  start: {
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
 * The token game after the steps that the net allows.
 */
export interface GameState {
  inputs: [string, string][];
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
  final: boolean;
}
/**
 * A transition that has its tokens.
 */
export interface Offer {
  id: string;
  name: string;
  guard: string;
  /**
   * Values that it can write, or none if its guard is false.
   */
  values: [string, string][] | null;
}
/**
 * An error as `--format json` writes it.
 */
export interface Failure {
  schema: number;
  file: string | null;
  error: ErrorDetails;
  /**
   * The id of the transition whose edited guard causes it.
   */
  transition?: string;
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
