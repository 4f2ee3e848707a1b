// The token game. The server plays the whole run again each time, so an edit shows at once what it forbids.
import { byId, element } from "../viewer/dom.js";
import { errorBox } from "./cards.js";
import { ask } from "./server.js";
/** @import { Game, GameState, Offer } from "../types/workbench.js" */

/** @type {Game} */
let run = { start: {}, steps: [] };
/** @type {(state: GameState) => void} */
let onGameState = () => {};

/** @param {string} title @param {GameState["inputs"]} fields @param {string} action @param {(values: Record<string, string>) => Partial<Game>} toRun @returns {HTMLElement} */
function valuesForm(title, fields, action, toRun) {
  const card = element("form", "", "card");
  const inputs = fields.map(([name, value]) => {
    const [label, input] = [element("label", name), Object.assign(document.createElement("input"), { value })];
    label.append(input);
    return { name, label, input };
  });
  card.append(element("b", title), ...inputs.map(({ label }) => label), element("div", ""), element("button", action));
  card.onsubmit = async (event) => {
    event.preventDefault();
    const attempt = { ...run, ...toRun(Object.fromEntries(inputs.map(({ name, input }) => [name, input.value]))) };
    const reply = await ask("play", attempt);
    card.querySelector(".error")?.remove();
    if (!reply) return;
    if ("error" in reply) return card.append(errorBox(reply.error));
    if (reply.refusal) return card.append(errorBox({ message: reply.refusal, remedy: "give other values" }));
    run = attempt;
    drawGame(reply);
    byId("game").querySelector("button")?.focus();
  };
  return card;
}

/** @param {Offer} offer @returns {HTMLElement} */
function offerCard({ id, name, guard, values }) {
  const card = valuesForm(name, values ?? [], "Fire", (typed) => ({ steps: [...run.steps, { transition: id, values: typed }] }));
  if (guard !== "true") card.firstElementChild?.after(element("code", guard));
  if (!values) card.lastElementChild?.replaceWith(element("p", "Its guard is false.", "fails"));
  return card;
}

/** @param {GameState} state @returns {void} */
function drawGame(state) {
  run.steps = run.steps.slice(0, state.played.length);
  const { offers } = state;
  const ending = state.final ? element("p", "The case has finished.", "holds") : element("p", "Nothing can fire: the case is stuck.", "fails");
  const [played, values] = [element("ol", ""), element("table", "")];
  for (const name of state.played) played.append(element("li", name));
  for (const cells of state.values) values.appendChild(element("tr", "")).append(...cells.map((text) => element("td", text)));
  byId("game").replaceChildren(
    ...(state.refusal ? [errorBox({ message: state.refusal, remedy: "the run was taken back to before that step" })] : []),
    ...(state.final || offers.every((offer) => !offer.values) ? [ending] : []),
    ...(state.played.length === 0 && state.inputs.length > 0 ? [valuesForm("Inputs of the case", state.inputs, "Set", (start) => ({ start }))] : []),
    ...offers.map(offerCard),
    played,
    values,
  );
  byId("take-back").toggleAttribute("disabled", run.steps.length === 0);
  onGameState(state);
}

/** @returns {Promise<void>} */
async function refreshGame() {
  const reply = await ask("play", run);
  if (!reply) return;
  if ("error" in reply) byId("game").replaceChildren(errorBox(reply.error));
  else drawGame(reply);
}

/** @returns {void} */
export function resetGame() {
  run = { start: {}, steps: [] };
}

/** @param {(state: GameState) => void} show @returns {Promise<void>} */
export function resumeGame(show) {
  onGameState = show;
  return refreshGame();
}

byId("restart").onclick = () => (resetGame(), refreshGame());
byId("take-back").onclick = () => (run.steps.pop(), refreshGame());
