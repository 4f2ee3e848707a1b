// @ts-check
/* exported makeCamera */
"use strict";
/**
 * @typedef {{x: number, y: number, width: number, height: number}} Box
 * @typedef {{x: number, y: number, scale: number}} Gaze
 */

/** Pans and zooms a picture.
 * @param {SVGSVGElement} svg @param {AbortSignal} signal */
function makeCamera(svg, signal) {
  /** Below this scale the labels are hard to read. */
  const READABLE = 0.75;
  /** A net with so few nodes is shown whole all the same. */
  const FEW_NODES = 40;
  const canvas = /** @type {HTMLElement} */ (svg.parentElement);
  /** @type {Box} */
  const whole = (({ x, y, width, height }) => ({ x, y, width, height }))(svg.viewBox.baseVal);
  /** @type {Gaze} */
  const gaze = { x: 0, y: 0, scale: 1 };
  let dragged = 0;

  /** @param {Gaze} next @returns {void} */
  function look({ x, y, scale }) {
    if (!(scale > 0)) return;
    Object.assign(gaze, { x, y, scale });
    const [width, height] = [canvas.clientWidth / scale, canvas.clientHeight / scale];
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  }

  /** @param {Box} box @returns {number} */
  const scaleFor = (box) => Math.min(canvas.clientWidth / box.width, canvas.clientHeight / box.height, 1.4);
  /** @returns {void} */
  const fit = () => look({ x: whole.x + whole.width / 2, y: whole.y + whole.height / 2, scale: scaleFor(whole) });

  /** @param {SVGGraphicsElement[]} parts @returns {Box} */
  function boxAround(parts) {
    const boxes = parts.map((part) => part.getBBox());
    const [x, y] = [Math.min(...boxes.map((box) => box.x)) - 24, Math.min(...boxes.map((box) => box.y)) - 24];
    const [right, bottom] = [Math.max(...boxes.map((box) => box.x + box.width)), Math.max(...boxes.map((box) => box.y + box.height))];
    return { x, y, width: right + 24 - x, height: bottom + 24 - y };
  }

  /** Brings these parts into view if they are not, and shows no more of the void than it must.
   * @param {SVGGraphicsElement[]} parts @param {number} [wanted] @returns {void} */
  function reveal(parts, wanted = gaze.scale) {
    if (parts.length === 0) return;
    const box = boxAround(parts);
    const scale = Math.min(wanted, scaleFor(box));
    /** @type {(axis: "x" | "y", size: "width" | "height", seen: number) => number} */
    const along = (axis, size, seen) => {
      const middle = box[axis] + box[size] / 2;
      if (scale === gaze.scale && Math.abs(middle - gaze[axis]) + box[size] / 2 <= seen / 2) return gaze[axis];
      if (whole[size] <= seen) return whole[axis] + whole[size] / 2;
      return Math.min(Math.max(middle, whole[axis] + seen / 2), whole[axis] + whole[size] - seen / 2);
    };
    look({ x: along("x", "width", canvas.clientWidth / scale), y: along("y", "height", canvas.clientHeight / scale), scale });
  }

  /** The whole net if that can be read, and else these parts.
   * @param {SVGGraphicsElement[]} parts @returns {void} */
  function open(parts) {
    fit();
    const isSmall = svg.querySelectorAll(".body").length <= FEW_NODES && gaze.scale >= READABLE / 2;
    if (gaze.scale < READABLE && !isSmall) reveal(parts, READABLE);
  }

  /** Keeps the point under the pointer, given from the centre, where it is.
   * @param {number} factor @param {number} [dx] @param {number} [dy] @returns {void} */
  function zoom(factor, dx = 0, dy = 0) {
    const scale = Math.min(Math.max(gaze.scale * factor, scaleFor(whole) / 2), 6);
    const shift = 1 / gaze.scale - 1 / scale;
    look({ x: gaze.x + dx * shift, y: gaze.y + dy * shift, scale });
  }

  svg.addEventListener("pointerdown", () => (dragged = 0));
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    look({ ...gaze, x: gaze.x - event.movementX / gaze.scale, y: gaze.y - event.movementY / gaze.scale });
  });
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    const frame = svg.getBoundingClientRect();
    zoom(Math.exp(-event.deltaY / 500), event.clientX - frame.x - frame.width / 2, event.clientY - frame.y - frame.height / 2);
  }, { passive: false });
  addEventListener("resize", () => look(gaze), { signal });
  return { gaze, size: `${Math.round(whole.width / 100)} ${Math.round(whole.height / 100)}`, look, fit, reveal, open, zoom, wasDragged: () => dragged > 4 };
}
