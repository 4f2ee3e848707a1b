// @ts-check
/* global byId, element, ask, errorBox */
/* exported game */
"use strict";
/**
 * @typedef {[string, string][]} Fields
 * @typedef {{id: string, name: string, guard: string, values: ?Fields}} Offer
 * @typedef {{transition: string, values: Record<string, string>}} Move
 */

/** The token game. The server plays the whole run again each time, so an edit shows at once what it forbids. */
const game = (() => {
  /** @type {{start: Record<string, string>, steps: Move[]}} */
  let run = { start: {}, steps: [] };
  /** @type {(frame: any) => void} */
  let onFrame = () => {};

  /** @param {string} title @param {Fields} fields @param {string} action @param {(values: Record<string, string>) => object} toRun @returns {HTMLElement} */
  function form(title, fields, action, toRun) {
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
      const fault = reply?.error ?? (reply?.refusal && { message: reply.refusal, remedy: "give other values" });
      card.querySelector(".error")?.remove();
      if (fault) return card.append(errorBox(fault));
      if (!reply) return;
      run = attempt;
      draw(reply);
      byId("game").querySelector("button")?.focus();
    };
    return card;
  }

  /** @param {Offer} offer @returns {HTMLElement} */
  function offerCard({ id, name, guard, values }) {
    const card = form(name, values ?? [], "Fire", (typed) => ({ steps: [...run.steps, { transition: id, values: typed }] }));
    if (guard !== "true") card.firstElementChild?.after(element("code", guard));
    if (!values) card.lastElementChild?.replaceWith(element("p", "Its guard is false.", "fails"));
    return card;
  }

  /** @param {any} state @returns {void} */
  function draw(state) {
    run.steps = run.steps.slice(0, state.played.length);
    /** @type {Offer[]} */
    const offers = state.offers;
    const ending = state.final ? element("p", "The case has finished.", "holds") : element("p", "Nothing can fire: the case is stuck.", "fails");
    const [played, values] = [element("ol", ""), element("table", "")];
    for (const name of state.played) played.append(element("li", name));
    for (const cells of /** @type {Fields} */ (state.values)) values.appendChild(element("tr", "")).append(...cells.map((text) => element("td", text)));
    byId("game").replaceChildren(
      ...(state.refusal ? [errorBox({ message: state.refusal, remedy: "the run was taken back to before that step" })] : []),
      ...(state.final || offers.every((offer) => !offer.values) ? [ending] : []),
      ...(state.played.length === 0 && state.inputs.length > 0 ? [form("Inputs of the case", state.inputs, "Set", (start) => ({ start }))] : []),
      ...offers.map(offerCard),
      played,
      values,
    );
    byId("take-back").toggleAttribute("disabled", run.steps.length === 0);
    onFrame(state);
  }

  /** @returns {Promise<void>} */
  async function refresh() {
    const reply = await ask("play", run);
    if (reply?.error) byId("game").replaceChildren(errorBox(reply.error));
    else if (reply) draw(reply);
  }

  /** @returns {void} */
  const forget = () => void (run = { start: {}, steps: [] });
  byId("restart").onclick = () => (forget(), refresh());
  byId("take-back").onclick = () => (run.steps.pop(), refresh());
  return {
    forget,
    /** @param {(frame: any) => void} show @returns {Promise<void>} */
    resume: (show) => ((onFrame = show), refresh()),
  };
})();
