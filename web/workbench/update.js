// The next state after an action. This is a pure function, and the only place where the state changes.
import { applyCard, changedFields, changesKey, keepEdit, placements, rebaseEdits, restoreTransition, typeGuard, typeText, unsavedChanges } from "./edits.js";
import { versionOf } from "./placement.js";
import { answerTo, questionsOf } from "./questions.js";
import { freshTools, listedOutline, openFile, withWork } from "./state.js";
/** @import { Game } from "../types/workbench.js" */
/** @import { Action, Notice, SavedFile, State, Tools, Work } from "./state.js" */

/** The options and the log that a newly opened net starts with. What was set for another net does not carry over.
 * @param {State} state @param {Work["source"]} net @returns {Pick<Work, "options" | "log">} */
function startingPoint({ session, work }, net) {
  if (work.source === null) return work;
  if (net === "disk" || session.path === null) return session;
  const forEngine = session.fields.filter(({ flag, isForEngine }) => isForEngine && flag in session.options);
  return { options: Object.fromEntries(forEngine.map(({ flag }) => [flag, session.options[flag]])), log: null };
}

/** @param {State} state @param {Extract<Action, {type: "open"}>} action @returns {State} */
function openFiles(state, action) {
  const { net, log, notices } = action;
  // The server may have lost the file, so the same one again is a reason to ask again.
  const isOpenAlready = net !== null && net !== "disk" && JSON.stringify(net) === JSON.stringify(state.work.source);
  if (net === null || isOpenAlready) {
    const waiting = log && state.work.source === null ? [{ text: `${log.name} will be replayed once there is a net.` }] : [];
    return { ...(log ? withWork(state, { log }) : state), answers: isOpenAlready ? {} : state.answers, notices: [...notices, ...waiting] };
  }
  const unsaved = [...unsavedChanges(state), ...changedFields(state).map(({ label }) => `the option ${label}`)];
  if (unsaved.length > 0 && !action.isConfirmed) {
    const question = `Open ${net === "disk" ? state.disk.file?.name : net.name}? These changes are in no file:`;
    return { ...state, prompt: { question, lines: unsaved, label: "Open it, and leave them", action: { ...action, isConfirmed: true } } };
  }
  const [start, document] = [startingPoint(state, net), state.serial + 1];
  const work = { document, source: net, log: log ?? start.log, options: start.options, edits: [], text: null };
  return { ...withWork(state, work), serial: document, notices, prompt: null };
}

/** @param {State} state @param {Extract<Action, {type: "disk"}>} action @returns {State} */
function followDisk(state, { file, failure }) {
  const before = state.disk.file;
  if (file === null || file.id === before?.id) {
    return JSON.stringify(failure) === JSON.stringify(state.disk.failure) ? state : { ...state, disk: { file: before, failure } };
  }
  /** @type {Notice} */
  const notice = state.work.source === "disk"
    ? { text: `${file.name} has changed on disk, and was read again.` }
    : { text: `${file.name} has changed on disk.`, offer: { label: "Open it", action: { type: "open", net: "disk", log: null, notices: [] } } };
  return { ...state, disk: { file, failure: null }, undoGroup: "", notices: before ? [notice] : state.notices };
}

/** @param {State} state @param {string} flag @param {string} value @param {string} [undoGroup] @returns {State} */
function setOption(state, flag, value, undoGroup = `option ${flag}`) {
  const others = Object.entries(state.work.options).filter(([other]) => other !== flag);
  return withWork(state, { options: Object.fromEntries(value === "" ? others : [...others, [flag, value]]) }, undoGroup);
}

/** The marking that a click on a place changes. While the net lacks one, the user need not ask for that.
 * @param {State} state @returns {Tools["picking"]} */
export function pickingOf(state) {
  const flag = answerTo(state, "soundness")?.failure?.flag;
  const isMissing = (flag === "initial" || flag === "final") && !(flag in state.work.options);
  return isMissing && state.tools.picking?.flag !== flag ? { flag, isOneMarking: flag === "initial" } : state.tools.picking;
}

/** The entries of the markings in an option, such as `p1` and `p2=2`.
 * @param {State} state @param {string} flag @returns {string[]} */
const markingEntries = (state, flag) => (state.work.options[flag] ?? "").split(/[\n,]/).map((entry) => entry.trim()).filter((entry) => entry !== "" && entry !== "sinks");

/** @param {string} entry @param {{id: string, inMarking: string}} place @returns {boolean} */
const namesPlace = (entry, place) => [place.inMarking, place.id].includes(entry.replace(/\s*=\s*\d+$/, ""));

/** The ids of the places in the marking that is being picked.
 * @param {State} state @returns {string[]} */
export function pickedPlaces(state) {
  const entries = state.tools.picking ? markingEntries(state, state.tools.picking.flag) : [];
  return (listedOutline(state)?.places ?? []).filter((place) => entries.some((entry) => namesPlace(entry, place))).map(({ id }) => id);
}

/** @param {State} state @param {string} id @returns {State} */
function pickPlace(state, id) {
  const [picking, place] = [pickingOf(state), listedOutline(state)?.places.find((candidate) => candidate.id === id)];
  if (!picking || !place) return state;
  const entries = markingEntries(state, picking.flag);
  const others = entries.filter((entry) => !namesPlace(entry, place));
  const value = (others.length < entries.length ? others : [...entries, place.inMarking]).join(picking.isOneMarking ? "," : "\n");
  return withTools(setOption(state, picking.flag, value, ""), { picking });
}

/** Makes the picked places one final marking, or one each.
 * @param {State} state @param {boolean} isOneMarking @returns {State} */
function joinPlaces(state, isOneMarking) {
  const value = markingEntries(state, "final").join(isOneMarking ? "," : "\n");
  return withTools(value === "" ? state : setOption(state, "final", value, ""), { picking: { flag: "final", isOneMarking } });
}

/** @param {State} state @param {Partial<Tools>} tools @returns {State} */
const withTools = (state, tools) => ({ ...state, tools: { ...state.tools, ...tools } });

/** @param {State} state @param {Partial<Game>} game @returns {State} */
const withGame = (state, game) => withTools(state, { game: { ...state.tools.game, ...game } });

/** The steps of the game, without one that was refused and those after it.
 * @param {State} state @returns {Game["steps"]} */
const playedSteps = (state) => state.tools.game.steps.slice(0, answerTo(state, "play")?.played.length);

/** Undo or Redo. It says so if the step changes nothing, since the file has taken it over.
 * @param {State} state @param {Pick<State, "work" | "past" | "future">} history @returns {State} */
function travel(state, history) {
  const next = { ...state, ...history, undoGroup: "", notices: [] };
  const [from, to] = [state.work, next.work];
  const isOnlyAboutEdits = from.document === to.document && from.options === to.options && from.log === to.log && from.text === to.text;
  const isSaved = (/** @type {State} */ which) => placements(which).every(({ status }) => status === "saved");
  if (!isOnlyAboutEdits || changesKey(next) !== changesKey(state) || !isSaved(state) || !isSaved(next)) return next;
  return { ...next, notices: [{ text: "That step is in the file on disk now, so nothing has changed here." }] };
}

/** @param {State} state @param {SavedFile} file @returns {State} */
function noteDownload(state, file) {
  const quoted = (/** @type {string} */ word) => (/^[\w./,=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const flags = state.session.fields.filter(({ flag, isForEngine }) => flag in state.work.options && !isForEngine)
    .flatMap(({ flag }) => state.work.options[flag].split("\n").filter((line) => line.trim() !== "").map((line) => `--${flag} ${quoted(line.trim())}`));
  const command = ["dpn-verify soundness", quoted(file.name), ...flags, ...(state.work.log ? ["--log", quoted(state.work.log.name)] : [])].join(" ");
  const notices = flags.length > 0 ? [{ text: `The file does not hold the options of this page. For the same verdict, run: ${command}` }] : state.notices;
  return { ...state, prompt: null, saved: file, undoGroup: "", notices };
}

/** @param {State} state @param {Action} action @returns {State} */
function react(state, action) {
  const { work, past, future } = state;
  switch (action.type) {
    case "disk": return followDisk(state, action);
    case "connection": return action.isConnected === state.isConnected ? state : { ...state, isConnected: action.isConnected };
    case "answer": {
      const { slot, question, reply } = action;
      return questionsOf(state).bySlot.get(slot) === question ? { ...state, answers: { ...state.answers, [slot]: { question, reply } } } : state;
    }
    case "open": return openFiles(state, action);
    case "forget-log": return withWork(state, { log: null });
    case "type-guard": return typeGuard(state, action.id, action.guard);
    case "type-text": return typeText(state, action.content);
    case "set-option": return setOption(state, action.flag, action.value);
    case "pick-place": return pickPlace(state, action.id);
    case "join-places": return joinPlaces(state, action.isOneMarking);
    case "restore": return restoreTransition(state, action.id);
    case "keep-edit": return keepEdit(state, action.serial, action.id);
    case "drop-edit": return withWork(state, { edits: work.edits.filter(({ serial }) => serial !== action.serial) });
    case "keep-text": return work.text ? withWork(state, { text: { ...work.text, base: openFile(state)?.id ?? "" } }) : state;
    case "drop-text": return withWork(state, { text: null });
    case "apply": return applyCard(state, action.slot);
    case "undo": return past.length === 0 ? state : travel(state, { work: past[past.length - 1], past: past.slice(0, -1), future: [work, ...future] });
    case "redo": return future.length === 0 ? state : travel(state, { work: future[0], past: [...past, work], future: future.slice(1) });
    case "set-tools": return withTools(state, action.tools);
    case "fire": return withGame(state, { steps: [...playedSteps(state), { transition: action.transition, values: action.values }] });
    case "set-input": return withGame(state, { inputs: { ...state.tools.game.inputs, [action.name]: action.value } });
    case "take-back": return withGame(state, { steps: playedSteps(state).slice(0, -1) });
    case "restart": return withGame(state, { steps: [] });
    case "save": return action.file.edits === null ? state : noteDownload(state, action.file);
    case "notify": return { ...state, notices: action.notices };
    case "prompt": return { ...state, prompt: action.prompt };
  }
}

/** Restores what must hold after any action: the tools and the edits belong to the open file.
 * @param {State} state @returns {State} */
function reconciled(state) {
  const { document } = state.work;
  let next = state.tools.document === document ? state : { ...state, tools: freshTools(document) };
  const outline = answerTo(next, "outline");
  if (!outline) return next;
  if (listedOutline(next) !== outline) next = { ...next, listed: { document, outline } };
  if (next.tools.game.version !== versionOf(outline)) next = withTools(next, { game: { ...next.tools.game, version: versionOf(outline), steps: [] } });
  // A text that cannot be read can only be mended as a whole.
  if (outline.failure && outline.text !== null && next.tools.tab === "guards") next = withTools(next, { tab: "text" });
  if (outline.text === null && next.tools.tab === "text") next = withTools(next, { tab: "guards" });
  return rebaseEdits(next, outline);
}

/** @param {State} state @param {Action} action @returns {State} */
export const update = (state, action) => reconciled(react(state, action));
