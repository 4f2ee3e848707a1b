// @ts-check
/* global byId, element, field, mountViewer, TEXT_FIELDS, session, call, ask, change, undo, errorBox, changeCard, addCompletion, guards, game */
"use strict";

const POLL_MILLISECONDS = 700;
const RULES = ["existence", "absence", "responded_existence", "coexistence", "not_coexistence", "not_succession", "not_chain_succession"]
  .concat(["response", "precedence", "succession"].flatMap((rule) => [rule, `alternate_${rule}`, `chain_${rule}`]));
const OUTCOMES = { sound: "holds", unsound: "fails", unknown: "unknown" };

const page = {
  tab: "guards",
  /** @type {?Viewer} */
  viewer: null,
  soundnessView: "",
  /** The upload whose guards are listed, and the latest content of FILE. */
  outlined: 0,
  followed: 0,
  /** The transitions of the last net that could be read, which the edits refer to.
   * @type {Transition[]} */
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
  if (markup) page.viewer = mountViewer(page.viewer, (index) => page.tab === "guards" && guards.focus(index));
}

/** @param {Change[]} changes @returns {void} */
const applyChanges = (changes) => change({ edits: new Map([...session.draft.edits, ...changes.map((own) => /** @type {const} */ ([own.transition, own.after]))]) });

/** Fills the viewer as the open tab needs it.
 * @returns {Promise<void>} */
async function present() {
  const property = page.tab === "ask" ? field("property").value.trim() : "";
  if (property === "") {
    byId("answer").replaceChildren();
    display(page.soundnessView);
    if (page.tab === "play" && page.soundnessView) await game.resume((frame) => page.tab === "play" && page.viewer?.play(frame));
    return;
  }
  byId("answer").classList.add("stale");
  byId("viewer").classList.add("stale");
  const reply = await ask("check", { property });
  if (!reply || page.tab !== "ask" || field("property").value.trim() === "") return;
  byId("answer").classList.remove("stale");
  byId("answer").replaceChildren(reply.error ? errorBox(reply.error) : element("span", reply.outcome.toUpperCase(), reply.outcome));
  if (!reply.error) display(reply.view);
}

/** @returns {Promise<void>} */
async function listGuards() {
  const id = session.draft.net?.id ?? 0;
  if (id === page.outlined) return guards.update();
  page.outlined = id;
  page.soundnessView = "";
  const reply = await ask("outline");
  if (reply && !reply.error) page.transitions = reply.transitions;
  if (reply) guards.load(reply.error ? { transitions: [], variables: [], places: [], labels: [] } : reply);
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
  const [, reply] = await Promise.all([listGuards(), ask("soundness")]);
  if (!reply) return;
  const isInPlace = guards.complain(reply.transition, reply.transition ? errorBox(reply.error) : null);
  byId("problem").replaceChildren(...(reply.error && !isInPlace ? [errorBox(reply.error, reply.file ?? net.name)] : []));
  byId("verdict").textContent = reply.verdict?.toUpperCase() ?? "NO VERDICT";
  byId("verdict").className = OUTCOMES[/** @type {keyof OUTCOMES} */ (reply.verdict ?? "unknown")];
  if (reply.error) return page.soundnessView ? undefined : display("");
  page.soundnessView = reply.view;
  guards.blame(reply.atFault);
  byId("fix").hidden = reply.fix.length === 0;
  byId("fix").replaceChildren(element("b", "This makes it sound"), ...changeCard(reply.fix, () => applyChanges(reply.fix)));
  await present();
}

/** @param {any} repair @returns {void} */
function applyRepair({ upload, changes }) {
  const { net, source } = session.draft;
  if (upload && net) change({ net: { id: upload, name: net.name }, edits: new Map(), source: source === "other" ? source : "derived" });
  else applyChanges(changes);
}

/** @param {number} pick @returns {Promise<any>} The reply, unless the draft has changed meanwhile. */
async function askRepair(pick) {
  const { draft } = session;
  const reply = await ask("repair", { strategy: field("strategy").value, pick });
  if (!reply || draft !== session.draft) return null;
  if (reply.error) byId("repairs").replaceChildren(errorBox(reply.error));
  return reply.error ? null : reply;
}

/** @returns {Promise<void>} */
async function findRepairs() {
  byId("repairs").replaceChildren(element("p", "Searching…"));
  const first = await askRepair(0);
  if (!first) return;
  /** @type {Change[][]} */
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
  if (page.soundnessView && byId("verdict").textContent !== "NO VERDICT") present();
}

/** @param {File} file @param {"net" | "log"} role @returns {Promise<void>} */
async function load(file, role) {
  const reply = await call("/upload", file);
  if (reply.error) return notify(`${file.name}: ${reply.error.message}; ${reply.error.remedy}.`);
  const upload = { id: reply.id, name: file.name };
  notify(role === "log" && !session.draft.net ? `${file.name} will be replayed once there is a net.` : "");
  if (role === "log") return change({ log: upload });
  page.viewer?.dispose();
  page.viewer = null;
  field("filter").value = "";
  game.forget();
  change({ net: upload, edits: new Map(), source: "other" });
}

/** @param {"model" | "report"} topic @returns {Promise<void>} */
async function download(topic) {
  const name = session.draft.net?.name ?? "net.pnml";
  const reply = await ask(topic);
  if (!reply) return;
  if (reply.error) return notify(`Nothing was downloaded: ${reply.error.message}.`);
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(reply.file), download: topic === "model" ? name : `${name}.html` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  session.isSaved ||= topic === "model";
}

/** A new export may give the ids to other transitions, so each edit goes by its transition's name.
 * @param {Transition[]} transitions @returns {Map<string, string>} */
function movedEdits(transitions) {
  const moved = new Map();
  for (const [id, guard] of session.draft.edits) {
    const old = page.transitions.find((own) => own.id === id);
    const named = transitions.filter((own) => own.name === old?.name);
    const alike = named.length > 1 ? named.filter((own) => own.guard === old?.guard) : named;
    const heir = alike.length === 1 ? alike[0] : alike.find((own) => own.id === id);
    moved.set(heir?.id ?? (old ? `${old.name} [${id}]` : id), guard);
  }
  return moved;
}

/** @param {Upload} net @returns {Promise<void>} */
async function reload(net) {
  const outline = await call("/ask/outline", JSON.stringify({ net, options: { net: field("net").value } }));
  change({ net, source: "file", edits: outline.error ? session.draft.edits : movedEdits(outline.transitions) });
}

/** @returns {Promise<void>} */
async function follow() {
  const reply = await call("/file");
  if (reply === null) return;
  if (reply.error && page.followed === 0) notify(`${reply.error.message}; ${reply.error.remedy}.`);
  if (!reply.error && reply.id !== page.followed) {
    const { net, source, edits } = session.draft;
    page.followed = reply.id;
    if (!net || source === "file") {
      notify(net ? `${reply.name} has changed on disk, and was read again.${edits.size > 0 ? " Your edits are kept." : ""}` : "");
      await reload(reply);
    } else {
      const button = element("button", "Open it");
      button.onclick = () => (notify(""), change({ net: reply, source: "file", edits: new Map() }));
      notify(`${reply.name} has changed on disk.`, button);
    }
  }
  setTimeout(follow, POLL_MILLISECONDS);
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
  if (reply.error) notify(reply.error.message);
  else await load(new File([reply.file], "order.pnml"), "net");
};
byId("undo").onclick = undo;
byId("save-model").onclick = () => download("model");
byId("save-report").onclick = () => download("report");
byId("find-repairs").onclick = findRepairs;
byId("forget-log").onclick = () => change({ log: null });
byId("property").addEventListener("input", present);
for (const id of ["notion", "observed", "mentioned", ...TEXT_FIELDS]) byId(id).addEventListener("input", () => {
  if (id === "net") page.outlined = 0;
  session.draft = { ...session.draft };
  verify();
});
addCompletion(/** @type {HTMLTextAreaElement} */ (byId("assume")), () => guards.outline().variables);
addCompletion(/** @type {HTMLTextAreaElement} */ (byId("property")), () => {
  const { variables, labels, places } = guards.outline();
  return [...variables, ...labels, ...places, "final", "when", "tokens(", ...RULES.map((rule) => `${rule}(`)];
});
session.onChange = verify;
openTab("guards");
verify();
follow();
