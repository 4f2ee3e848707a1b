// The list of guards to edit.
import { byId, element, field } from "../viewer/dom.js";
import { addCompletion } from "./completion.js";
import { change, session } from "./session.js";
/** @import { EditableGuard, Outline } from "../types/workbench.js" */

const GUARDS_PER_PAGE = 40;
/** @type {Outline} */
export const EMPTY_OUTLINE = { transitions: [], variables: [], places: [], labels: [] };

export let outline = EMPTY_OUTLINE;
/** @type {Map<string, {row: HTMLElement, input: HTMLTextAreaElement, transition: EditableGuard}>} */
const rows = new Map();
/** @type {Set<string>} */
let atFault = new Set();
let shown = GUARDS_PER_PAGE;

/** @param {EditableGuard} transition @param {number} index @returns {HTMLElement} */
function makeRow(transition, index) {
  const [row, label] = [element("div", ""), element("label", transition.name)];
  const input = element("textarea", "");
  Object.assign(input, { id: `guard-${index}`, rows: 1, spellcheck: false, readOnly: !transition.editable, placeholder: "no guard" });
  Object.assign(label, { htmlFor: input.id, title: transition.editable ? transition.id : "Convert the model to PNML to edit this guard" });
  input.addEventListener("input", () => {
    const edits = new Map(session.draft.edits);
    edits.delete(transition.id);
    if (input.value !== transition.guard) edits.set(transition.id, input.value);
    change({ edits }, `guard ${transition.id}`);
  });
  addCompletion(input, () => outline.variables);
  row.append(label, input);
  rows.set(transition.id, { row, input, transition });
  return row;
}

/** Shows the edits, without reordering the rows or moving the caret.
 * @returns {void} */
export function showEdits() {
  for (const { row, input, transition } of rows.values()) {
    const text = session.draft.edits.get(transition.id) ?? transition.guard;
    if (input.value !== text) input.value = text;
    row.classList.toggle("edited", session.draft.edits.has(transition.id));
    row.classList.toggle("at-fault", atFault.has(transition.id));
  }
}

/** Those at fault come first, then the edited ones, then the others that have a guard.
 * @param {string} [first] @returns {void} */
function listGuards(first) {
  const { edits } = session.draft;
  const known = new Set(outline.transitions.map(({ id }) => id));
  const gone = [...edits.keys()].filter((id) => !known.has(id)).map((id) => ({ id, name: `${id} (no longer in the net)`, guard: "", editable: true }));
  const wanted = field("filter").value.toLowerCase();
  /** @param {EditableGuard} transition @returns {number} */
  const rank = (transition) => [transition.id === first, atFault.has(transition.id), edits.has(transition.id), transition.guard !== "", true].indexOf(true);
  const found = [...outline.transitions, ...gone]
    .filter((transition) => `${transition.name} ${transition.id} ${edits.get(transition.id) ?? transition.guard}`.toLowerCase().includes(wanted))
    .sort((a, b) => rank(a) - rank(b));
  const focused = [...rows.values()].find(({ input }) => input === document.activeElement);
  rows.clear();
  byId("guard-list").replaceChildren(...found.slice(0, shown).map(makeRow));
  byId("more-guards").hidden = found.length <= shown;
  showEdits();
  const refocused = focused && rows.get(focused.transition.id)?.input;
  refocused?.focus();
  refocused?.setSelectionRange(focused?.input.selectionStart ?? 0, focused?.input.selectionEnd ?? 0);
}

/** @param {Outline} next @returns {void} */
export function setOutline(next) {
  outline = next;
  listGuards();
}

/** @param {string[]} ids @returns {void} */
export function markGuardsAtFault(ids) {
  atFault = new Set(ids);
  if (byId("guard-list").contains(document.activeElement)) showEdits();
  else listGuards();
}

/** @returns {void} */
export const clearGuardError = () => byId("guard-list").querySelector(".error")?.remove();

/** Puts the box below the guard of a transition.
 * @param {string} id @param {HTMLElement} box @returns {boolean} Whether the box is visible there. */
export function showGuardError(id, box) {
  rows.get(id)?.row.append(box);
  return box.offsetParent !== null;
}

/** @param {string} id @returns {void} */
export function focusGuard(id) {
  if (!rows.has(id)) {
    field("filter").value = "";
    listGuards(id);
  }
  rows.get(id)?.input.focus();
}

byId("filter").oninput = () => listGuards();
byId("more-guards").onclick = () => ((shown += GUARDS_PER_PAGE), listGuards());
