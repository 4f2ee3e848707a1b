// Generated from schema/viewer.schema.json by schema/generate. Do not edit.

export type RowKind = ("start" | "in-step" | "left-out" | "skipped" | "silent") | "unaligned";

/**
 * What a page holds for its script. It may change with any release.
 */
export interface ViewerData {
  /**
   * What was asked, unless the net is shown alone.
   */
  question: string | null;
  /**
   * The ids of the places, by index.
   */
  places: string[];
  /**
   * The ids of the transitions, by index.
   */
  transitions: string[];
  variables: string[];
  scenes: Scene[];
  log: LogView | null;
}
export interface Scene {
  title: string;
  frames: Frame[];
  /**
   * The frame that it opens on.
   */
  decisive: number;
  epilogue: string[];
  blockers: Blocker[];
  places: MarkedNode[];
  transitions: MarkedNode[];
  /**
   * The indices of the variables that decide, each once.
   */
  variables: number[];
}
/**
 * One step of a run, with the configuration after it.
 */
export interface Frame {
  label: string;
  /**
   * The index of the transition.
   */
  fired: number | null;
  /**
   * The index of each marked place, with its number of tokens.
   */
  tokens: [number, string][];
  marking: string;
  values: string[];
  remark?: string;
}
/**
 * A transition that gets its tokens, and whose guard is false.
 */
export interface Blocker {
  transition: number;
  name: string;
  /**
   * The part of the guard that fails, unless the guard is a constant.
   */
  needs: string | null;
}
/**
 * A node that takes part in a fault, with the CSS class and the badge of its role there.
 */
export interface MarkedNode {
  index: number;
  class: string;
  label: string;
}
/**
 * What the viewer has of a log.
 */
export interface LogView {
  groups: CaseGroup[];
  table: CaseTable;
  /**
   * How many cases the log has.
   */
  total: number;
}
/**
 * The cases that have a cause, break a rule, are undecided or conform.
 */
export interface CaseGroup {
  /**
   * It stays the same when the counts change.
   */
  name: string;
  sentence: string;
  count: number;
  /**
   * The indices of the transitions to mark.
   */
  transitions: number[];
  /**
   * Of each example its position in the table, and the move to open it on.
   */
  examples: [number, number][];
}
/**
 * Some cases of a log.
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
