// The whole text of a node, shown when it is pointed at, clicked or focused.
import { isolateRightToLeft } from "./bidi.js";
import { byId } from "./dom.js";
import { drawn } from "./picture.js";
/** @import { Camera } from "./camera.js" */

/** @param {Camera} camera @param {(node: SVGGraphicsElement) => void} onPick @param {AbortSignal} signal @returns {void} */
export function addDetails(camera, onPick, signal) {
  const [canvas, panel, text] = [byId("canvas"), byId("detail-panel"), byId("detail")];
  const isPinned = () => panel.classList.contains("pinned");
  /** @param {?SVGGraphicsElement} node @param {"pinned" | "passing"} how @returns {void} */
  const describe = (node, how) => {
    text.textContent = node?.querySelector("title")?.textContent ?? "";
    isolateRightToLeft(text);
    panel.hidden = !node;
    panel.classList.toggle("pinned", how === "pinned" && !panel.hidden);
  };
  const close = () => describe(null, "passing");
  /** @param {Event} event @returns {?SVGGraphicsElement} */
  const nodeOf = (event) => /** @type {Element} */ (event.target).closest("[data-place], [data-transition]");
  /** @param {Event} event @returns {void} */
  const pick = (event) => {
    const node = nodeOf(event);
    describe(node, "pinned");
    if (node) onPick(node);
  };

  for (const node of drawn("[data-place], [data-transition]")) {
    node.setAttribute("tabindex", "0");
    node.setAttribute("role", "button");
  }
  canvas.addEventListener("pointerover", (event) => {
    if (!isPinned() && event.pointerType !== "touch") describe(nodeOf(event), "passing");
  });
  canvas.addEventListener("pointerleave", () => isPinned() || close());
  canvas.addEventListener("click", pick);
  canvas.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    pick(event);
  });
  canvas.addEventListener("focusin", (event) => {
    const node = nodeOf(event);
    if (!node?.matches(":focus-visible")) return;
    describe(node, "pinned");
    camera.reveal([node]);
  });
  byId("close-detail").onclick = close;
  addEventListener("keydown", (event) => event.key === "Escape" && close(), { signal });
}
