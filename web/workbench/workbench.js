// Starts the workbench: connects its controls, and verifies the draft after each change.
import { byId, element, field } from "../viewer/dom.js";
import { mountViewer } from "../viewer/viewer.js";
import { changeCard, errorBox } from "./cards.js";
import { addCompletion } from "./completion.js";
import { resetGame, resumeGame } from "./game.js";
import { EMPTY_OUTLINE, clearGuardError, focusGuard, markGuardsAtFault, outline, setOutline, showEdits, showGuardError } from "./guards.js";
import { CHECKBOXES, TEXT_FIELDS, ask, call } from "./server.js";
import { change, session, undo } from "./session.js";
/** @import { EditableGuard, NamedUpload, ProposedGuard, RepairReply } from "../types/workbench.js" */
/** @import { Viewer } from "../viewer/viewer.js" */

const POLL_MILLISECONDS = 700;
const RULES = ["existence", "absence", "responded_existence", "coexistence", "not_coexistence", "not_succession", "not_chain_succession"]
  .concat(["response", "precedence", "succession"].flatMap((rule) => [rule, `alternate_${rule}`, `chain_${rule}`]));
const VERDICT_CLASSES = { sound: "holds", unsound: "fails", unknown: "unknown" };

const page = {
  tab: "guards",
  /** @type {?Viewer} */
  viewer: null,
  soundnessView: "",
  /** The upload whose guards are listed. */
  outlinedUpload: 0,
  /** The latest content of FILE. */
  followedUpload: 0,
  /** The transitions of the last net that could be read, which the edits refer to.
   * @type {EditableGuard[]} */
  transitions: [],
};

/** @param {string} text @param {...HTMLElement} more @returns {void} */
function notify(text, ...more) {
  byId("notice").replaceChildren(text, " ", ...more);
  byId("notice").hidden = text === "";
}

/** The server has escaped all of the user's text in the markup.
 * @param {string} markup @returns {void} */
function display(markup) {
  byId("viewer").innerHTML = markup;
  byId("viewer").classList.remove("stale");
  if (markup) page.viewer = mountViewer(page.viewer, { onPickTransition: (id) => page.tab === "guards" && focusGuard(id) });
}

/** @param {ProposedGuard[]} changes @returns {void} */
const applyChanges = (changes) => change({ edits: new Map([...session.draft.edits, ...changes.map(({ transition, after }) => /** @type {const} */ ([transition, after]))]) });

/** Fills the viewer as the open tab needs it.
 * @returns {Promise<void>} */
async function fillViewer() {
  const property = page.tab === "ask" ? field("property").value.trim() : "";
  if (property === "") {
    byId("answer").replaceChildren();
    display(page.soundnessView);
    if (page.tab === "play" && page.soundnessView) await resumeGame((state) => page.tab === "play" && page.viewer?.play(state));
    return;
  }
  byId("answer").classList.add("stale");
  byId("viewer").classList.add("stale");
  const reply = await ask("check", { property });
  if (!reply || page.tab !== "ask" || field("property").value.trim() === "") return;
  byId("answer").classList.remove("stale");
  byId("answer").replaceChildren("error" in reply ? errorBox(reply.error) : element("span", reply.outcome.toUpperCase(), reply.outcome));
  if (!("error" in reply)) display(reply.view);
}

/** @returns {Promise<void>} */
async function loadOutline() {
  const id = session.draft.net?.id ?? 0;
  if (id === page.outlinedUpload) return showEdits();
  page.outlinedUpload = id;
  page.soundnessView = "";
  const reply = await ask("outline");
  if (!reply) return;
  if ("error" in reply) return setOutline(EMPTY_OUTLINE);
  page.transitions = reply.transitions;
  setOutline(reply);
}

/** @returns {Promise<void>} */
async function verify() {
  const { net, log } = session.draft;
  byId("undo").toggleAttribute("disabled", session.history.length === 0);
  for (const button of document.querySelectorAll(".needs-net")) button.toggleAttribute("disabled", !net);
  for (const id of ["observed", "forget-log"]) byId(id).toggleAttribute("disabled", !log);
  if (!net) return;
  [byId("welcome").hidden, byId("bench").hidden, byId("fix").hidden] = [true, false, true];
  byId("repairs").replaceChildren();
  for (const id of ["verdict", "viewer"]) byId(id).classList.add("stale");
  const [, reply] = await Promise.all([loadOutline(), ask("soundness")]);
  if (!reply) return;
  clearGuardError();
  byId("problem").replaceChildren();
  byId("verdict").textContent = "error" in reply ? "NO VERDICT" : reply.verdict.toUpperCase();
  byId("verdict").className = "error" in reply ? "unknown" : VERDICT_CLASSES[reply.verdict];
  if ("error" in reply) {
    const isShownAtGuard = reply.transition && showGuardError(reply.transition, errorBox(reply.error));
    if (!isShownAtGuard) byId("problem").append(errorBox(reply.error, reply.file ?? net.name));
    if (!page.soundnessView) display("");
    return;
  }
  page.soundnessView = reply.view;
  markGuardsAtFault(reply.atFault);
  byId("fix").hidden = reply.fix.length === 0;
  byId("fix").replaceChildren(element("b", "This makes it sound"), ...changeCard(reply.fix, () => applyChanges(reply.fix)));
  await fillViewer();
}

/** @param {RepairReply} repair @returns {void} */
function applyRepair({ upload, changes }) {
  const { net, source } = session.draft;
  if (upload && net) change({ net: { id: upload, name: net.name }, edits: new Map(), source: source === "other" ? source : "derived" });
  else applyChanges(changes);
}

/** @param {number} pick @returns {Promise<?RepairReply>} The reply, unless the draft has changed meanwhile. */
async function askRepair(pick) {
  const { draft } = session;
  const reply = await ask("repair", { strategy: field("strategy").value, pick });
  if (!reply || draft !== session.draft) return null;
  if (!("error" in reply)) return reply;
  byId("repairs").replaceChildren(errorBox(reply.error));
  return null;
}

/** @returns {Promise<void>} */
async function findRepairs() {
  byId("repairs").replaceChildren(element("p", "Searching…"));
  const first = await askRepair(0);
  if (!first) return;
  const choices = first.outcome !== "repaired" ? [] : first.alternatives.length > 0 ? first.alternatives : [first.changes];
  const cards = choices.map((changes, pick) => {
    const card = element("div", "", "card");
    card.append(...changeCard(changes, async () => {
      const repair = pick === 0 ? first : await askRepair(pick);
      if (repair) applyRepair(repair);
    }));
    return card;
  });
  byId("repairs").replaceChildren(...cards, element("pre", first.text.split("\n\nOther repairs")[0]));
}

/** @param {string} tab @returns {void} */
function openTab(tab) {
  page.tab = tab;
  for (const button of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-tab]"))) {
    button.setAttribute("aria-selected", String(button.dataset.tab === tab));
    byId(button.dataset.tab ?? "").hidden = button.dataset.tab !== tab;
    button.onclick = () => openTab(button.dataset.tab ?? "");
  }
  // After bad input, what is shown stays marked as stale.
  if (page.soundnessView && byId("verdict").textContent !== "NO VERDICT") fillViewer();
}

/** @param {File} file @param {"net" | "log"} role @returns {Promise<void>} */
async function load(file, role) {
  const reply = await call("/upload", file);
  if ("error" in reply) return notify(`${file.name}: ${reply.error.message}; ${reply.error.remedy}.`);
  const upload = { id: reply.id, name: file.name };
  notify(role === "log" && !session.draft.net ? `${file.name} will be replayed once there is a net.` : "");
  if (role === "log") return change({ log: upload });
  page.viewer?.dispose();
  page.viewer = null;
  field("filter").value = "";
  resetGame();
  change({ net: upload, edits: new Map(), source: "other" });
}

/** @param {"model" | "report"} topic @returns {Promise<void>} */
async function download(topic) {
  const name = session.draft.net?.name ?? "net.pnml";
  const reply = await ask(topic);
  if (!reply) return;
  if ("error" in reply) return notify(`Nothing was downloaded: ${reply.error.message}.`);
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(reply.content), download: topic === "model" ? name : `${name}.html` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  session.isSaved ||= topic === "model";
}

/** A new export may give the ids to other transitions, so each edit goes by its transition's name.
 * @param {EditableGuard[]} transitions @returns {Map<string, string>} */
function movedEdits(transitions) {
  /** @type {Map<string, string>} */
  const moved = new Map();
  for (const [id, guard] of session.draft.edits) {
    const old = page.transitions.find((transition) => transition.id === id);
    const named = transitions.filter((transition) => transition.name === old?.name);
    const alike = named.length > 1 ? named.filter((transition) => transition.guard === old?.guard) : named;
    const successor = alike.length === 1 ? alike[0] : alike.find((transition) => transition.id === id);
    moved.set(successor?.id ?? (old ? `${old.name} [${id}]` : id), guard);
  }
  return moved;
}

/** @param {NamedUpload} net @returns {Promise<void>} */
async function reload(net) {
  const reply = await call("/ask/outline", JSON.stringify({ net, options: { net: field("net").value } }));
  change({ net, source: "file", edits: "error" in reply ? session.draft.edits : movedEdits(reply.transitions) });
}

/** @returns {Promise<void>} */
async function followFile() {
  const reply = await call("/file");
  if (reply === null) return;
  if ("error" in reply) {
    if (page.followedUpload === 0) notify(`${reply.error.message}; ${reply.error.remedy}.`);
  } else if (reply.id !== page.followedUpload) {
    const { net, source, edits } = session.draft;
    page.followedUpload = reply.id;
    if (!net || source === "file") {
      notify(net ? `${reply.name} has changed on disk, and was read again.${edits.size > 0 ? " Your edits are kept." : ""}` : "");
      await reload(reply);
    } else {
      const button = element("button", "Open it");
      button.onclick = () => (notify(""), change({ net: reply, source: "file", edits: new Map() }));
      notify(`${reply.name} has changed on disk.`, button);
    }
  }
  setTimeout(followFile, POLL_MILLISECONDS);
}

for (const role of /** @type {const} */ (["net", "log"])) {
  const input = field(`${role}-file`);
  byId(`open-${role}`).onclick = () => input.click();
  input.onchange = async () => {
    for (const file of input.files ?? []) await load(file, role);
    input.value = "";
  };
}
addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", async (event) => {
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length > 0) event.preventDefault();
  document.body.classList.remove("dropping");
  for (const file of files) await load(file, /\.(xes|csv|tsv|txt)(\.gz)?$/i.test(file.name) ? "log" : "net");
});
addEventListener("beforeunload", (event) => {
  if (!session.isSaved && (session.draft.edits.size > 0 || session.draft.source === "derived")) event.preventDefault();
});
byId("sample").onclick = async () => {
  const reply = await call("/sample");
  if ("error" in reply) notify(reply.error.message);
  else await load(new File([reply.content], "order.pnml"), "net");
};
byId("undo").onclick = undo;
byId("save-model").onclick = () => download("model");
byId("save-report").onclick = () => download("report");
byId("find-repairs").onclick = findRepairs;
byId("forget-log").onclick = () => change({ log: null });
byId("property").addEventListener("input", fillViewer);
for (const id of ["notion", ...CHECKBOXES, ...TEXT_FIELDS]) byId(id).addEventListener("input", () => {
  if (id === "net") page.outlinedUpload = 0;
  session.draft = { ...session.draft };
  verify();
});
addCompletion(/** @type {HTMLTextAreaElement} */ (byId("assume")), () => outline.variables);
addCompletion(/** @type {HTMLTextAreaElement} */ (byId("property")), () => {
  const { variables, labels, places } = outline;
  return [...variables, ...labels, ...places, "final", "when", "tokens(", ...RULES.map((rule) => `${rule}(`)];
});
session.onChange = verify;
openTab("guards");
verify();
followFile();
