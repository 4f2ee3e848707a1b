// The verdict, the answer to a property, the viewer, and why any of them is missing.
import { byId, element, field } from "../viewer/dom.js";
import { mountViewer } from "../viewer/viewer.js";
import { button, redraw, reveal } from "./controls.js";
import { failureBox, withFieldLinks } from "./failures.js";
import { focusGuard } from "./guards.js";
import { answerTo, replyTo, shownSlot } from "./questions.js";
import { listedOutline } from "./state.js";
import { focusPosition } from "./text.js";
import { pickedPlaces, pickingOf } from "./update.js";
/** @import { CaseReply, Failure, GameState } from "../types/workbench.js" */
/** @import { Viewer } from "../viewer/viewer.js" */
/** @import { Page } from "./controls.js" */
/** @import { State } from "./state.js" */

const VERDICT_CLASSES = { sound: "holds", unsound: "fails", unknown: "unknown" };

/** What the viewer was last mounted for. */
const mounted = {
  /** @type {?Viewer} */
  viewer: null,
  document: 0,
  markup: "",
  /** @type {?GameState} */
  game: null,
  /** @type {?CaseReply} */
  found: null,
  isPlaying: false,
};

/** Why the present state has no verdict, if that is known.
 * @param {State} state @returns {?Failure} */
function reasonForNoVerdict(state) {
  const reply = replyTo(state, "soundness") ?? replyTo(state, "outline");
  return !reply ? null : "error" in reply ? reply.error : "verdict" in reply ? reply.failure : null;
}

/** @param {State} state @returns {void} */
function drawVerdict(state) {
  const verdict = answerTo(state, "soundness")?.verdict;
  const isWaiting = state.isConnected && !reasonForNoVerdict(state) && !(state.work.source === "disk" && state.disk.failure && !state.disk.file);
  byId("verdict").textContent = verdict?.toUpperCase() ?? (state.work.source === null ? "" : isWaiting ? "checking…" : "NO VERDICT");
  byId("verdict").className = verdict ? VERDICT_CLASSES[verdict] : isWaiting ? "waiting" : "unknown";
}

/** An error stands by its field while that is in the open tab, and otherwise above the picture with a link to it.
 * @param {Page} page @returns {void} */
function drawProblems(page) {
  const { state, dispatch } = page;
  const { tab } = state.tools;
  const [failure, logFailure] = [reasonForNoVerdict(state), answerTo(state, "soundness")?.logFailure];
  const isByItsField = failure?.transition ? tab === "guards" : Boolean(failure?.flag) && tab === "options";
  redraw(byId("problem"), [failure, logFailure, tab], () => {
    const boxes = logFailure ? [failureBox(page, logFailure, { more: [element("p", "The verdict is without this log.")] })] : [];
    if (!failure || isByItsField) return boxes;
    const { transition, flag, position } = failure;
    const isInText = position && !flag && typeof listedOutline(state)?.text === "string" && (tab === "text" || !transition);
    /** @type {?() => void} */
    const goThere = isInText ? () => focusPosition(dispatch, position)
      : transition ? () => focusGuard(dispatch, transition)
      : flag ? () => reveal(dispatch, "options", `option-${flag}`) : null;
    return [failureBox(page, failure, { more: goThere ? [button("Go there", goThere, "link")] : [] }), ...boxes];
  });
}

/** @param {Page} page @returns {void} */
function drawPicking({ state, dispatch }) {
  const picking = pickingOf(state);
  byId("picking").hidden = !picking;
  redraw(byId("picking"), [picking?.flag, picking?.isOneMarking, state.tools.picking === null], () => {
    if (!picking) return [];
    const done = state.tools.picking ? [button("Done", () => dispatch({ type: "set-tools", tools: { picking: null } }))] : [];
    if (picking.flag === "initial") return ["Click the places that hold a token at the start. ", ...done];
    const meaning = element("select", "");
    meaning.append(new Option("each by itself", "", false, !picking.isOneMarking), new Option("all together", "together", false, picking.isOneMarking));
    meaning.setAttribute("aria-label", "How the places make up the end");
    meaning.onchange = () => dispatch({ type: "join-places", isOneMarking: meaning.value !== "" });
    return ["Click the places in which a case ends, ", meaning, " ", ...done];
  });
}

/** The markup for the open tab; `null` while there is none for the present state.
 * @param {State} state @returns {?string} */
const currentMarkup = (state) => answerTo(state, shownSlot(state))?.view ?? null;

/** Notes and reasons name flags, which become links to their fields.
 * @param {Page} page @returns {void} */
function linkFlags(page) {
  for (const part of byId("viewer").querySelectorAll("header li, section td")) {
    if (part.children.length === 0 && part.textContent?.includes("--")) part.replaceChildren(...withFieldLinks(page, part.textContent));
  }
}

/** The server has escaped all of the user's text in the markup.
 * @param {Page} page @param {() => State} currentState @returns {void} */
function drawViewer(page, currentState) {
  const { state, dispatch } = page;
  if (mounted.document !== state.work.document) {
    mounted.viewer?.dispose();
    Object.assign(mounted, { viewer: null, document: state.work.document, markup: "" });
    byId("viewer").replaceChildren();
  }
  const [markup, isPlaying] = [currentMarkup(state), state.tools.tab === "play"];
  if (markup !== null && (markup !== mounted.markup || (mounted.isPlaying && !isPlaying))) {
    byId("viewer").innerHTML = markup;
    linkFlags(page);
    const viewer = mountViewer(mounted.viewer, {
      onPickTransition: (id) => currentState().tools.tab === "guards" && focusGuard(dispatch, id),
      onPickPlace: (id) => dispatch({ type: "pick-place", id }),
      onPickExample: () => dispatch({ type: "set-tools", tools: { caseId: "" } }),
    });
    Object.assign(mounted, { viewer, markup, game: null, found: null, isPlaying: false });
  }
  const game = markup === null ? null : answerTo(state, "play");
  if (isPlaying && (game !== mounted.game || !mounted.isPlaying)) mounted.viewer?.play(game ?? { tokens: [], fired: null });
  Object.assign(mounted, { game, isPlaying: isPlaying || mounted.isPlaying });
  const found = answerTo(state, "case");
  if (found !== mounted.found) mounted.viewer?.showCase(found?.table ?? null);
  mounted.found = found;
  mounted.viewer?.choosePlaces(pickedPlaces(state));
  byId("viewer").classList.toggle("outdated", markup === null);
  byId("old-picture").hidden = markup !== null || mounted.markup === "" || !reasonForNoVerdict(state);
}

/** @param {Page} page @returns {void} */
function drawAnswer(page) {
  const { property } = page.state.tools;
  const reply = replyTo(page.state, "check");
  if (field("property").value !== property) field("property").value = property;
  redraw(byId("answer"), [reply], () => {
    if (!reply) return [];
    return ["error" in reply ? failureBox(page, reply.error, { withPlace: reply.error.file !== null }) : element("span", reply.outcome.toUpperCase(), reply.outcome)];
  });
}

/** @param {Page} page @param {() => State} currentState @returns {void} */
export function drawResults(page, currentState) {
  drawVerdict(page.state);
  drawProblems(page);
  drawPicking(page);
  drawAnswer(page);
  drawViewer(page, currentState);
}
