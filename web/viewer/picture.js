// Shows tokens and the marks of a fault on the picture of a net.
import { byId } from "./dom.js";
/** @import { Frame, MarkedNode, Scene } from "../types/viewer.js" */
/** @typedef {ReturnType<typeof makePicture>} Picture */

/** The parts of the picture that match.
 * @param {string} selector @returns {SVGGraphicsElement[]} */
export const drawn = (selector) => [.../** @type {NodeListOf<SVGGraphicsElement>} */ (byId("canvas").querySelectorAll(selector))];

/** A transition of a DDSA can be drawn as several arcs.
 * @param {"place" | "transition"} kind @returns {(index: ?number) => SVGGraphicsElement[]} */
function partsByIndex(kind) {
  /** @type {Map<?number, SVGGraphicsElement[]>} */
  const parts = new Map();
  for (const part of drawn(`[data-${kind}]`)) {
    const index = Number(part.dataset[kind]);
    parts.set(index, [...(parts.get(index) ?? []), part]);
  }
  return (index) => parts.get(index) ?? [];
}

/** @param {SVGGraphicsElement} part @param {string} label @returns {void} */
function relabelBadge(part, label) {
  const [badge, word] = [/** @type {?SVGRectElement} */ (part.querySelector(".badge")), part.querySelector(".word")];
  if (!badge || !word) return;
  /** The padding on both sides, in characters. */
  const PADDING = 2;
  const [x, width] = [badge.x.baseVal, badge.width.baseVal];
  const wanted = (width.value * (label.length + PADDING)) / ((word.textContent ?? "").length + PADDING);
  x.value -= (wanted - width.value) / 2;
  width.value = wanted;
  word.textContent = label;
}

/** Gives a class to these parts, and takes it from all others.
 * @param {string} className @param {SVGGraphicsElement[]} parts @returns {void} */
export function highlight(className, parts) {
  for (const part of drawn(`.${className}`)) part.classList.remove(className);
  for (const part of parts) part.classList.add(className);
}

export function makePicture() {
  const [place, transition] = [partsByIndex("place"), partsByIndex("transition")];

  /** @param {Pick<Frame, "tokens" | "fired">} frame @returns {void} */
  function drawTokens({ tokens, fired }) {
    const counts = new Map(tokens);
    for (const part of drawn("[data-place]")) {
      const count = counts.get(Number(part.dataset.place));
      part.classList.toggle("holding", count !== undefined);
      part.querySelector(".token")?.classList.toggle("none", count !== "1");
      part.querySelector(".count")?.replaceChildren(count === "1" ? "" : count ?? "");
    }
    highlight("fired", transition(fired));
  }

  /** A node can take part in several faults. It is marked with the role that it has in the selected one.
   * @param {?Scene} scene @returns {void} */
  function markFault(scene) {
    /** @type {(parts: SVGGraphicsElement[], mark: MarkedNode) => SVGGraphicsElement[]} */
    const marked = (parts, mark) => {
      for (const part of parts) {
        part.classList.remove("stuck", "surplus", "blocks", "dead");
        part.classList.add(mark.class);
        relabelBadge(part, mark.label);
      }
      return parts;
    };
    const places = scene?.places.flatMap((mark) => marked(place(mark.index), mark)) ?? [];
    const transitions = scene?.transitions.flatMap((mark) => marked(transition(mark.index), mark)) ?? [];
    byId("canvas").classList.add("selective");
    highlight("selected", [...places, ...transitions]);
    highlight("located", []);
  }

  /** What should be in view at a step, the most important first. Where there is a token, that is first.
   * @param {Scene} scene @param {number} step @returns {SVGGraphicsElement[]} */
  function partsOfInterest(scene, step) {
    const atFault = [...scene.transitions.flatMap(({ index }) => transition(index)), ...scene.places.flatMap(({ index }) => place(index))];
    const frame = scene.frames[step];
    if (!frame) return atFault;
    const before = new Map(scene.frames[step - 1]?.tokens);
    const holding = frame.tokens.flatMap(([index]) => place(index));
    const arrived = frame.tokens.filter(([index, count]) => before.get(index) !== count).flatMap(([index]) => place(index));
    const lastStep = [...arrived.slice(0, 1), ...transition(frame.fired), ...arrived, ...holding];
    if (step !== scene.decisive) return lastStep;
    const token = [...atFault.filter((part) => holding.includes(part)), ...arrived, ...holding].slice(0, 1);
    return [...token, ...scene.blockers.flatMap((blocker) => transition(blocker.transition)), ...atFault, ...lastStep];
  }

  return { place, transition, drawTokens, markFault, partsOfInterest };
}
