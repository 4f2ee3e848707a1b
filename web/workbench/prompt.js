// The dialog that asks before work would be left behind, or a faulty model downloaded.
import { byId, element } from "../viewer/dom.js";
import { button, redraw } from "./controls.js";
import { failureBox } from "./failures.js";
/** @import { Page } from "./controls.js" */
/** @import { Action } from "./state.js" */

/** @param {Page} page @param {(action: Action) => void} perform @returns {void} */
export function drawPrompt(page, perform) {
  const { prompt } = page.state;
  const dialog = /** @type {HTMLDialogElement} */ (byId("prompt"));
  const cancel = () => page.dispatch({ type: "prompt", prompt: null });
  redraw(dialog, [prompt], () => {
    if (!prompt) return [];
    const list = element("ul", "");
    list.append(...prompt.lines.map((line) => element("li", line)));
    const failure = prompt.failure ? [failureBox(page, prompt.failure)] : [];
    const stay = Object.assign(button("Cancel", cancel), { autofocus: true });
    return [element("p", prompt.question), list, ...failure, stay, " ", button(prompt.label, () => perform(prompt.action), "confirm")];
  });
  dialog.oncancel = cancel;
  if (prompt && !dialog.open) dialog.showModal();
  if (!prompt) dialog.close();
}
