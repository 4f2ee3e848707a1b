// Starts the workbench: connects its controls to actions, and draws each state.
import { byId, field } from "../viewer/dom.js";
import { addCompletion } from "./completion.js";
import { connectConformance, drawConformance } from "./conformance.js";
import { startDriver } from "./driver.js";
import { unsavedChanges } from "./edits.js";
import { drawGame } from "./game.js";
import { drawGuards } from "./guards.js";
import { drawNotices } from "./notices.js";
import { buildOptions, drawOptions } from "./options.js";
import { drawPrompt } from "./prompt.js";
import { questionsOf } from "./questions.js";
import { drawRepairs } from "./repairs.js";
import { drawResults } from "./results.js";
import { listedOutline, openFile } from "./state.js";
import { restore, store } from "./storage.js";
import { drawText } from "./text.js";
/** @import { Session } from "../types/workbench.js" */
/** @import { State, Tab, Tools } from "./state.js" */

const POLL_MILLISECONDS = 700;
const RULES = ["existence", "absence", "responded_existence", "coexistence", "not_coexistence", "not_succession", "not_chain_succession"]
  .concat(["response", "precedence", "succession"].flatMap((rule) => [rule, `alternate_${rule}`, `chain_${rule}`]));
const TAB_BUTTONS = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-tab]"));

/** @param {string} path @param {RequestInit} [init] @returns {Promise<Response>} */
const fetchWithToken = (path, init) => fetch(path + location.search, init);

/** @param {string} name @param {Blob} content @returns {void} */
function saveAs(name, content) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {State} state @returns {void} */
function drawFrame(state) {
  const { work, past, future, tools } = state;
  const name = openFile(state)?.name;
  const isUnsaved = unsavedChanges(state).length > 0;
  document.title = name ? `${isUnsaved ? "• " : ""}${name} – dpn-verify` : "dpn-verify";
  byId("file-name").textContent = name ? `${name}${isUnsaved ? ", not downloaded yet" : ""}` : "";
  [byId("welcome").hidden, byId("bench").hidden] = [work.source !== null, work.source === null];
  byId("undo").toggleAttribute("disabled", past.length === 0);
  byId("redo").toggleAttribute("disabled", future.length === 0);
  for (const id of ["save-model", "save-report"]) byId(id).toggleAttribute("disabled", !questionsOf(state).draft || !state.isConnected);
  byId("bench").dataset.open = tools.tab;
  for (const tab of TAB_BUTTONS) {
    tab.setAttribute("aria-selected", String(tab.dataset.tab === tools.tab));
    tab.hidden = tab.dataset.tab === "text" && typeof listedOutline(state)?.text !== "string";
    byId(tab.dataset.tab ?? "").hidden = tab.dataset.tab !== tools.tab;
  }
}

/** @param {State} state @returns {void} */
function drawPage(state) {
  const page = { state, dispatch: driver.dispatch };
  drawFrame(state);
  drawNotices(page, store(state, sessionStorage));
  drawPrompt(page, driver.perform);
  for (const draw of [drawGuards, drawText, drawRepairs, drawConformance, drawGame, drawOptions]) draw(page);
  drawResults(page, driver.state);
}

/** @type {Session} */
const session = await (await fetchWithToken("/session")).json();
const driver = startDriver(restore(session, sessionStorage), { fetch: fetchWithToken, show: drawPage, save: saveAs });

/** @param {Partial<Tools>} tools @returns {void} */
const setTools = (tools) => driver.dispatch({ type: "set-tools", tools });

/** @returns {void} */
function connectFiles() {
  const chooser = field("file-chooser");
  byId("open").onclick = () => chooser.click();
  chooser.onchange = async () => {
    await driver.openFiles([...chooser.files ?? []]);
    chooser.value = "";
  };
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    document.body.classList.remove("dropping");
    if (files.length === 0) return;
    event.preventDefault();
    driver.openFiles(files);
  });
  byId("sample").onclick = () => fetchWithToken("/sample").then((response) => response.blob()).then((content) => driver.openFiles([new File([content], "order.pnml")]), driver.poll);
  byId("save-model").onclick = () => driver.download("model");
  byId("save-report").onclick = () => driver.download("report");
  // A reload keeps the work, but a browser does not say whether it is reloading or closing the tab.
  addEventListener("beforeunload", (event) => unsavedChanges(driver.state()).length > 0 && event.preventDefault());
}

/** @returns {void} */
function connectTools() {
  for (const type of /** @type {const} */ (["undo", "redo", "take-back", "restart"])) byId(type).onclick = () => driver.dispatch({ type });
  for (const tab of TAB_BUTTONS) tab.onclick = () => setTools({ tab: /** @type {Tab} */ (tab.dataset.tab) });
  byId("filter").oninput = () => setTools({ filter: field("filter").value });
  byId("strategy").oninput = () => setTools({ strategy: /** @type {Tools["strategy"]} */ (field("strategy").value) });
  byId("property").addEventListener("input", () => setTools({ property: field("property").value }));
  addCompletion(/** @type {HTMLTextAreaElement} */ (byId("property")), () => {
    const { variables = [], labels = [], places = [] } = listedOutline(driver.state()) ?? {};
    return [...variables, ...labels, ...places.map(({ inProperty }) => inProperty), "final", "when", "tokens(", ...RULES.map((rule) => `${rule}(`)];
  });
  connectConformance(setTools);
  buildOptions(session.fields, driver.dispatch, driver.state);
}

/** @returns {Promise<void>} */
async function followFile() {
  await driver.poll();
  setTimeout(followFile, POLL_MILLISECONDS);
}

connectFiles();
connectTools();
drawPage(driver.state());
followFile();
