// Steps through a run, which is a witness or the alignment of a case.
import { isolateRightToLeft } from "./bidi.js";
import { byId, element } from "./dom.js";
/** @import { Scene } from "../types/viewer.js" */

/** Where no variable decides, up to this many are shown all the same. */
const FEW_VARIABLES = 6;

/** The variables that decide come first, and the others are folded away.
 * @param {string[]} names @param {Scene} scene @param {number} step @returns {void} */
export function drawValues(names, scene, step) {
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
export function drawPosition(scene, step) {
  const steps = byId("steps");
  steps.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const item = /** @type {HTMLElement | undefined} */ (steps.children[step]);
  item?.setAttribute("aria-current", "step");
  steps.scrollTop = item ? item.offsetTop - Math.max(steps.clientHeight - item.offsetHeight, 0) / 2 : 0;
  byId("marking").textContent = scene.frames[step]?.marking ?? "";
  isolateRightToLeft(byId("marking"));
  for (const id of ["first", "previous"]) byId(id).toggleAttribute("disabled", step === 0);
  for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", step >= scene.frames.length - 1);
}

/** @param {(target: (step: number) => number) => void} move @param {AbortSignal} signal @returns {void} */
export function addStepControls(move, signal) {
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
