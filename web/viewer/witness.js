// The panel beside the picture: the selected fault, what decides it, and its run.
import { isolateRightToLeft, withIsolates } from "./bidi.js";
import { byId, element } from "./dom.js";
import { highlight } from "./picture.js";
/** @import { Blocker, Scene, ViewerData } from "../types/viewer.js" */
/** @import { Camera } from "./camera.js" */
/** @import { Picture } from "./picture.js" */

/** Where no variable decides, up to this many are shown all the same. */
const FEW_VARIABLES = 6;

/** The variables that decide come first, and the others are folded away.
 * @param {string[]} names @param {Scene} scene @param {number} step @returns {void} */
function drawValues(names, scene, step) {
  const [frame, before] = [scene.frames[step], scene.frames[step - 1]];
  const all = frame ? [...names.keys()] : [];
  /** @param {number} index @returns {boolean} */
  const hasChanged = (index) => before !== undefined && before.values[index] !== frame.values[index];
  /** @param {number} index @returns {HTMLTableRowElement} */
  const rowOf = (index) => {
    const row = element("tr", "", hasChanged(index) ? "changed" : "");
    const value = hasChanged(index) ? `${before.values[index]} → ${frame.values[index]}` : frame.values[index];
    row.append(element("td", names[index]), element("td", value));
    isolateRightToLeft(row);
    return row;
  };
  const deciding = scene.variables.length === 0 && all.length <= FEW_VARIABLES ? all : scene.variables;
  const others = all.filter((index) => !deciding.includes(index));
  others.sort((a, b) => Number(hasChanged(b)) - Number(hasChanged(a)));
  byId("values").replaceChildren(...(frame ? deciding : []).map(rowOf));
  byId("other-values").replaceChildren(...others.map(rowOf));
  byId("more").hidden = others.length === 0;
  byId("more").firstElementChild?.replaceChildren(`${others.length} ${deciding.length > 0 ? "other " : ""}variable${others.length === 1 ? "" : "s"}`);
}

/** @param {Scene} scene @param {number} step @returns {void} */
function drawPosition(scene, step) {
  const steps = byId("steps");
  steps.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const item = /** @type {HTMLElement | undefined} */ (steps.children[step]);
  item?.setAttribute("aria-current", "step");
  steps.scrollTop = (item?.offsetTop ?? 0) - steps.clientHeight / 2;
  byId("marking").textContent = scene.frames[step]?.marking ?? "";
  isolateRightToLeft(byId("marking"));
  for (const id of ["first", "previous"]) byId(id).toggleAttribute("disabled", step === 0);
  for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", step >= scene.frames.length - 1);
}

/** @param {Scene} scene @param {(step: number) => void} onPick @returns {void} */
function listSteps(scene, onPick) {
  const steps = byId("steps");
  steps.replaceChildren();
  steps.style.setProperty("--digits", String(String(scene.frames.length).length));
  scene.frames.forEach((frame, index) => {
    const item = element("li", frame.label);
    if (frame.remark) item.append(element("span", `← ${frame.remark}`, "remark"));
    item.onclick = () => onPick(index);
    steps.append(item);
  });
}

/** @param {Blocker} blocker @param {(transition: number) => void} onPick @returns {HTMLLIElement} */
function blockerLine({ transition, name, needs }, onPick) {
  const [line, button] = [element("li", ""), element("button", "")];
  button.append(element("b", name), ...(needs === null ? [" can never fire"] : [" needs ", element("code", needs)]));
  button.title = "Show it in the picture";
  button.dataset.blocker = String(transition);
  button.onclick = () => onPick(transition);
  line.append(button);
  return line;
}

/** @param {(target: (step: number) => number) => void} move @param {AbortSignal} signal @returns {void} */
function addStepControls(move, signal) {
  /** @type {[string, string, (step: number) => number][]} */
  const controls = [["first", "Home", () => 0], ["previous", "ArrowLeft", (step) => step - 1], ["next", "ArrowRight", (step) => step + 1], ["last", "End", () => Infinity]];
  for (const [id, key, target] of controls) {
    byId(id).onclick = () => move(target);
    addEventListener("keydown", (event) => {
      if (event.key !== key || event.altKey || event.ctrlKey || event.metaKey || event.defaultPrevented) return;
      const isTyping = /** @type {Element} */ (event.target).matches("input, textarea, select:not(#story)");
      if (isTyping || !byId("controls").checkVisibility({ visibilityProperty: true })) return;
      event.preventDefault();
      move(target);
    }, { signal });
  }
}

/** Shows the scene `first`, and leaves the camera where it is until the user acts.
 * @param {ViewerData} data @param {Scene} first @param {Picture} picture @param {?Camera} camera @param {AbortSignal} signal
 * @returns {{scene: () => Scene, partsOfInterest: () => SVGGraphicsElement[]}} */
export function mountWitness({ variables, scenes }, first, picture, camera, signal) {
  const chooser = /** @type {HTMLSelectElement} */ (byId("story"));
  let [scene, step] = [first, 0];
  const partsOfInterest = () => picture.partsOfInterest(scene, step);

  /** @param {number} wanted @returns {void} */
  function showStep(wanted) {
    step = Math.max(Math.min(wanted, scene.frames.length - 1), 0);
    picture.drawTokens(scene.frames[step] ?? { tokens: [], fired: null });
    drawValues(variables, scene, step);
    drawPosition(scene, step);
  }

  /** @param {number} wanted @returns {void} */
  function followTo(wanted) {
    showStep(wanted);
    camera?.reveal(partsOfInterest());
  }

  /** @param {number} transition @returns {void} */
  function locate(transition) {
    const parts = picture.transition(transition);
    if (parts.length === 0) return;
    highlight("located", parts);
    camera?.closeIn(parts[0]);
    byId("stage").scrollIntoView({ block: "nearest" });
  }

  /** @param {Scene} chosen @returns {void} */
  function select(chosen) {
    scene = chosen;
    chooser.selectedIndex = scenes.indexOf(scene);
    picture.markFault(scene);
    byId("title").textContent = scene.title;
    byId("blocked").hidden = scene.blockers.length === 0;
    byId("blockers").replaceChildren(...scene.blockers.map((blocker) => blockerLine(blocker, locate)));
    byId("epilogue").replaceChildren(...scene.epilogue.map((line) => element("p", line)));
    byId("run").hidden = scene.frames.length === 0;
    byId("more").toggleAttribute("open", scene.variables.length === 0);
    listSteps(scene, followTo);
    isolateRightToLeft(byId("witness"));
    showStep(scene.decisive);
  }

  byId("witness").hidden = false;
  chooser.hidden = scenes.length === 1;
  chooser.append(...scenes.map(({ title }, index) => element("option", `${index + 1} of ${scenes.length}: ${withIsolates(title.slice(0, 80))}`)));
  chooser.onchange = () => {
    select(scenes[chooser.selectedIndex]);
    camera?.open(partsOfInterest());
  };
  addStepControls((target) => followTo(target(step)), signal);
  select(first);
  return { scene: () => scene, partsOfInterest };
}
