// Moves the camera by mouse, wheel and fingers, and leaves the page free to scroll.
import { byId } from "./dom.js";
/** @import { Camera } from "./camera.js" */

const BUTTON_ZOOM_FACTOR = 1.3;
/** A pointer that has moved further than this has dragged, and not clicked. */
const CLICK_TOLERANCE = 4;
/** A notch of a mouse wheel reports many times the distance of a step of pinching on a touchpad. */
const LARGEST_WHEEL_STEP = 25;

/** @param {HTMLElement} canvas @param {Camera} camera @returns {void} */
function addDragging(canvas, camera) {
  /** @type {?PointerEvent} */
  let previous = null;
  let distance = 0;
  canvas.addEventListener("pointerdown", (event) => {
    // A second finger ends the drag, and begins a pinch.
    previous = event.isPrimary && event.button === 0 ? event : null;
    distance = 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) previous = null;
    if (event.pointerId !== previous?.pointerId) return;
    const [dx, dy] = [event.clientX - previous.clientX, event.clientY - previous.clientY];
    previous = event;
    distance += Math.hypot(dx, dy);
    if (distance > CLICK_TOLERANCE) canvas.setPointerCapture(event.pointerId);
    // One finger that moves up or down scrolls the page.
    camera.pan(dx, event.pointerType === "touch" ? 0 : dy);
  });
  canvas.addEventListener("click", (event) => distance > CLICK_TOLERANCE && event.stopImmediatePropagation(), { capture: true });
}

/** The middle of two fingers and their distance, if exactly two touch the screen.
 * @param {TouchEvent} event @returns {?{x: number, y: number, spread: number}} */
function pinchOf({ touches }) {
  if (touches.length !== 2) return null;
  const [a, b] = [touches[0], touches[1]];
  const spread = Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);
  return { x: (a.clientX + b.clientX) / 2, y: (a.clientY + b.clientY) / 2, spread };
}

/** This needs touch events, since pointer events cannot keep two fingers from scrolling while one may.
 * @param {HTMLElement} canvas @param {Camera} camera @returns {void} */
function addPinching(canvas, camera) {
  /** @type {ReturnType<typeof pinchOf>} */
  let previous = null;
  /** @param {TouchEvent} event @returns {void} */
  const follow = (event) => {
    const pinch = pinchOf(event);
    if (pinch && event.cancelable) event.preventDefault();
    if (pinch && previous && event.type === "touchmove") {
      camera.pan(pinch.x - previous.x, pinch.y - previous.y);
      camera.zoom(pinch.spread / previous.spread, pinch);
    }
    previous = pinch;
  };
  for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend"])) canvas.addEventListener(type, follow, { passive: false });
}

/** @param {Camera} camera @returns {void} */
export function addGestures(camera) {
  const canvas = byId("canvas");
  addDragging(canvas, camera);
  addPinching(canvas, camera);
  // Browsers report pinching on a touchpad as the wheel with Ctrl held.
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const step = Math.min(Math.max(event.deltaY, -LARGEST_WHEEL_STEP), LARGEST_WHEEL_STEP);
    camera.zoom(Math.exp(-step / 100), { x: event.clientX, y: event.clientY });
  }, { passive: false });
  byId("zoom-in").onclick = () => camera.zoom(BUTTON_ZOOM_FACTOR);
  byId("zoom-out").onclick = () => camera.zoom(1 / BUTTON_ZOOM_FACTOR);
  byId("fit").onclick = camera.fit;
}
