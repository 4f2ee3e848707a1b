// Panning and zooming.
/**
 * @typedef {{x: number, y: number, width: number, height: number}} Box
 * @typedef {{x: number, y: number, scale: number}} Viewpoint The centre of the view, and its scale.
 */

/** Pans and zooms a picture.
 * @param {SVGSVGElement} svg @param {AbortSignal} signal */
export function makeCamera(svg, signal) {
  /** Below this scale the labels are hard to read. */
  const READABLE = 0.75;
  /** A net with so few nodes is shown whole all the same. */
  const FEW_NODES = 40;
  const canvas = /** @type {HTMLElement} */ (svg.parentElement);
  /** @type {Box} */
  const whole = (({ x, y, width, height }) => ({ x, y, width, height }))(svg.viewBox.baseVal);
  /** @type {Viewpoint} */
  const viewpoint = { x: 0, y: 0, scale: 1 };
  let draggedPixels = 0;

  /** @param {Viewpoint} next @returns {void} */
  function moveTo({ x, y, scale }) {
    if (!(scale > 0)) return;
    Object.assign(viewpoint, { x, y, scale });
    const [width, height] = [canvas.clientWidth / scale, canvas.clientHeight / scale];
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  }

  /** @param {Box} box @returns {number} */
  const scaleFor = (box) => Math.min(canvas.clientWidth / box.width, canvas.clientHeight / box.height, 1.4);
  /** @returns {void} */
  const fit = () => moveTo({ x: whole.x + whole.width / 2, y: whole.y + whole.height / 2, scale: scaleFor(whole) });

  /** @param {SVGGraphicsElement[]} parts @returns {Box} */
  function boxAround(parts) {
    const boxes = parts.map((part) => part.getBBox());
    const [x, y] = [Math.min(...boxes.map((box) => box.x)) - 24, Math.min(...boxes.map((box) => box.y)) - 24];
    const [right, bottom] = [Math.max(...boxes.map((box) => box.x + box.width)), Math.max(...boxes.map((box) => box.y + box.height))];
    return { x, y, width: right + 24 - x, height: bottom + 24 - y };
  }

  /** Brings these parts into view if they are not, with as little empty space as possible.
   * @param {SVGGraphicsElement[]} parts @param {number} [wanted] @returns {void} */
  function reveal(parts, wanted = viewpoint.scale) {
    if (parts.length === 0) return;
    const box = boxAround(parts);
    const scale = Math.min(wanted, scaleFor(box));
    /** @type {(axis: "x" | "y", size: "width" | "height", visible: number) => number} */
    const centreOn = (axis, size, visible) => {
      const middle = box[axis] + box[size] / 2;
      if (scale === viewpoint.scale && Math.abs(middle - viewpoint[axis]) + box[size] / 2 <= visible / 2) return viewpoint[axis];
      if (whole[size] <= visible) return whole[axis] + whole[size] / 2;
      return Math.min(Math.max(middle, whole[axis] + visible / 2), whole[axis] + whole[size] - visible / 2);
    };
    moveTo({ x: centreOn("x", "width", canvas.clientWidth / scale), y: centreOn("y", "height", canvas.clientHeight / scale), scale });
  }

  /** Shows the whole net if its labels can be read then, and otherwise these parts.
   * @param {SVGGraphicsElement[]} parts @returns {void} */
  function open(parts) {
    fit();
    const isSmall = svg.querySelectorAll(".body").length <= FEW_NODES && viewpoint.scale >= READABLE / 2;
    if (viewpoint.scale < READABLE && !isSmall) reveal(parts, READABLE);
  }

  /** Keeps the point under the pointer, given from the centre, where it is.
   * @param {number} factor @param {number} [dx] @param {number} [dy] @returns {void} */
  function zoom(factor, dx = 0, dy = 0) {
    const scale = Math.min(Math.max(viewpoint.scale * factor, scaleFor(whole) / 2), 6);
    const shift = 1 / viewpoint.scale - 1 / scale;
    moveTo({ x: viewpoint.x + dx * shift, y: viewpoint.y + dy * shift, scale });
  }

  svg.addEventListener("pointerdown", () => (draggedPixels = 0));
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    draggedPixels += Math.abs(event.movementX) + Math.abs(event.movementY);
    moveTo({ ...viewpoint, x: viewpoint.x - event.movementX / viewpoint.scale, y: viewpoint.y - event.movementY / viewpoint.scale });
  });
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    const frame = svg.getBoundingClientRect();
    zoom(Math.exp(-event.deltaY / 500), event.clientX - frame.x - frame.width / 2, event.clientY - frame.y - frame.height / 2);
  }, { passive: false });
  addEventListener("resize", () => moveTo(viewpoint), { signal });
  return { viewpoint, size: `${Math.round(whole.width / 100)} ${Math.round(whole.height / 100)}`, moveTo, fit, reveal, open, zoom, wasDragged: () => draggedPixels > 4 };
}
