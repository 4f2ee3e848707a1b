// Errors with their position, and links that lead to the fields in which they can be mended.
import { element } from "../viewer/dom.js";
import { button, reveal } from "./controls.js";
/** @import { Failure, Field } from "../types/workbench.js" */
/** @import { Page } from "./controls.js" */

/** @param {Page} page @param {Field} field @returns {HTMLElement} */
const fieldLink = ({ dispatch }, { flag, label }) => button(label, () => reveal(dispatch, "options", `option-${flag}`), "link");

/** The text, with a link to its field in place of each flag. An example such as `as in --final 'p1'` keeps just its value.
 * @param {Page} page @param {string} text @returns {(Node | string)[]} */
export function withFieldLinks(page, text) {
  const linked = (/** @type {string} */ part) => {
    const field = page.state.session.fields.find(({ flag }) => part === `--${flag}`);
    return field ? fieldLink(page, field) : part === "--log" ? "Open" : part;
  };
  const reworded = text.replace(/(?<=as in )--[a-z-]+ /g, "").replace(/(--[a-z-]+) (sinks|any|zero|unset|new|old|mentioned|observed)\b/g, "“$2” under $1");
  return reworded.split(/((?<![\w-])--[a-z][a-z-]*)/).map(linked);
}

/** @param {Page} page @param {Failure} failure @param {{withPlace?: boolean, more?: HTMLElement[]}} [extras] @returns {HTMLElement} */
export function failureBox(page, { message, remedy, file, position }, { withPlace = true, more = [] } = {}) {
  const [box, heading, advice] = [element("div", "", "error"), element("p", "", "fails"), element("p", "")];
  const place = [file, position && `line ${position.line}, column ${position.column}`].filter(Boolean).join(", ");
  heading.append(withPlace && place ? `${place}: ` : "", ...withFieldLinks(page, message));
  advice.append(...withFieldLinks(page, remedy));
  box.setAttribute("role", "alert");
  box.append(heading);
  if (position) box.appendChild(element("pre", position.before)).append(element("mark", position.marked || " "), position.after);
  box.append(advice, ...more);
  return box;
}
