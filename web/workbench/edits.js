// The steps of `update` that change the guards or the text of the model.
import { anchorOf, isSetAside, placeEdits, rebased } from "./placement.js";
import { answerTo, questionsOf } from "./questions.js";
import { hasTextClash, listedOutline, openFile, withWork } from "./state.js";
/** @import { Card, Field, Outline } from "../types/workbench.js" */
/** @import { Edit, Placement } from "./placement.js" */
/** @import { State } from "./state.js" */

/** Where the edits stand in the outline that is listed.
 * @param {State} state @returns {Placement[]} */
export function placements(state) {
  const outline = listedOutline(state);
  return outline ? placeEdits(state.work.edits, outline) : [];
}

/** Identifies the changes that a download would hold.
 * @param {State} state @returns {string} */
export function changesKey(state) {
  const { net, text, guards, removed } = questionsOf(state).draft ?? {};
  return JSON.stringify([net?.id, text, guards, removed]);
}

/** What exists only in this page: one phrase for each change that is neither in the file nor in the last download.
 * @param {State} state @returns {string[]} */
export function unsavedChanges(state) {
  const { work, saved } = state;
  const isDownloaded = saved?.edits === changesKey(state);
  const outline = answerTo(state, "outline");
  const isUnsaved = (/** @type {Placement} */ placement) => isSetAside(placement) || (placement.status === "applied" && !isDownloaded);
  const edits = outline ? placeEdits(work.edits, outline).filter(isUnsaved).map(({ edit }) => edit) : work.edits;
  const phrases = edits.map(({ anchor, isRemoved }) => `the ${isRemoved ? "removal" : "guard"} of ${anchor.transition.name}`);
  return work.text && (!isDownloaded || hasTextClash(state)) ? ["the text of the net", ...phrases] : phrases;
}

/** The fields that the user has set otherwise than the command line did. No download holds them.
 * @param {State} state @returns {Field[]} */
export const changedFields = ({ session, work }) => session.fields.filter(({ flag }) => flag in work.options && work.options[flag] !== session.options[flag]);

/** The edits with one transition changed. An edit that says what the file says is dropped.
 * @param {State} state @param {Outline} outline @param {string} id @param {Partial<Edit>} change @returns {State} */
function withEdit(state, outline, id, change) {
  const transition = outline.transitions.find((candidate) => candidate.id === id);
  if (!transition) return state;
  const placed = placeEdits(state.work.edits, outline).find((placement) => placement.transition === transition);
  const serial = state.serial + 1;
  const fresh = { serial, anchor: anchorOf(outline, transition), base: transition.guard, guard: transition.guard, isRemoved: false };
  // An edit that clashes stays, to be settled by the user.
  const replaced = placed?.status === "clash" ? undefined : placed?.edit;
  const edit = { ...fresh, guard: replaced?.guard ?? fresh.guard, ...change };
  const others = state.work.edits.filter((other) => other !== replaced);
  return { ...state, serial, work: { ...state.work, edits: edit.guard === edit.base && !edit.isRemoved ? others : [...others, edit] } };
}

/** The keystroke goes to the transition that its field showed, even if the file has changed a moment ago.
 * @param {State} state @param {string} id @param {string} guard @returns {State} */
export function typeGuard(state, id, guard) {
  const outline = listedOutline(state);
  const clashing = placements(state).find(({ status, transition }) => status === "clash" && transition?.id === id)?.edit;
  // A clash can arrive in the middle of a word. The rest of it goes to the same edit, which stays set aside.
  if (clashing) return withWork(state, { edits: state.work.edits.map((edit) => (edit === clashing ? { ...edit, guard } : edit)) }, `guard ${id}`);
  return outline ? withEdit(withWork(state, {}, `guard ${id}`), outline, id, { guard }) : state;
}

/** Takes back the removal of a transition. An edit of its guard stays.
 * @param {State} state @param {string} id @returns {State} */
export function restoreTransition(state, id) {
  const outline = listedOutline(state);
  return outline ? withEdit(withWork(state, {}), outline, id, { isRemoved: false }) : state;
}

/** The card in a slot, if it is about the present state.
 * @param {State} state @param {string} slot @returns {?Card} */
export const cardIn = (state, slot) => (slot === "soundness" ? answerTo(state, slot)?.fix : answerTo(state, /** @type {`repair/0`} */ (slot))?.card) ?? null;

/** @param {State} state @param {string} slot @returns {State} */
export function applyCard(state, slot) {
  const [card, outline] = [cardIn(state, slot), answerTo(state, "outline")];
  if (!card || !outline) return state;
  let next = withWork(state, {});
  for (const { id, after } of card.guards) next = withEdit(next, outline, id, { guard: after });
  for (const { id } of card.removed) next = withEdit(next, outline, id, { isRemoved: true });
  return next;
}

/** The text with all edits in it. `null` while that is not known, or if the file is not in the text format.
 * @param {State} state @returns {?string} */
export function wholeText(state) {
  if (!placements(state).some(({ status }) => status === "applied")) {
    if (state.work.text && !hasTextClash(state)) return state.work.text.content;
    return answerTo(state, "outline")?.text ?? null;
  }
  return answerTo(state, "text")?.text ?? null;
}

/** The typed text holds the edits that were applied, so only those that are set aside remain.
 * @param {State} state @param {string} content @returns {State} */
export function typeText(state, content) {
  const file = openFile(state);
  if (state.work.text && hasTextClash(state)) return withWork(state, { text: { ...state.work.text, content } }, "text");
  if (!file || wholeText(state) === null) return state;
  const edits = placements(state).filter(isSetAside).map(({ edit }) => edit);
  return withWork(state, { text: { base: file.id, content }, edits }, "text");
}

/** Puts an edit that was set aside on this transition, in place of the file's guard.
 * @param {State} state @param {number} serial @param {string} id @returns {State} */
export function keepEdit(state, serial, id) {
  const outline = listedOutline(state);
  const [edit, transition] = [state.work.edits.find((candidate) => candidate.serial === serial), outline?.transitions.find((candidate) => candidate.id === id)];
  if (!outline || !edit || !transition) return state;
  const kept = { ...edit, anchor: anchorOf(outline, transition), base: transition.guard };
  return withWork(state, { edits: [...state.work.edits.filter((other) => other !== edit), kept] });
}

/** Brings the edits up to date with the file. That is no step of Undo.
 * @param {State} state @param {Outline} outline @returns {State} */
export function rebaseEdits(state, outline) {
  const { work, saved } = state;
  const file = openFile(state)?.id ?? "";
  if (work.text && hasTextClash(state)) {
    const { content } = work.text;
    const isInFile = outline.text === content || (saved?.id === file && saved.text === content);
    if (isInFile) return rebaseEdits({ ...state, work: { ...work, text: null } }, outline);
    if (saved?.id === file) return { ...state, work: { ...work, text: { content, base: file } } };
  }
  const edits = placeEdits(work.edits, outline).map((placement) => rebased(placement, outline, saved?.id === file && !work.text));
  return edits.every((edit, index) => edit === work.edits[index]) ? state : { ...state, work: { ...work, edits } };
}
