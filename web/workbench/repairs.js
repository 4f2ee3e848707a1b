// Repairs as cards. Apply takes the very answer that its card was drawn from.
import { byId, element, field } from "../viewer/dom.js";
import { button, redraw } from "./controls.js";
import { cardIn, placements } from "./edits.js";
import { failureBox, withFieldLinks } from "./failures.js";
import { answerTo, questionsOf, replyTo } from "./questions.js";
/** @import { Card } from "../types/workbench.js" */
/** @import { Page } from "./controls.js" */

const OUTCOME_SENTENCES = { unchanged: "There is nothing to repair.", repaired: "", impossible: "No repair was found.", unknown: "The search ended without a result." };

/** @param {Page} page @param {string} slot @param {Card} card @returns {HTMLElement[]} */
function cardContent({ state, dispatch }, slot, { guards, removed, costs, runs }) {
  const edited = placements(state).filter(({ status }) => status === "applied").map(({ transition }) => transition?.id);
  /** @type {HTMLElement[]} */
  const parts = removed.map(({ name, isActivity }) => element("p", `Removes ${isActivity ? "the activity " : ""}${name}`, "fails"));
  for (const { id, name, before, after, effect } of guards) {
    parts.push(element("p", edited.includes(id) ? `${name}, in place of your edit` : name, "changed-guard"));
    parts.push(element("del", before.trim() || "no guard"), element("code", after), element("p", `This ${effect}.`, "cost"));
  }
  parts.push(...costs.map((cost) => element("p", `${cost[0].toUpperCase()}${cost.slice(1)}.`, "cost")));
  if (runs !== "") {
    const example = element("details", "");
    example.append(element("summary", "Example runs"), element("pre", runs));
    parts.push(example);
  }
  return [...parts, button("Apply", () => dispatch({ type: "apply", slot }), "apply")];
}

/** @param {Page} page @param {`repair/${number}`} slot @returns {HTMLElement} */
function repairCard(page, slot) {
  const reply = replyTo(page.state, slot);
  if (!reply) return element("p", "Searching…");
  if ("error" in reply) return failureBox(page, reply.error);
  const box = element("div", "", reply.card ? "card" : "no-repair");
  if (reply.card) box.append(...cardContent(page, slot, reply.card));
  else box.append(element("p", OUTCOME_SENTENCES[reply.outcome]), ...withFieldLinks(page, reply.reason ?? ""));
  return box;
}

/** @param {Page} page @returns {void} */
export function drawRepairs(page) {
  const { state } = page;
  const fix = cardIn(state, "soundness");
  byId("fix").hidden = !fix;
  redraw(byId("fix"), [fix], () => (fix ? [element("b", "This makes it sound"), ...cardContent(page, "soundness", fix)] : []));

  field("strategy").value = state.tools.strategy;
  const slots = /** @type {`repair/${number}`[]} */ ([...questionsOf(state).bySlot.keys()].filter((slot) => slot.startsWith("repair/")));
  const list = byId("repairs");
  while (list.children.length > slots.length) list.lastElementChild?.remove();
  // Each card has a container of its own, so that it stays in place while the next one is searched for.
  slots.forEach((slot, index) => {
    const container = /** @type {HTMLElement} */ (list.children[index] ?? list.appendChild(element("div", "")));
    redraw(container, [replyTo(state, slot)], () => [repairCard(page, slot)]);
  });
  byId("nothing-to-repair").hidden = !answerTo(state, "soundness")?.failure;
}
