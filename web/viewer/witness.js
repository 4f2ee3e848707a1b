// The panel beside the picture: the selected fault, what decides it, and its run.
import { isolateRightToLeft, withIsolates } from "./bidi.js";
import { byId, element } from "./dom.js";
import { highlight } from "./picture.js";
import { addStepControls, drawPosition, drawValues } from "./run.js";
/** @import { Blocker, Scene, ViewerData } from "../types/viewer.js" */
/** @import { Camera } from "./camera.js" */
/** @import { Picture } from "./picture.js" */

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
