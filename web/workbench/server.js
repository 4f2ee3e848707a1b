// Requests to `dpn-verify serve`.
import { field } from "../viewer/dom.js";
import { session } from "./session.js";
/** @import { Failure, GameState, NamedUpload, Outline, PropertyReply, RepairReply, SoundnessReply, Uploaded } from "../types/workbench.js" */
/**
 * @typedef {Pick<Failure["error"], "message" | "remedy" | "line" | "excerpt">} Fault
 * @typedef {Partial<Pick<Failure, "file" | "transition">> & {error: Fault}} Failed Bad input, or a request that did not get through.
 * @typedef {{content: Blob}} Download
 * @typedef {{outline: Outline, soundness: SoundnessReply, check: PropertyReply, repair: RepairReply, play: GameState, model: Download, report: Download}} Topics
 * @typedef {{"/file": ?NamedUpload, "/sample": Download, "/upload": Uploaded} & {[Topic in keyof Topics as `/ask/${Topic}`]: Topics[Topic]}} Routes
 */

/** The ids of the fields whose values go with every question. */
export const TEXT_FIELDS = ["initial", "final", "assume", "net", "case", "activity", "time"];
export const CHECKBOXES = ["observed", "mentioned"];

/** @param {string} path @param {BodyInit} [body] @returns {Promise<unknown>} */
async function fetchReply(path, body) {
  try {
    const response = await fetch(path + location.search, { method: body === undefined ? "GET" : "POST", body });
    if (response.status === 413) return { error: { message: "this is too large for the workbench", remedy: "use the command, or gzip the file" } };
    if (!response.ok) return { error: { message: `the server answers ${response.status}`, remedy: "open the address that it has printed" } };
    return response.headers.get("content-type") === "application/json" ? await response.json() : { content: await response.blob() };
  } catch {
    return { error: { message: "the server does not answer", remedy: "copy your edits from this page, and start `dpn-verify serve` again" } };
  }
}

/** @template {keyof Routes} Path
 * @param {Path} path @param {BodyInit} [body] @returns {Promise<Routes[Path] | Failed>} */
export const call = async (path, body) => /** @type {Routes[Path] | Failed} */ (await fetchReply(path, body));

/** @type {Map<string, number>} */
const questionCounts = new Map();

/** Asks about the draft. It gives `null` if a newer question on the topic has been asked meanwhile.
 * @template {keyof Topics} Topic
 * @param {Topic} topic @param {object} [details] @returns {Promise<Topics[Topic] | Failed | null>} */
export async function ask(topic, details = {}) {
  const number = (questionCounts.get(topic) ?? 0) + 1;
  questionCounts.set(topic, number);
  const { net, log, edits } = session.draft;
  const texts = TEXT_FIELDS.map((id) => [id, field(id).value]);
  const options = Object.fromEntries([...texts, ...CHECKBOXES.map((id) => [id, field(id).checked])]);
  const question = { net, log, edits: Object.fromEntries(edits), options, notion: field("notion").value, ...details };
  const reply = /** @type {Topics[Topic] | Failed} */ (await fetchReply(`/ask/${topic}`, JSON.stringify(question)));
  return questionCounts.get(topic) === number ? reply : null;
}
