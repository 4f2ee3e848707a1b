// The boxes that show errors and proposed guards.
import { element } from "../viewer/dom.js";
/** @import { ProposedGuard } from "../types/workbench.js" */
/** @import { Fault } from "./server.js" */

/** @param {Fault} fault @param {?string} [file] @returns {HTMLElement} */
export function errorBox(fault, file = null) {
  const box = element("div", "", "error");
  const place = file ? `${file}${fault.line ? `, line ${fault.line}` : ""}: ` : "";
  box.setAttribute("role", "alert");
  box.append(element("p", place + fault.message, "fails"), element("pre", file ? fault.excerpt ?? "" : ""), element("p", fault.remedy));
  return box;
}

/** @param {ProposedGuard[]} changes @param {() => void} apply @returns {HTMLElement[]} */
export function changeCard(changes, apply) {
  const button = element("button", "Apply", "apply");
  button.onclick = apply;
  return [...changes.flatMap(({ name, after }) => [element("p", name), element("code", after)]), button];
}
