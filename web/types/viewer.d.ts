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
  /**
   * The nodes and variables that it is about.
   */
  places: number[];
  transitions: number[];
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
  values: string[];
  remark?: string;
}
