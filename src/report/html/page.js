// @ts-check
"use strict";
/**
 * @typedef {{label: string, fired: ?number, tokens: [number, string][], values: string[], remark: ?string}} Frame
 * @typedef {{title: string, frames: Frame[], epilogue: string[]}} Story
 * @typedef {{x: number, y: number, width: number, height: number}} Box
 */

/** Below this scale the labels cannot be read. */
const READABLE = 0.82;

/** @param {string} id @returns {HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} selector @returns {SVGGraphicsElement[]} */
const parts = (selector) => [.../** @type {NodeListOf<SVGGraphicsElement>} */ (byId("canvas").querySelectorAll(selector))];

/** @param {string} tag @param {string} text @param {string} [className] @returns {HTMLElement} */
function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** @type {{variables: string[], stories: Story[]}} */
const data = JSON.parse(byId("data").textContent ?? "");
const svg = byId("canvas").querySelector("svg");
/** @type {Box} */
const whole = svg ? (({ x, y, width, height }) => ({ x, y, width, height }))(svg.viewBox.baseVal) : { x: 0, y: 0, width: 1, height: 1 };
const camera = { x: 0, y: 0, scale: 1 };

/** @param {number} x @param {number} y @param {number} scale @returns {void} */
function look(x, y, scale) {
  Object.assign(camera, { x, y, scale });
  const [width, height] = [byId("canvas").clientWidth / scale, byId("canvas").clientHeight / scale];
  svg?.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
}

/** @returns {number} */
const fittingScale = () => Math.min(byId("canvas").clientWidth / whole.width, byId("canvas").clientHeight / whole.height, 1.4);
/** @returns {void} */
const fit = () => look(whole.x + whole.width / 2, whole.y + whole.height / 2, fittingScale());

/** Keeps the point under the pointer, given from the centre, where it is.
 * @param {number} factor @param {number} [dx] @param {number} [dy] @returns {void} */
function zoom(factor, dx = 0, dy = 0) {
  const scale = Math.min(Math.max(camera.scale * factor, fittingScale() / 2), 6);
  const shift = 1 / camera.scale - 1 / scale;
  look(camera.x + dx * shift, camera.y + dy * shift, scale);
}

/** Pans to a part that is out of sight, and no further than the net goes.
 * @param {SVGGraphicsElement | undefined} part @returns {void} */
function reveal(part) {
  if (!part) return;
  const box = part.getBBox();
  const [width, height] = [byId("canvas").clientWidth / camera.scale, byId("canvas").clientHeight / camera.scale];
  /** @type {(now: number, wanted: number, seen: number, start: number, size: number) => number} */
  const along = (now, wanted, seen, start, size) => {
    if (Math.abs(wanted - now) < seen * 0.35) return now;
    return size <= seen ? start + size / 2 : Math.min(Math.max(wanted, start + seen / 2), start + size - seen / 2);
  };
  look(along(camera.x, box.x + box.width / 2, width, whole.x, whole.width), along(camera.y, box.y + box.height / 2, height, whole.y, whole.height), camera.scale);
}

/** @param {SVGSVGElement} picture @returns {void} */
function explore(picture) {
  const detail = byId("detail");
  let dragged = 0;
  /** @param {Event} event @returns {void} */
  const describe = (event) => {
    const text = /** @type {Element} */ (event.target).closest("[data-transition]")?.querySelector("title")?.textContent;
    detail.textContent = text ?? "";
    detail.hidden = !text;
  };
  picture.addEventListener("pointerdown", () => (dragged = 0));
  picture.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    look(camera.x - event.movementX / camera.scale, camera.y - event.movementY / camera.scale, camera.scale);
  });
  picture.addEventListener("pointerover", (event) => detail.classList.contains("pinned") || describe(event));
  picture.addEventListener("click", (event) => {
    if (dragged > 4) return;
    describe(event);
    detail.classList.toggle("pinned", !detail.hidden);
  });
  picture.addEventListener("wheel", (event) => {
    event.preventDefault();
    const frame = picture.getBoundingClientRect();
    zoom(Math.exp(-event.deltaY / 500), event.clientX - frame.x - frame.width / 2, event.clientY - frame.y - frame.height / 2);
  }, { passive: false });
  byId("zoom-in").onclick = () => zoom(1.3);
  byId("zoom-out").onclick = () => zoom(1 / 1.3);
  byId("fit").onclick = fit;
  addEventListener("resize", () => look(camera.x, camera.y, camera.scale));
  fit();
  if (camera.scale < READABLE) {
    look(camera.x, camera.y, READABLE);
    reveal(parts(".stuck, .surplus, .dead")[0] ?? parts(".token:not(.none)")[0]);
  }
}

const current = { story: data.stories[0], step: 0 };

/** @param {number} step @returns {Frame} */
function draw(step) {
  const { frames } = current.story;
  current.step = Math.min(Math.max(step, 0), frames.length - 1);
  const [frame, before] = [frames[current.step], frames[current.step - 1]];
  const tokens = new Map(frame.tokens);
  for (const place of parts("[data-place]")) {
    const count = tokens.get(Number(place.dataset.place));
    place.classList.toggle("holding", count !== undefined);
    place.querySelector(".token")?.classList.toggle("none", count !== "1");
    place.querySelector(".count")?.replaceChildren(count === "1" ? "" : count ?? "");
  }
  for (const part of parts("[data-transition]")) part.classList.toggle("fired", Number(part.dataset.transition) === frame.fired);
  byId("steps").querySelector("[aria-current]")?.removeAttribute("aria-current");
  const item = /** @type {HTMLElement} */ (byId("steps").children[current.step]);
  item.setAttribute("aria-current", "step");
  byId("steps").scrollTop = item.offsetTop - byId("steps").clientHeight / 2;
  const rows = data.variables.map((name, index) => {
    const changed = before !== undefined && before.values[index] !== frame.values[index];
    const row = element("tr", "", changed ? "changed" : "");
    row.append(element("td", name), element("td", changed ? `${before.values[index]} → ${frame.values[index]}` : frame.values[index]));
    return row;
  });
  // In a long list a change would be out of sight.
  if (rows.length > 10) rows.sort((a, b) => b.className.length - a.className.length);
  byId("values").replaceChildren(...rows);
  for (const id of ["first", "previous"]) byId(id).toggleAttribute("disabled", current.step === 0);
  for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", current.step === frames.length - 1);
  return frame;
}

/** @param {number} step @returns {void} */
function go(step) {
  draw(step);
  reveal(parts(".fired")[0] ?? parts(".holding")[0]);
}

/** @param {Story} story @returns {void} */
function tell(story) {
  current.story = story;
  byId("title").textContent = story.title;
  byId("epilogue").replaceChildren(...story.epilogue.map((line) => element("p", line)));
  byId("steps").replaceChildren();
  story.frames.forEach((frame, index) => {
    const item = element("li", frame.label);
    if (frame.remark) item.append(element("span", `← ${frame.remark}`, "remark"));
    item.onclick = () => go(index);
    byId("steps").append(item);
  });
  draw(0);
}

if (data.stories.length > 0) {
  const chooser = /** @type {HTMLSelectElement} */ (byId("story"));
  byId("witness").hidden = false;
  chooser.hidden = data.stories.length === 1;
  chooser.append(...data.stories.map((story, index) => element("option", `${index + 1} of ${data.stories.length}: ${story.title.slice(0, 80)}`)));
  chooser.onchange = () => {
    tell(data.stories[chooser.selectedIndex]);
    go(0);
  };
  /** @type {[string, string, () => number][]} */
  const moves = [["first", "Home", () => 0], ["previous", "ArrowLeft", () => current.step - 1], ["next", "ArrowRight", () => current.step + 1], ["last", "End", () => Infinity]];
  for (const [id, key, step] of moves) {
    byId(id).onclick = () => go(step());
    addEventListener("keydown", (event) => {
      if (event.key !== key || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      go(step());
    });
  }
  tell(current.story);
}
if (svg) explore(svg);
else byId("zoom").remove();
