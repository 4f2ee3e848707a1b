// The messages above the workbench: what has happened, and each edit that waits for the user's decision.
import { byId, element } from "../viewer/dom.js";
import { button, redraw } from "./controls.js";
import { placements } from "./edits.js";
import { failureBox } from "./failures.js";
import { isSetAside } from "./placement.js";
import { hasTextClash, listedOutline, openFile } from "./state.js";
/** @import { Page } from "./controls.js" */
/** @import { Placement } from "./placement.js" */
/** @import { Notice } from "./state.js" */

const MOST_CANDIDATES = 12;

/** @param {string} className @param {...(Node | string)} content @returns {HTMLElement} */
function banner(className, ...content) {
  const box = element("div", "", `notice ${className}`);
  box.append(...content);
  return box;
}

/** @param {Page} page @param {Notice} notice @returns {HTMLElement} */
function noticeBanner(page, notice) {
  const { text, failure, offer } = notice;
  const dismiss = button("Close", () => page.dispatch({ type: "notify", notices: page.state.notices.filter((other) => other !== notice) }));
  return banner("", text, ...(offer ? [button(offer.label, () => page.dispatch(offer.action))] : []), dismiss, ...(failure ? [failureBox(page, failure)] : []));
}

/** @param {string} whose @param {string} guard @returns {HTMLElement} */
function guardLine(whose, guard) {
  const line = element("p", `${whose}: `);
  line.append(element("code", guard.trim() || "no guard"));
  return line;
}

/** @param {Page} page @param {Placement} placement @returns {HTMLElement} */
function editBanner({ state, dispatch }, { edit, status, transition, candidates }) {
  const { serial, anchor: { transition: { name, location } } } = edit;
  const yours = edit.isRemoved ? element("p", "Yours: removed by a repair") : guardLine("Yours", edit.guard);
  const keepAt = (/** @type {string} */ label, /** @type {string} */ id) => button(label, () => dispatch({ type: "keep-edit", serial, id }));
  const drop = (/** @type {string} */ label) => button(label, () => dispatch({ type: "drop-edit", serial }));
  if (transition) {
    const keep = transition.isEditable || edit.isRemoved ? [keepAt("Keep mine", transition.id)] : [];
    const title = element("b", `Clash: the file has changed ${transition.name}, which you have edited. The verdict is on the file's guard.`);
    return banner(status, title, guardLine("The file's", transition.guard), yours, ...keep, drop("Take the file's"));
  }
  if (candidates.length > 0) {
    const choices = candidates.slice(0, MOST_CANDIDATES).map((candidate) => keepAt(`${candidate.name}, ${candidate.location}`, candidate.id));
    const title = element("b", `Where does your edit of ${name}, ${location}, belong now? It is left out until you choose.`);
    return banner(status, title, yours, ...choices, drop("Discard it"));
  }
  const cause = listedOutline(state)?.failure ? "the file cannot be read" : "the file does not have this transition";
  return banner(status, element("b", `Your edit of ${name} is left out for as long as ${cause}.`), yours, drop("Discard it"));
}

/** @param {Page} page @returns {HTMLElement} */
function textBanner({ state, dispatch }) {
  const mine = element("details", "");
  mine.append(element("summary", "Your text"), element("pre", state.work.text?.content ?? ""));
  const title = element("b", "Clash: the file has changed, and you have edited its text. The verdict is on the file.");
  return banner("clash", title, mine, button("Keep mine", () => dispatch({ type: "keep-text" })), button("Take the file's", () => dispatch({ type: "drop-text" })));
}

/** @param {Page} page @param {boolean} isStored Whether the work would survive a reload. @returns {void} */
export function drawNotices(page, isStored) {
  const { state } = page;
  const { notices, isConnected, disk, work, session } = state;
  const diskFailure = work.source === "disk" ? disk.failure : null;
  redraw(byId("notices"), [notices, isConnected, diskFailure, isStored], () => [
    ...(isConnected ? [] : [banner("trouble", "The server does not answer, so nothing is checked or downloaded. Your edits stay in this tab. Start `dpn-verify serve` again, with the same file and ", element("code", `--port ${location.port}`), ", and open its address in this tab.")]),
    ...(diskFailure ? [banner("trouble", `${session.path} is gone, or cannot be read${disk.file ? ". This is its last version" : ""}.`, failureBox(page, diskFailure, { withPlace: false }))] : []),
    ...(isStored ? [] : [banner("trouble", "The browser cannot keep your edits through a reload. Download the model first.")]),
    ...notices.map((notice) => noticeBanner(page, notice)),
  ]);
  const waiting = placements(state).filter(isSetAside);
  const hasClash = hasTextClash(state) && openFile(state) !== null;
  redraw(byId("decisions"), [hasClash && work.text, listedOutline(state), ...waiting.flatMap(({ edit, status }) => [edit, status])], () => [
    ...(hasClash ? [textBanner(page)] : []),
    ...waiting.map((placement) => editBanner(page, placement)),
  ]);
}
