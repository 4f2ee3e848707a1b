// The token game. The server plays the whole run again each time, so an edit shows at once what it forbids.
import { byId, element } from "../viewer/dom.js";
import { redraw } from "./controls.js";
import { failureBox } from "./failures.js";
import { answerTo, replyTo } from "./questions.js";
/** @import { GameState, Offer } from "../types/workbench.js" */
/** @import { Page } from "./controls.js" */

const MOST_OFFERS = 40;
const READINESS_ORDER = ["enabled", "unknown", "blocked"];
/** The names of the inputs whose fields are drawn, and their document. The fields stay while an answer is on its way. */
let drawnInputs = "";

/** @param {string} name @param {string} value @returns {{label: HTMLElement, input: HTMLInputElement}} */
function valueField(name, value) {
  const [label, input] = [element("label", name), Object.assign(element("input", ""), { name, value, spellcheck: false })];
  label.append(input);
  return { label, input };
}

/** @param {string} text @returns {HTMLElement} */
const refusalLine = (text) => Object.assign(element("p", text, "error fails"), { role: "alert" });

/** A step that was refused keeps its typed values, and shows why.
 * @param {Page} page @param {GameState} game @param {Offer} offer @returns {HTMLElement} */
function offerCard({ state, dispatch }, game, { id, name, guard, readiness, values }) {
  const attempt = state.tools.game.steps[game.played.length];
  const typed = game.refusal !== null && attempt?.transition === id ? attempt.values : null;
  const card = element("form", "", "card");
  card.append(element("b", name), ...(guard ? [element("code", guard)] : []));
  const fields = readiness === "blocked" ? [] : values.map(([variable, value]) => valueField(variable, typed?.[variable] ?? value));
  card.append(...fields.map(({ label }) => label));
  if (typed && game.refusal) card.append(refusalLine(game.refusal));
  if (readiness === "unknown") card.append(element("p", "No values were found for its guard. Try your own.", "unknown"));
  card.append(readiness === "blocked" ? element("p", "Its guard is false.", "fails") : element("button", "Fire"));
  card.onsubmit = (event) => {
    event.preventDefault();
    // The card is about to be replaced, so the focus waits on the tab for the next one.
    byId("game").focus();
    dispatch({ type: "fire", transition: id, values: Object.fromEntries(fields.map(({ input }) => [input.name, input.value])) });
  };
  return card;
}

/** @param {Page} page @param {GameState} game @returns {HTMLElement[]} */
function gameContent(page, game) {
  if (game.inputRefusal !== null) return [refusalLine(game.inputRefusal)];
  const offers = [...game.offers].sort((a, b) => READINESS_ORDER.indexOf(a.readiness) - READINESS_ORDER.indexOf(b.readiness)).slice(0, MOST_OFFERS);
  const refused = page.state.tools.game.steps[game.played.length]?.transition;
  const [played, values] = [element("ol", ""), element("table", "")];
  played.append(...game.played.map((name) => element("li", name)));
  for (const cells of game.values) values.appendChild(element("tr", "")).append(...cells.map((text) => Object.assign(element("td", text), { dir: "auto" })));
  return [
    ...(game.refusal !== null && !offers.some(({ id }) => id === refused) ? [refusalLine(`The run stops here: ${game.refusal}`)] : []),
    ...(game.ending ? [element("p", game.ending.sentence, `ending ${game.ending.isProper ? "holds" : "fails"}`)] : []),
    ...offers.map((offer) => offerCard(page, game, offer)),
    ...(offers.length < game.offers.length ? [element("p", `These are ${offers.length} of ${game.offers.length} transitions that have their tokens.`, "hint")] : []),
    played,
    values,
  ];
}

/** Each keystroke sets the input, so nothing that is typed is left behind.
 * @param {Page} page @param {?GameState} game @returns {void} */
function drawInputs({ state, dispatch }, game) {
  const names = JSON.stringify([state.work.document, game?.inputs.map(([name]) => name)]);
  if (game && names !== drawnInputs) {
    drawnInputs = names;
    const fields = game.inputs.map(([name, value]) => valueField(name, state.tools.game.inputs[name] ?? value));
    for (const { input } of fields) input.oninput = () => dispatch({ type: "set-input", name: input.name, value: input.value });
    byId("inputs").replaceChildren(element("b", "Inputs of the case"), ...fields.map(({ label }) => label));
  }
  byId("inputs").hidden = !drawnInputs.startsWith(`[${state.work.document},`) || byId("inputs").children.length < 2;
}

/** @param {Page} page @returns {void} */
export function drawGame(page) {
  const [reply, game, panel] = [replyTo(page.state, "play"), answerTo(page.state, "play"), byId("game")];
  drawInputs(page, game);
  redraw(panel, [reply], () => (game ? gameContent(page, game) : reply && "error" in reply ? [failureBox(page, reply.error)] : []));
  const card = panel.querySelector("form:has(.error)") ?? panel;
  if (document.activeElement === panel) /** @type {?HTMLElement} */ (card.querySelector("input, button"))?.focus();
  for (const id of ["take-back", "restart"]) byId(id).toggleAttribute("disabled", page.state.tools.game.steps.length === 0);
}
