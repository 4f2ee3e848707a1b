// The cases of a log: chosen by their cause or their id, and stepped through on the net.
import { shownCase, withCode } from "./alignment.js";
import { isolateRightToLeft } from "./bidi.js";
import { byId, element, field } from "./dom.js";
import { drawn, highlight } from "./picture.js";
import { addStepControls, drawPosition, drawValues } from "./run.js";
/** @import { CaseGroup, CaseTable, LogView } from "../types/viewer.js" */
/** @import { ShownCase } from "./alignment.js" */
/** @import { Camera } from "./camera.js" */
/** @import { Picture } from "./picture.js" */
/** @typedef {{variables: string[], picture: Picture, camera: ?Camera, signal: AbortSignal}} Stage */

const MOST_SUGGESTIONS = 6;

/** Shows one case at a time.
 * @param {Stage} stage */
function makeCasePanel({ variables, picture, camera, signal }) {
  /** @type {?ShownCase} */
  let shown = null;
  let step = 0;
  const partsOfInterest = () => (shown ? picture.partsOfInterest(shown.scene, step) : []);

  /** @param {number} wanted @returns {void} */
  function showStep(wanted) {
    if (!shown) return;
    const { scene, hasValues } = shown;
    step = Math.max(Math.min(wanted, scene.frames.length - 1), 0);
    picture.drawTokens(scene.frames[step]);
    drawValues(hasValues ? variables : [], scene, step);
    drawPosition(scene, step);
  }

  /** @param {number} wanted @returns {void} */
  function followTo(wanted) {
    showStep(wanted);
    camera?.reveal(partsOfInterest());
  }

  /** @param {?ShownCase} next @param {number} [move] By default its first deviation. @returns {void} */
  function show(next, move) {
    shown = next;
    byId("run").hidden = !next;
    byId("title").textContent = next?.scene.title ?? "There is no case to show here.";
    byId("epilogue").replaceChildren();
    for (const line of next?.scene.epilogue ?? []) byId("epilogue").appendChild(element("p", "")).append(...withCode(line));
    byId("values").replaceChildren();
    byId("steps").replaceChildren();
    next?.rows.forEach((row, index) => (byId("steps").appendChild(row).onclick = () => followTo(index)));
    isolateRightToLeft(byId("witness"));
    if (next) showStep(move ?? next.scene.decisive);
    else picture.drawTokens({ tokens: [], fired: null });
  }

  // Values change in number from case to case, and must not move the buttons.
  byId("more").before(byId("values"));
  addStepControls((target) => followTo(target(step)), signal);
  return { show, partsOfInterest };
}

/** An id is matched as it is typed. `#7` is the seventh case, since ids need not be unique.
 * @param {LogView} log @param {(position: number) => void} onFind @returns {void} */
function addFinder({ table: { cases }, total }, onFind) {
  const [input, found] = [field("find-case"), byId("found")];
  /** @param {string} id @returns {HTMLButtonElement} */
  const suggestion = (id) => Object.assign(element("button", id), { onclick: () => ((input.value = id), find()) });

  /** @returns {void} */
  function find() {
    const text = input.value.trim();
    found.replaceChildren();
    if (text === "") return;
    const byName = cases.findIndex(([, id]) => id.trim() === text);
    const position = byName >= 0 ? byName : cases.findIndex(([index]) => `#${index + 1}` === text);
    if (position >= 0) return onFind(position);
    const lowered = text.toLowerCase();
    const similar = cases.filter(([, id]) => id.toLowerCase().includes(lowered)).slice(0, MOST_SUGGESTIONS);
    const absence = cases.length < total ? `None of the ${cases.length} cases on this page has this id.` : "No case has this id.";
    found.append(absence, ...similar.map(([, id]) => suggestion(id)));
  }

  input.oninput = find;
  byId("finder").hidden = false;
}

/** @param {CaseGroup} group @param {number} total @param {() => void} onPick @returns {HTMLButtonElement} */
function groupButton(group, total, onPick) {
  const button = element("button", "");
  button.append(...withCode(group.sentence));
  button.style.setProperty("--share", `${(100 * group.count) / total}%`);
  button.onclick = onPick;
  return button;
}

/** Opens on the cause of this name, or else on the most frequent one.
 * @param {LogView} log @param {Stage} stage @param {?string} cause
 * @param {() => void} [onPickExample] With this, the surrounding page finds cases by their ids. */
export function mountLog(log, stage, cause, onPickExample) {
  const { groups, table, total } = log;
  const { variables, picture, camera } = stage;
  const panel = makeCasePanel(stage);
  let group = groups.find(({ name }) => name === cause) ?? groups.at(0);
  let [example, isOnExample] = [0, true];
  const partsOfInterest = () => [...drawn(".blamed"), ...panel.partsOfInterest()];
  const buttons = groups.map((chosen) => groupButton(chosen, total, () => pick(chosen, 0)));

  /** @param {CaseGroup | undefined} marked @returns {void} */
  function markGroup(marked) {
    isOnExample = marked !== undefined;
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", String(groups[index] === marked)));
    highlight("blamed", marked?.transitions.flatMap((index) => picture.transition(index)) ?? []);
    byId("examples").hidden = !marked?.examples.length;
  }

  /** @returns {void} */
  function showExample() {
    markGroup(group);
    const chosen = group?.examples.at(example);
    if (!group || !chosen) return panel.show(null);
    const { examples, count } = group;
    byId("example").textContent = examples.length < count ? `Example ${example + 1} of ${examples.length}, from ${count} cases` : `Case ${example + 1} of ${count}`;
    byId("previous-case").toggleAttribute("disabled", example === 0);
    byId("next-case").toggleAttribute("disabled", example === examples.length - 1);
    panel.show(shownCase(table, chosen[0], variables), chosen[1]);
  }

  /** @param {CaseGroup | undefined} chosen @param {number} index @returns {void} */
  function pick(chosen, index) {
    [group, example] = [chosen, index];
    field("find-case").value = "";
    byId("found").replaceChildren();
    showExample();
    camera?.reveal(partsOfInterest());
    onPickExample?.();
  }

  /** @param {CaseTable} source @param {number} position @returns {void} */
  function showFound(source, position) {
    markGroup(undefined);
    panel.show(shownCase(source, position, variables));
    camera?.reveal(partsOfInterest());
  }

  byId("causes").parentElement?.classList.add("with-log");
  for (const id of ["witness", "causes", "legend", "columns"]) byId(id).hidden = false;
  for (const id of ["story", "blocked"]) byId(id).hidden = true;
  for (const button of buttons) byId("groups").appendChild(element("li", "")).append(button);
  isolateRightToLeft(byId("groups"));
  byId("groups").scrollTop = (group && buttons[groups.indexOf(group)].offsetTop) ?? 0;
  byId("previous-case").onclick = () => pick(group, example - 1);
  byId("next-case").onclick = () => pick(group, example + 1);
  if (!onPickExample) addFinder(log, (position) => showFound(table, position));
  showExample();
  return {
    cause: () => group?.name ?? null,
    partsOfInterest,
    /** @param {?CaseTable} found @returns {void} */
    showCase(found) {
      if (found) showFound(found, 0);
      else if (!isOnExample) showExample();
    },
  };
}
