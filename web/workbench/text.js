// The whole text of a net in the text format.
import { byId } from "../viewer/dom.js";
import { reveal } from "./controls.js";
import { wholeText } from "./edits.js";
import { hasTextClash } from "./state.js";
/** @import { Position } from "../types/workbench.js" */
/** @import { Page } from "./controls.js" */
/** @import { Dispatch } from "./state.js" */

/** @param {Page} page @returns {void} */
export function drawText({ state, dispatch }) {
  const input = /** @type {HTMLTextAreaElement} */ (byId("source"));
  // While it is being typed in, it keeps the user's text through a clash.
  const keepsMine = hasTextClash(state) && input === document.activeElement && !input.readOnly;
  const text = keepsMine ? state.work.text?.content ?? null : state.tools.tab === "text" ? wholeText(state) : null;
  input.readOnly = text === null || (hasTextClash(state) && !keepsMine);
  if (text !== null && input.value !== text) input.value = text;
  input.oninput = () => dispatch({ type: "type-text", content: input.value });
}

/** Selects the place of an error.
 * @param {Dispatch} dispatch @param {Position} position @returns {void} */
export function focusPosition(dispatch, { line, column, marked }) {
  const input = /** @type {HTMLTextAreaElement} */ (reveal(dispatch, "text", "source"));
  const lines = input.value.split("\n");
  const start = [...lines.slice(0, line - 1), [...lines[line - 1] ?? ""].slice(0, column - 1).join("")].join("\n").length;
  input.setSelectionRange(start, start + marked.length);
  input.scrollTop = (input.scrollHeight * (line - 1)) / lines.length - input.clientHeight / 2;
}
