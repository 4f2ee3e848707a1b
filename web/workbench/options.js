// The Options tab, with one field for each flag of the command.
import { byId, element } from "../viewer/dom.js";
import { addCompletion } from "./completion.js";
import { button, redraw } from "./controls.js";
import { failureBox } from "./failures.js";
import { answerTo } from "./questions.js";
import { listedOutline } from "./state.js";
/** @import { Field } from "../types/workbench.js" */
/** @import { Page } from "./controls.js" */
/** @import { Dispatch, State } from "./state.js" */
/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/** @param {Field} option @returns {Control} */
function controlFor(option) {
  switch (option.control) {
    case "switch": return Object.assign(element("input", ""), { type: "checkbox" });
    case "line": return Object.assign(element("input", ""), { placeholder: option.default, spellcheck: false });
    case "lines": return Object.assign(element("textarea", ""), { rows: 1, placeholder: "one per line", spellcheck: false });
    case "choice": {
      const select = element("select", "");
      select.append(new Option(option.default || "not chosen", ""), ...option.choices.filter((choice) => choice !== option.default).map((choice) => new Option(choice)));
      return select;
    }
  }
}

/** @param {Field} option @param {Dispatch} dispatch @param {() => State} currentState @returns {HTMLElement} */
function optionRow(option, dispatch, currentState) {
  const { flag, label, help } = option;
  const [row, control] = [element("div", "", "option"), Object.assign(controlFor(option), { id: `option-${flag}` })];
  const value = () => (option.control === "switch" ? (/** @type {HTMLInputElement} */ (control).checked ? "true" : "") : control.value);
  control.addEventListener("input", () => dispatch({ type: "set-option", flag, value: value() }));
  if (flag === "assume") addCompletion(/** @type {HTMLTextAreaElement} */ (control), () => listedOutline(currentState())?.variables ?? []);
  const hint = element("p", `--${flag}: ${help.replace(/[.,] repeatable/i, "")}. `, "hint");
  if (flag === "initial" || flag === "final") {
    const picking = { flag: /** @type {"initial" | "final"} */ (flag), isOneMarking: flag === "initial" };
    hint.append(button("Click the places", () => dispatch({ type: "set-tools", tools: { picking } }), "link"));
  }
  row.append(Object.assign(element("label", label), { htmlFor: control.id }), control, element("div", ""), hint);
  return row;
}

/** @param {Field[]} fields @param {Dispatch} dispatch @param {() => State} currentState @returns {void} */
export function buildOptions(fields, dispatch, currentState) {
  for (const option of fields) byId(option.isForEngine ? "engine-options" : "net-options").append(optionRow(option, dispatch, currentState));
}

/** @param {Page} page @returns {void} */
export function drawOptions(page) {
  const { state, dispatch } = page;
  const { options, log } = state.work;
  const reason = answerTo(state, "soundness")?.failure;
  for (const { flag, control: kind, default: usual } of state.session.fields) {
    const [control, text] = [/** @type {Control} */ (byId(`option-${flag}`)), options[flag] ?? ""];
    const value = kind === "choice" && text === usual ? "" : text;
    if (kind === "switch") /** @type {HTMLInputElement} */ (control).checked = text !== "";
    else if (control.value !== value) control.value = value;
    control.classList.toggle("set", text !== "");
    if (text !== "") control.closest("details")?.setAttribute("open", "");
    const failure = reason?.flag === flag ? reason : null;
    redraw(/** @type {HTMLElement} */ (control.nextElementSibling), [failure], () => (failure ? [failureBox(page, failure, { withPlace: false })] : []));
  }
  const count = Object.keys(options).length + (log ? 1 : 0);
  byId("option-count").textContent = count === 0 ? "" : ` (${count})`;
  redraw(byId("log"), [log], () => (log ? [`Event log: ${log.name} `, button("Forget it", () => dispatch({ type: "forget-log" }), "link")] : ["No event log is open."]));
}
