// The questions that a state needs answered. An answer counts only while its question is one of them.
import { placeEdits } from "./placement.js";
import { hasTextClash, openFile } from "./state.js";
/** @import { CaseReply, Draft, Failed, GameState, Outline, PropertyReply, RepairReply, SoundnessReply, TextReply } from "../types/workbench.js" */
/** @import { State } from "./state.js" */
/**
 * @typedef {{outline: Outline, soundness: SoundnessReply, text: TextReply, check: PropertyReply, conformance: PropertyReply, case: CaseReply, play: GameState} & Record<`repair/${number}`, RepairReply>} Replies
 *   By slot. A slot's name up to any slash is the topic of its question.
 * @typedef {{draft: ?Draft, bySlot: Map<string, string>}} Questions Each question is the body of its request.
 */

/** @type {WeakMap<State, Questions>} */
const knownQuestions = new WeakMap();

/** The slot whose result the viewer shows, and the report holds.
 * @param {State} state @returns {"soundness" | "check" | "conformance"} */
export function shownSlot({ work, tools }) {
  if (tools.tab === "ask" && tools.property.trim() !== "") return "check";
  const isEditing = ["guards", "text", "options"].includes(tools.tab);
  return work.log && (tools.tab === "conformance" || (isEditing && tools.keepsLogInView)) ? "conformance" : "soundness";
}

/** @param {State} state @returns {Questions} */
function findQuestions(state) {
  const { work, tools, answers } = state;
  /** @type {Map<string, string>} */
  const bySlot = new Map();
  /** Adds a question, and gives its answer if that has come.
   * @template {keyof Replies} Slot
   * @param {Slot} slot @param {object} body @returns {?Replies[Slot]} */
  const ask = (slot, body) => {
    const question = JSON.stringify(body);
    bySlot.set(slot, question);
    const reply = /** @type {Replies[Slot] | Failed | null} */ (answers[slot]?.question === question ? answers[slot].reply : null);
    return reply && "error" in reply ? null : reply;
  };
  const net = openFile(state);
  if (!net) return { draft: null, bySlot };
  const text = hasTextClash(state) ? null : work.text?.content ?? null;
  const outline = ask("outline", { net, text, options: { net: work.options.net } });
  if (!outline) return { draft: null, bySlot };

  const applied = placeEdits(work.edits, outline).flatMap(({ edit, status, transition }) => (status === "applied" && transition ? [{ ...edit, id: transition.id }] : []));
  const guards = Object.fromEntries(applied.filter((edit) => !edit.isRemoved).map(({ id, guard }) => [id, guard]));
  const removed = applied.filter((edit) => edit.isRemoved).map(({ id }) => id);
  const draft = { net, text, guards, removed, log: work.log, options: work.options };
  const soundness = ask("soundness", draft);
  // The other tools also go on without a log that cannot be read.
  const usable = soundness?.logFailure ? { ...draft, log: null } : draft;
  if (tools.tab === "text" && outline.text !== null && applied.length > 0) ask("text", draft);
  if (shownSlot(state) === "check") ask("check", { ...usable, property: tools.property });
  if (shownSlot(state) === "conformance") {
    const question = { ...draft, incomplete: tools.incomplete };
    // A case waits for the whole log, whose alignments the server then has at hand.
    if (ask("conformance", question) && tools.caseId.trim() !== "") ask("case", { ...question, case: tools.caseId });
  }
  if (tools.tab === "play") ask("play", { ...usable, ...tools.game });
  if (tools.tab === "repair" && soundness?.verdict) {
    // One alternative after the other, so that the first is not slowed down by the rest.
    for (let pick = 0, reply = null; pick === 0 || (reply && pick < reply.alternatives); pick += 1) {
      reply = ask(`repair/${pick}`, { ...usable, strategy: tools.strategy, pick });
    }
  }
  return { draft, bySlot };
}

/** @param {State} state @returns {Questions} */
export function questionsOf(state) {
  const questions = knownQuestions.get(state) ?? findQuestions(state);
  knownQuestions.set(state, questions);
  return questions;
}

/** The reply in a slot if it was computed for this very state. Views have no other way to an answer.
 * @template {keyof Replies} Slot
 * @param {State} state @param {Slot} slot @returns {Replies[Slot] | Failed | null} */
export function replyTo(state, slot) {
  const answer = state.answers[slot];
  return answer && answer.question === questionsOf(state).bySlot.get(slot) ? /** @type {Replies[Slot] | Failed} */ (answer.reply) : null;
}

/** Like `replyTo`, but `null` for an error too.
 * @template {keyof Replies} Slot
 * @param {State} state @param {Slot} slot @returns {?Replies[Slot]} */
export function answerTo(state, slot) {
  const reply = replyTo(state, slot);
  return reply && "error" in reply ? null : reply;
}
