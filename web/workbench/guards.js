// The list of guards to edit.
import { byId, element, field } from "../viewer/dom.js";
import { addCompletion } from "./completion.js";
import { button, redraw } from "./controls.js";
import { placements } from "./edits.js";
import { failureBox } from "./failures.js";
import { anchorOf, locate } from "./placement.js";
import { answerTo } from "./questions.js";
import { listedOutline } from "./state.js";
/** @import { Outline, OutlinedTransition } from "../types/workbench.js" */
/** @import { Page } from "./controls.js" */
/** @import { Placement } from "./placement.js" */
/** @import { Dispatch } from "./state.js" */
/** @typedef {{box: HTMLElement, input: HTMLTextAreaElement, below: HTMLElement, transition: OutlinedTransition}} GuardRow */

const GUARDS_PER_PAGE = 40;

/** What the list was last drawn from. */
const guardList = {
  /** @type {?Outline} */
  outline: null,
  document: 0,
  /** @type {GuardRow[]} */
  rows: [],
  /** The elements that the last verdict blamed. They keep their order while the next verdict is on its way. */
  lastAtFault: new Set(),
  length: GUARDS_PER_PAGE,
  /** The id of a transition that is listed whatever the filter says. */
  wanted: "",
};

/** @param {Dispatch} dispatch @param {Outline} outline @param {OutlinedTransition} transition @param {number} index @returns {GuardRow} */
function guardRow(dispatch, outline, transition, index) {
  const [box, label, input, below] = [element("div", "", "guard"), element("label", transition.name), element("textarea", ""), element("div", "")];
  Object.assign(input, { id: `guard-${index}`, rows: 1, spellcheck: false, placeholder: "no guard" });
  Object.assign(label, { htmlFor: input.id, title: transition.isEditable ? transition.location : "Convert the model to PNML to edit this guard" });
  input.addEventListener("input", () => dispatch({ type: "type-guard", id: transition.id, guard: input.value }));
  addCompletion(input, () => outline.variables);
  box.append(label, input, below);
  return { box, input, below, transition };
}

/** Those at fault come first, then the edited ones, then the others that have a guard.
 * @param {Outline} outline @param {Map<string, Placement>} edited @param {string} filter @param {(string | null | undefined)[]} pinned
 * @returns {OutlinedTransition[]} */
function sortedGuards(outline, edited, filter, pinned) {
  /** @param {OutlinedTransition} transition @returns {number} */
  const rank = ({ id, guard }) => [guardList.lastAtFault.has(id), edited.has(id), pinned.includes(id), guard !== "", true].indexOf(true);
  /** @param {OutlinedTransition} transition @returns {boolean} */
  const matches = ({ id, name, guard }) => `${name} ${id} ${edited.get(id)?.edit.guard ?? guard}`.toLowerCase().includes(filter.toLowerCase());
  return outline.transitions.filter((transition) => pinned.includes(transition.id) || matches(transition)).sort((a, b) => rank(a) - rank(b));
}

/** Makes the rows anew if need be. They stay while one is being typed in, unless the file has changed; the caret
 * then follows its transition to the new version.
 * @param {Page} page @param {?Outline} outline @param {Map<string, Placement>} edited @param {?string} faulty @returns {void} */
function listGuards({ state, dispatch }, outline, edited, faulty) {
  const focused = guardList.rows.find(({ input }) => input === document.activeElement);
  const isSameFile = outline === guardList.outline;
  if (focused && isSameFile && [faulty, guardList.wanted].every((id) => !id || guardList.rows.some((row) => row.transition.id === id))) return;
  const isSameDocument = guardList.document === state.work.document;
  const followed = focused && outline && guardList.outline && isSameDocument ? locate(anchorOf(guardList.outline, focused.transition), outline).found : null;
  const pinned = [faulty, guardList.wanted, followed?.id];
  const sorted = outline ? sortedGuards(outline, edited, state.tools.filter, pinned) : [];
  const shown = sorted.filter(({ id }, index) => index < guardList.length || pinned.includes(id));
  byId("more-guards").hidden = shown.length === sorted.length;
  if (isSameFile && shown.length === guardList.rows.length && shown.every((transition, index) => transition === guardList.rows[index].transition)) return;
  const rows = outline ? shown.map((transition, index) => guardRow(dispatch, outline, transition, index)) : [];
  Object.assign(guardList, { outline, rows, document: state.work.document });
  byId("guard-list").replaceChildren(...rows.map(({ box }) => box));
  const successor = rows.find(({ transition }) => transition === followed);
  if (!focused || !successor) return;
  successor.input.value = focused.input.value;
  successor.input.focus();
  successor.input.setSelectionRange(focused.input.selectionStart, focused.input.selectionEnd);
}

/** The fix above the list comes and goes with the verdict, which must not move the field that is being typed in.
 * @returns {void} */
function keepPlaceWhileTyping() {
  const [list, above] = [byId("guard-list"), byId("above-guards")];
  above.style.height = list.contains(document.activeElement) ? `${above.offsetHeight}px` : "";
}

/** @param {Page} page @returns {void} */
export function drawGuards(page) {
  const { state, dispatch } = page;
  const [outline, reply] = [listedOutline(state), answerTo(state, "soundness")];
  const edited = new Map(placements(state).flatMap((placement) => (placement.transition ? [/** @type {const} */ ([placement.transition.id, placement])] : [])));
  if (reply?.verdict) guardList.lastAtFault = new Set(reply.atFault);
  if (field("filter").value !== state.tools.filter) field("filter").value = state.tools.filter;
  keepPlaceWhileTyping();
  listGuards(page, outline, edited, reply?.failure?.transition ?? null);
  for (const { box, input, below, transition } of guardList.rows) {
    const placement = edited.get(transition.id);
    const edit = placement?.status === "applied" ? placement.edit : null;
    // A field that is being typed in keeps the user's text through a clash. Any other shows the file's.
    const hasClash = placement?.status === "clash";
    const isTypedIn = input === document.activeElement && !input.readOnly;
    const shown = hasClash && isTypedIn ? placement.edit : edit;
    // A browser turns each line break into a line feed, which must not count as an edit.
    const text = (shown?.guard ?? transition.guard).replace(/\r\n?/g, "\n");
    if (input.value !== text) input.value = text;
    input.readOnly = !transition.isEditable || (hasClash && !isTypedIn) || Boolean(edit?.isRemoved);
    box.classList.toggle("edited", edit !== null);
    box.classList.toggle("removed", Boolean(edit?.isRemoved));
    box.classList.toggle("at-fault", reply?.atFault.includes(transition.id) ?? false);
    const failure = reply?.failure?.transition === transition.id ? reply.failure : null;
    redraw(below, [failure, edit?.isRemoved && edit, hasClash], () => [
      ...(hasClash ? [element("p", "Your edit clashes with the file, and is left out. Choose at the top of the page.", "unknown")] : []),
      ...(edit?.isRemoved ? ["Removed by a repair. ", button("Restore it", () => dispatch({ type: "restore", id: transition.id }), "link")] : []),
      ...(failure ? [failureBox(page, failure, { withPlace: false })] : []),
    ]);
  }
  byId("more-guards").onclick = () => {
    guardList.length += GUARDS_PER_PAGE;
    dispatch({ type: "set-tools", tools: {} });
  };
}

/** @param {Dispatch} dispatch @param {string} id @returns {void} */
export function focusGuard(dispatch, id) {
  guardList.wanted = id;
  dispatch({ type: "set-tools", tools: { tab: "guards" } });
  guardList.wanted = "";
  guardList.rows.find(({ transition }) => transition.id === id)?.input.focus();
}

// The focus has not yet arrived anywhere when it leaves a field.
byId("guard-list").addEventListener("focusout", () => setTimeout(keepPlaceWhileTyping));
