// @ts-check
/* global byId, element */
/* exported TEXT_FIELDS, session, field, call, ask, change, undo, errorBox, changeCard */
"use strict";
/**
 * @typedef {{id: number, name: string}} Upload
 * @typedef {"file" | "derived" | "other"} Source Whether the net is FILE, a repair of it, or neither.
 * @typedef {{net: ?Upload, source: Source, log: ?Upload, edits: Map<string, string>}} Draft
 * @typedef {{message: string, remedy: string, line?: number, excerpt?: string}} Fault
 * @typedef {{transition: string, name: string, after: string}} Change
 */

const TEXT_FIELDS = ["initial", "final", "assume", "net", "case", "activity", "time"];

/** All that the user has done. The server keeps none of it but the files. */
const session = {
  /** @type {Draft} */
  draft: { net: null, source: "other", log: null, edits: new Map() },
  /** @type {Draft[]} */
  history: [],
  /** Keystrokes in one guard are undone together. */
  lastCause: "",
  isSaved: true,
  onChange: () => {},
};

/** @param {string} id @returns {HTMLInputElement} */
const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {Partial<Draft>} news @param {string} [cause] @returns {void} */
function change(news, cause = "") {
  if (session.draft.net && (cause === "" || cause !== session.lastCause)) session.history.push(session.draft);
  Object.assign(session, { draft: { ...session.draft, ...news }, lastCause: cause, isSaved: false });
  session.onChange();
}

/** @returns {void} */
function undo() {
  Object.assign(session, { draft: session.history.pop() ?? session.draft, lastCause: "", isSaved: false });
  session.onChange();
}

/** JSON as an object, and anything else as `file`. A failure is an `error` like those of bad input.
 * @param {string} path @param {BodyInit} [body] @returns {Promise<any>} */
async function call(path, body) {
  try {
    const response = await fetch(path + location.search, { method: body === undefined ? "GET" : "POST", body });
    if (response.status === 413) return { error: { message: "this is too large for the workbench", remedy: "use the command, or gzip the file" } };
    if (!response.ok) return { error: { message: `the server answers ${response.status}`, remedy: "open the address that it has printed" } };
    return response.headers.get("content-type") === "application/json" ? await response.json() : { file: await response.blob() };
  } catch {
    return { error: { message: "the server does not answer", remedy: "copy your edits from this page, and start `dpn-verify serve` again" } };
  }
}

/** @type {Map<string, number>} */
const latest = new Map();

/** Asks about the draft. It gives `null` if a newer question on the topic has been asked meanwhile.
 * @param {string} topic @param {object} [details] @returns {Promise<any>} */
async function ask(topic, details = {}) {
  const number = (latest.get(topic) ?? 0) + 1;
  latest.set(topic, number);
  const { net, log, edits } = session.draft;
  const texts = TEXT_FIELDS.map((id) => [id, field(id).value]);
  const options = Object.fromEntries([...texts, ...["observed", "mentioned"].map((id) => [id, field(id).checked])]);
  const reply = await call(`/ask/${topic}`, JSON.stringify({ net, log, edits: Object.fromEntries(edits), options, notion: field("notion").value, ...details }));
  return latest.get(topic) === number ? reply : null;
}

/** @param {Fault} fault @param {?string} [file] @returns {HTMLElement} */
function errorBox(fault, file = null) {
  const box = element("div", "", "error");
  const place = file ? `${file}${fault.line ? `, line ${fault.line}` : ""}: ` : "";
  box.setAttribute("role", "alert");
  box.append(element("p", place + fault.message, "fails"), element("pre", file ? fault.excerpt ?? "" : ""), element("p", fault.remedy));
  return box;
}

/** @param {Change[]} changes @param {() => void} apply @returns {HTMLElement[]} */
function changeCard(changes, apply) {
  const button = element("button", "Apply", "apply");
  button.onclick = apply;
  return [...changes.flatMap(({ name, after }) => [element("p", name), element("code", after)]), button];
}
