// The user's draft, and its history.
/** @import { NamedUpload } from "../types/workbench.js" */
/**
 * @typedef {"file" | "derived" | "other"} Source Whether the net is FILE, a repair of it, or neither.
 * @typedef {{net: ?NamedUpload, source: Source, log: ?NamedUpload, edits: Map<string, string>}} Draft
 */

/** All that the user has done. The server keeps none of it but the files. */
export const session = {
  /** @type {Draft} */
  draft: { net: null, source: "other", log: null, edits: new Map() },
  /** @type {Draft[]} */
  history: [],
  /** Successive changes in one group, such as keystrokes in one guard, are undone together. */
  lastUndoGroup: "",
  isSaved: true,
  onChange: () => {},
};

/** @param {Partial<Draft>} update @param {string} [undoGroup] @returns {void} */
export function change(update, undoGroup = "") {
  if (session.draft.net && (undoGroup === "" || undoGroup !== session.lastUndoGroup)) session.history.push(session.draft);
  Object.assign(session, { draft: { ...session.draft, ...update }, lastUndoGroup: undoGroup, isSaved: false });
  session.onChange();
}

/** @returns {void} */
export function undo() {
  Object.assign(session, { draft: session.history.pop() ?? session.draft, lastUndoGroup: "", isSaved: false });
  session.onChange();
}
