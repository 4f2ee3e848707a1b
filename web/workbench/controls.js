// What all views of the workbench use to draw.
import { byId, element } from "../viewer/dom.js";
/** @import { Dispatch, State, Tab } from "./state.js" */
/** @typedef {{state: State, dispatch: Dispatch}} Page */

/** @param {string} label @param {() => void} onClick @param {string} [className] @returns {HTMLButtonElement} */
export const button = (label, onClick, className = "") => Object.assign(element("button", label, className), { type: "button", onclick: onClick });

/** @type {WeakMap<Element, unknown[]>} */
const drawnFrom = new WeakMap();

/** Fills `container` anew only if one of the `inputs` is another than last time, so that focus and clicks survive.
 * @param {HTMLElement} container @param {unknown[]} inputs @param {() => (Node | string)[]} draw @returns {void} */
export function redraw(container, inputs, draw) {
  const before = drawnFrom.get(container);
  if (before?.length === inputs.length && inputs.every((input, index) => input === before[index])) return;
  drawnFrom.set(container, inputs);
  container.replaceChildren(...draw());
}

/** Opens a tab, and puts the focus on one of its controls.
 * @param {Dispatch} dispatch @param {Tab} tab @param {string} id @returns {HTMLElement} */
export function reveal(dispatch, tab, id) {
  dispatch({ type: "set-tools", tools: { tab } });
  const control = byId(id);
  control.closest("details")?.setAttribute("open", "");
  control.focus();
  return control;
}
