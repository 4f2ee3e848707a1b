// Generated from schema/viewer.schema.json by schema/generate. Do not edit.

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
