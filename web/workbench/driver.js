// Runs the document against the server: asks the open questions, follows the file, and reads and saves files.
// It knows nothing of the page, so tests can run it without a browser.
import { changesKey, placements } from "./edits.js";
import { isSetAside } from "./placement.js";
import { questionsOf, shownSlot } from "./questions.js";
import { hasTextClash } from "./state.js";
import { update } from "./update.js";
/** @import { Download, Failed, Failure, NamedFile, Role } from "../types/workbench.js" */
/** @import { Action, Notice, State } from "./state.js" */
/**
 * @typedef {object} Host
 * @property {(path: string, init?: RequestInit) => Promise<Response>} fetch
 * @property {(state: State) => void} show
 * @property {(name: string, content: Blob) => void} save
 * @typedef {ReturnType<typeof startDriver>} Driver
 */

/** @param {string} message @param {string} remedy @returns {Failed} */
const failed = (message, remedy) => ({ error: { message, remedy, file: null, position: null, transition: null, flag: null } });

/** @param {unknown} reply @returns {reply is Failed} */
const isFailed = (reply) => typeof reply === "object" && reply !== null && "error" in reply;

/** @param {State} start @param {Host} host */
export function startDriver(start, host) {
  let state = start;
  /** @type {Map<string, {question: string, controller: AbortController, done: Promise<void>}>} */
  const running = new Map();

  /** The server's reply, or `undefined` if the request was given up or did not get through.
   * @template Reply
   * @param {string} path @param {RequestInit} [init] @returns {Promise<Reply | Failed | undefined>} */
  async function request(path, init) {
    try {
      const response = await host.fetch(path, init);
      if (response.status === 413) return failed("this is too large for the workbench", "use the command, or gzip the file");
      // Another server on the same port refuses the token.
      if (response.status === 403) throw new Error("refused");
      if (!response.ok) return failed(`the server answers ${response.status}`, "load the page again");
      return await (path.startsWith("/content/") ? response.blob() : response.json());
    } catch {
      if (!init?.signal?.aborted) dispatch({ type: "connection", isConnected: false });
      return undefined;
    }
  }

  /** @template Reply
   * @param {string} topic @param {string} body @param {AbortSignal} [signal] @returns {Promise<Reply | Failed | undefined>} */
  const ask = (topic, body, signal) => request(`/ask/${topic}`, { method: "POST", body, signal });

  /** Closing a request makes the server stop its work.
   * @returns {void} */
  function askOpenQuestions() {
    const { bySlot } = questionsOf(state);
    for (const [slot, { question, controller }] of running) {
      if (bySlot.get(slot) === question) continue;
      controller.abort();
      running.delete(slot);
    }
    for (const [slot, question] of bySlot) {
      if (!state.isConnected || running.has(slot) || state.answers[slot]?.question === question) continue;
      const controller = new AbortController();
      const done = ask(slot.split("/")[0], question, controller.signal).then((reply) => {
        if (controller.signal.aborted) return;
        running.delete(slot);
        if (reply !== undefined) dispatch({ type: "answer", slot, question, reply });
      });
      running.set(slot, { question, controller, done });
    }
  }

  /** @param {Action} action @returns {void} */
  function dispatch(action) {
    const before = state;
    state = update(state, action);
    if (state === before) return;
    askOpenQuestions();
    host.show(state);
  }

  /** Looks once at the followed file, and so also at whether the server answers.
   * @returns {Promise<void>} */
  async function poll() {
    const reply = /** @type {?NamedFile | Failed | undefined} */ (await request("/file"));
    if (reply === undefined) return;
    dispatch({ type: "disk", file: isFailed(reply) ? null : reply, failure: isFailed(reply) ? reply.error : null });
    dispatch({ type: "connection", isConnected: true });
  }

  /** Takes a net and a log from `files`, but only once the server has read them.
   * @param {File[]} files @returns {Promise<void>} */
  async function openFiles(files) {
    /** @type {{net: ?NamedFile, log: ?NamedFile, notices: Notice[]}} */
    const found = { net: null, log: null, notices: [] };
    for (const upload of files) {
      const { name } = upload;
      const id = /** @type {string | Failed | undefined} */ (await request("/upload", { method: "POST", body: upload }));
      const file = { id: String(id), name };
      const options = Object.fromEntries(Object.entries(state.work.options).filter(([flag]) => flag.endsWith("-column")));
      const reply = typeof id === "string" ? /** @type {Role | Failed | undefined} */ (await ask("role", JSON.stringify({ net: file, options }))) : id;
      if (reply === undefined) found.notices.push({ text: `${name} was not opened, since the server does not answer.` });
      else if (isFailed(reply) || reply.role === "unreadable") found.notices.push({ text: `${name} was not opened.`, failure: isFailed(reply) ? reply.error : reply.failure });
      else if (reply.role === "table") {
        const offer = { label: "It is a log: I will name its columns", action: /** @type {Action} */ ({ type: "open", net: null, log: file, notices: [] }) };
        found.notices.push({ text: `${name} was not opened: it is no net, and cannot be read as a log.`, offer });
      } else if (found[reply.role]) found.notices.push({ text: `${name} was not opened: the workbench takes one ${reply.role} at a time.` });
      else found[reply.role] = file;
    }
    dispatch({ type: "open", ...found });
  }

  /** Like `dispatch`, for an action that may need the server.
   * @param {Action} action @returns {Promise<void>} */
  async function perform(action) {
    if (action.type === "save") {
      const content = await request(`/content/${action.file.id}`);
      if (!(content instanceof Blob)) return dispatch({ type: "prompt", prompt: null }), refuseDownload();
      host.save(action.file.name, content);
    }
    dispatch(action);
  }

  /** @param {Failure} [failure] @returns {void} */
  const refuseDownload = (failure) => dispatch({ type: "notify", notices: [{ text: "Nothing was downloaded.", failure }] });

  /** Asks first if the model cannot be read, or lacks some of the user's edits.
   * @param {"model" | "report"} topic @returns {Promise<void>} */
  async function download(topic) {
    const asked = state;
    const { draft, bySlot } = questionsOf(asked);
    if (!draft) return;
    const question = (topic === "report" && bySlot.get(shownSlot(asked))) || JSON.stringify(draft);
    const reply = /** @type {Download | Failed | undefined} */ (await ask(topic, question));
    if (reply === undefined || isFailed(reply)) return refuseDownload(reply?.error);
    if (topic === "report") return perform({ type: "save", file: { id: reply.id, name: `${draft.net.name}.html`, edits: null, text: null } });
    /** @type {Action} */
    const action = { type: "save", file: { id: reply.id, name: draft.net.name, edits: changesKey(asked), text: draft.text ?? null } };
    const lines = placements(asked).filter(isSetAside).map(({ edit }) => `Your edit of ${edit.anchor.transition.name} is not in it.`);
    if (hasTextClash(asked)) lines.push("Your edits of the text are not in it.");
    if (reply.failure) lines.push("It has an error, so it cannot be verified until that is mended:");
    if (lines.length === 0) return perform(action);
    dispatch({ type: "prompt", prompt: { question: "Download the model as it is?", lines, failure: reply.failure, label: "Download it", action } });
  }

  /** Waits until no question is open.
   * @returns {Promise<void>} */
  async function idle() {
    while (running.size > 0) await Promise.all([...running.values()].map(({ done }) => done));
  }

  askOpenQuestions();
  return { state: () => state, dispatch, perform, poll, openFiles, download, idle };
}
