// All that the page knows, as one value. `update.js` makes each next state, and the views draw it.
/** @import { Failure, Game, NamedFile, Outline, RepairQuestion, Session } from "../types/workbench.js" */
/** @import { Edit } from "./placement.js" */
/**
 * @typedef {object} Work What the user has opened and done. Undo and Redo exchange it as a whole.
 * @property {number} document Tells the opened files apart; 0 before the first.
 * @property {"disk" | NamedFile | null} source The followed file is not held here, so no Undo brings back an old version of it.
 * @property {?NamedFile} log
 * @property {Record<string, string>} options The text of each field, by its flag.
 * @property {Edit[]} edits The oldest first.
 * @property {?{base: string, content: string}} text The whole text of a net in the text format, and the id of the file that it replaces.
 *
 * @typedef {"guards" | "text" | "repair" | "ask" | "conformance" | "play" | "options"} Tab
 * @typedef {object} Tools What is set in the tabs. It starts afresh with each document.
 * @property {number} document
 * @property {Tab} tab
 * @property {string} filter
 * @property {string} property
 * @property {boolean} incomplete Whether the cases of the log may still be running.
 * @property {string} caseId
 * @property {boolean} keepsLogInView Whether the tabs that edit the net show conformance in place of soundness.
 * @property {RepairQuestion["strategy"]} strategy
 * @property {Game & {version: string}} game Its steps name transitions by their ids in this version of the file.
 * @property {?{flag: "initial" | "final", isOneMarking: boolean}} picking The marking that a click on a place changes.
 *
 * @typedef {{text: string, failure?: Failure, offer?: {label: string, action: Action}}} Notice
 * @typedef {{question: string, lines: string[], failure?: ?Failure, label: string, action: Action}} Prompt Asks before `action`.
 * @typedef {{id: string, name: string, edits: ?string, text: ?string}} SavedFile For a model, with the edits and the text that it holds.
 *
 * @typedef {object} State
 * @property {Session} session
 * @property {Work} work
 * @property {Work[]} past
 * @property {Work[]} future
 * @property {string} undoGroup Successive changes in one group, such as keystrokes in one field, are undone together.
 * @property {number} serial The last number that a document or an edit was given.
 * @property {Tools} tools
 * @property {{file: ?NamedFile, failure: ?Failure}} disk The followed file as it was last read, and why it cannot be read now.
 * @property {boolean} isConnected
 * @property {Record<string, {question: string, reply: unknown}>} answers Each reply with the question that it is to.
 * @property {?{document: number, outline: Outline}} listed The latest outline, which the guard fields are drawn from.
 * @property {?SavedFile} saved The last download of the model.
 * @property {Notice[]} notices
 * @property {?Prompt} prompt
 *
 * @typedef {{type: "disk", file: ?NamedFile, failure: ?Failure}
 *   | {type: "connection", isConnected: boolean}
 *   | {type: "answer", slot: string, question: string, reply: unknown}
 *   | {type: "open", net: "disk" | NamedFile | null, log: ?NamedFile, notices: Notice[], isConfirmed?: boolean}
 *   | {type: "forget-log"}
 *   | {type: "type-guard", id: string, guard: string}
 *   | {type: "type-text", content: string}
 *   | {type: "set-option", flag: string, value: string}
 *   | {type: "pick-place", id: string}
 *   | {type: "join-places", isOneMarking: boolean}
 *   | {type: "restore", id: string}
 *   | {type: "keep-edit", serial: number, id: string}
 *   | {type: "drop-edit", serial: number}
 *   | {type: "keep-text"} | {type: "drop-text"}
 *   | {type: "apply", slot: string}
 *   | {type: "undo"} | {type: "redo"}
 *   | {type: "set-tools", tools: Partial<Tools>}
 *   | {type: "fire", transition: string, values: Record<string, string>}
 *   | {type: "set-input", name: string, value: string}
 *   | {type: "take-back"} | {type: "restart"}
 *   | {type: "save", file: SavedFile}
 *   | {type: "notify", notices: Notice[]}
 *   | {type: "prompt", prompt: ?Prompt}} Action
 * @typedef {(action: Action) => void} Dispatch
 */

/** @param {number} document @returns {Tools} */
export const freshTools = (document) => ({
  document,
  tab: "guards",
  filter: "",
  property: "",
  incomplete: false,
  caseId: "",
  keepsLogInView: false,
  strategy: "best",
  game: { version: "", inputs: {}, steps: [] },
  picking: null,
});

/** @param {Session} session @returns {State} */
export function initialState(session) {
  const document = session.path === null ? 0 : 1;
  return {
    session,
    work: { document, source: session.path === null ? null : "disk", log: session.log, options: session.options, edits: [], text: null },
    past: [],
    future: [],
    undoGroup: "",
    serial: document,
    tools: freshTools(document),
    disk: { file: null, failure: null },
    isConnected: true,
    answers: {},
    listed: null,
    saved: null,
    notices: [],
    prompt: null,
  };
}

/** The open file, before any edits.
 * @param {State} state @returns {?NamedFile} */
export const openFile = ({ work, disk }) => (work.source === "disk" ? disk.file : work.source);

/** Whether the file has changed since its whole text was edited. The file then counts until the user chooses.
 * @param {State} state @returns {boolean} */
export const hasTextClash = (state) => state.work.text !== null && state.work.text.base !== openFile(state)?.id;

/** The outline that the guard fields show. It may be older than the file while the next one is on its way.
 * @param {State} state @returns {?Outline} */
export const listedOutline = ({ listed, work }) => (listed?.document === work.document ? listed.outline : null);

/** The next state with `change` made to the work, as one step of Undo or as part of the last one.
 * @param {State} state @param {Partial<Work>} change @param {string} [undoGroup] @returns {State} */
export function withWork(state, change, undoGroup = "") {
  const continues = undoGroup !== "" && undoGroup === state.undoGroup;
  const past = continues || state.work.source === null ? state.past : [...state.past, state.work];
  return { ...state, work: { ...state.work, ...change }, past, future: [], undoGroup };
}
