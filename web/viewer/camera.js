// Which part of the picture is in view.
/**
 * @typedef {{x: number, y: number, width: number, height: number}} Box
 * @typedef {{x: number, y: number, scale: number}} Viewpoint The top left corner of the view, and its scale.
 * @typedef {ReturnType<typeof makeCamera>} Camera
 */

/** The least size in pixels at which text counts as readable. The excess over 11 absorbs rounding. */
const READABLE_FONT_SIZE = 11.05;
const LARGEST_FITTING_SCALE = 1.4;
const LARGEST_SCALE = 6;
/** The room that is kept around a node, in the picture's units. */
const NODE_MARGIN = 8;

/** @param {Box} a @param {Box} b @returns {Box} */
function unionOf(a, b) {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return { x, y, width: Math.max(a.x + a.width, b.x + b.width) - x, height: Math.max(a.y + a.height, b.y + b.height) - y };
}

/** The box of a node. That of a DDSA's transition is around its label, since its arc can be of any length.
 * @param {SVGGraphicsElement} part @returns {Box} */
function boxOf(part) {
  /** @type {Box[]} */
  const label = part.matches(".arc") ? [...part.querySelectorAll("text")].map((line) => line.getBBox()).filter((box) => box.width > 0) : [];
  const { x, y, width, height } = label.length > 0 ? label.reduce(unionOf) : part.getBBox();
  return { x: x - NODE_MARGIN, y: y - NODE_MARGIN, width: width + 2 * NODE_MARGIN, height: height + 2 * NODE_MARGIN };
}

/** The scale from which all text of the picture is readable.
 * @param {SVGSVGElement} svg @returns {number} */
function readableScale(svg) {
  const oneOfEachClass = new Map([...svg.querySelectorAll("text")].map((text) => [text.getAttribute("class"), text]));
  const sizes = [...oneOfEachClass.values()].map((text) => parseFloat(getComputedStyle(text).fontSize));
  return sizes.length > 0 ? READABLE_FONT_SIZE / Math.min(...sizes) : 1;
}

/** Pans and zooms a picture.
 * @param {SVGSVGElement} svg @param {AbortSignal} signal */
export function makeCamera(svg, signal) {
  const canvas = /** @type {HTMLElement} */ (svg.parentElement);
  /** @type {Box} */
  const whole = (({ x, y, width, height }) => ({ x, y, width, height }))(svg.viewBox.baseVal);
  /** @type {Viewpoint} */
  const viewpoint = { x: whole.x, y: whole.y, scale: 1 };
  /** What to open on once the canvas is displayed. Nothing can be measured before that.
   * @type {?SVGGraphicsElement[]} */
  let postponed = null;

  /** The size of the view in the picture's units.
   * @param {number} scale @returns {{width: number, height: number}} */
  function viewSize(scale) {
    const { width, height } = canvas.getBoundingClientRect();
    return { width: width / scale, height: height / scale };
  }

  /** Stops where the picture would leave the view altogether.
   * @param {Viewpoint} next @returns {void} */
  function moveTo({ x, y, scale }) {
    if (!(scale > 0)) return;
    Object.assign(viewpoint, { x, y, scale });
    const { width, height } = viewSize(scale);
    if (width === 0 || height === 0) return;
    const overlap = Math.min(width, height, whole.width, whole.height) / 4;
    viewpoint.x = Math.min(Math.max(x, whole.x - width + overlap), whole.x + whole.width - overlap);
    viewpoint.y = Math.min(Math.max(y, whole.y - height + overlap), whole.y + whole.height - overlap);
    svg.setAttribute("viewBox", `${viewpoint.x} ${viewpoint.y} ${width} ${height}`);
  }

  /** Puts a box in the middle, or as near to it as leaves no needless empty space.
   * @param {Box} box @param {number} scale @returns {void} */
  function centre(box, scale) {
    const view = viewSize(scale);
    /** @type {(axis: "x" | "y", size: "width" | "height") => number} */
    const start = (axis, size) => {
      const spare = whole[size] - view[size];
      if (spare <= 0) return whole[axis] + spare / 2;
      return Math.min(Math.max(box[axis] + (box[size] - view[size]) / 2, whole[axis]), whole[axis] + spare);
    };
    moveTo({ x: start("x", "width"), y: start("y", "height"), scale });
  }

  /** @returns {number} */
  function fittingScale() {
    const { width, height } = viewSize(1);
    return Math.min(width / whole.width, height / whole.height, LARGEST_FITTING_SCALE);
  }

  /** The box around the first part, and around each later one that still fits into the view.
   * @param {SVGGraphicsElement[]} parts @param {number} scale @returns {Box} */
  function boxThatFits(parts, scale) {
    const view = viewSize(scale);
    const [first = { ...whole, width: 0, height: 0 }, ...later] = parts.map(boxOf);
    return later.reduce((box, next) => {
      const larger = unionOf(box, next);
      return larger.width <= view.width && larger.height <= view.height ? larger : box;
    }, first);
  }

  /** Brings as many of these parts into view as fit, the earlier ones first. It never zooms.
   * @param {SVGGraphicsElement[]} parts @returns {void} */
  function reveal(parts) {
    if (parts.length === 0) return;
    const { x, y, scale } = viewpoint;
    const [box, view] = [boxThatFits(parts, scale), viewSize(scale)];
    const isInView = box.x >= x && box.y >= y && box.x + box.width <= x + view.width && box.y + box.height <= y + view.height;
    if (!isInView) centre(box, scale);
  }

  /** Shows the whole net if it is readable then. Otherwise it shows these parts, the earlier ones first, at a readable size.
   * @param {SVGGraphicsElement[]} parts @returns {void} */
  function open(parts) {
    postponed = fittingScale() > 0 ? null : parts;
    if (postponed) return;
    const scale = Math.max(fittingScale(), readableScale(svg));
    centre(boxThatFits(parts, scale), scale);
  }

  /** Puts a part in the middle, at a readable size.
   * @param {SVGGraphicsElement} part @returns {void} */
  const closeIn = (part) => centre(boxOf(part), Math.max(viewpoint.scale, readableScale(svg)));

  /** @param {number} dx @param {number} dy The distance in pixels. @returns {void} */
  const pan = (dx, dy) => moveTo({ ...viewpoint, x: viewpoint.x - dx / viewpoint.scale, y: viewpoint.y - dy / viewpoint.scale });

  /** @param {number} factor @param {{x: number, y: number}} [fixed] The point of the window that stays in place. @returns {void} */
  function zoom(factor, fixed) {
    const frame = canvas.getBoundingClientRect();
    const [left, top] = fixed ? [fixed.x - frame.x, fixed.y - frame.y] : [frame.width / 2, frame.height / 2];
    const scale = Math.min(Math.max(viewpoint.scale * factor, fittingScale() / 2), LARGEST_SCALE);
    const shift = 1 / viewpoint.scale - 1 / scale;
    moveTo({ x: viewpoint.x + left * shift, y: viewpoint.y + top * shift, scale });
  }

  const resizes = new ResizeObserver(() => (postponed ? open(postponed) : moveTo(viewpoint)));
  resizes.observe(canvas);
  signal.addEventListener("abort", () => resizes.disconnect());
  return { viewpoint, hasOpened: () => !postponed, moveTo, fit: () => centre(whole, fittingScale()), reveal, open, closeIn, pan, zoom };
}
