// Steps through witnesses on the picture of a net.
import { makeCamera } from "./camera.js";
import { byId, element } from "./dom.js";
/** @import { Frame, Scene, ViewerData } from "../types/viewer.js" */
/**
 * @typedef {ReturnType<typeof makeCamera>} Camera
 * @typedef {{onPickTransition?: (id: string) => void, onPickPlace?: (id: string) => void}} PickHandlers
 * @typedef {object} Viewer
 * @property {?Camera} camera
 * @property {() => string} title
 * @property {(frame: Pick<Frame, "tokens" | "fired">) => void} play
 * @property {(ids: Iterable<string>) => void} choosePlaces
 * @property {() => void} dispose
 */

/** The parts of the picture that match.
 * @param {string} selector @returns {SVGGraphicsElement[]} */
const drawn = (selector) => [.../** @type {NodeListOf<SVGGraphicsElement>} */ (byId("canvas").querySelectorAll(selector))];

/** Adds buttons that page through a table. The markup hides all rows beyond the first page.
 * @param {HTMLTableElement} table @returns {void} */
function addPager(table) {
  const rows = [...table.tBodies[0].rows];
  const size = rows.findIndex((row) => row.hidden);
  if (size < 0) return;
  const [pager, back, label, next] = [element("div", "", "pager"), element("button", "← Previous"), element("span", ""), element("button", "Next →")];
  /** @param {number} first @returns {void} */
  const turn = (first) => {
    rows.forEach((row, index) => (row.hidden = index < first || index >= first + size));
    label.textContent = `${first + 1} to ${Math.min(first + size, rows.length)} of ${rows.length}`;
    back.toggleAttribute("disabled", first === 0);
    next.toggleAttribute("disabled", first + size >= rows.length);
    back.onclick = () => turn(first - size);
    next.onclick = () => turn(first + size);
  };
  pager.append(back, label, next);
  table.after(pager);
  turn(0);
}

/** Shows the whole text of a node when it is pointed at, clicked or focused.
 * @param {Camera} camera @param {(node: SVGGraphicsElement) => void} onPick @returns {void} */
function addDetails(camera, onPick) {
  const detail = byId("detail");
  /** @param {?SVGGraphicsElement} node @param {boolean} isPinned @returns {void} */
  const describe = (node, isPinned) => {
    detail.textContent = node?.querySelector("title")?.textContent ?? "";
    detail.hidden = !node;
    detail.classList.toggle("pinned", isPinned && !detail.hidden);
  };
  /** @param {Event} event @returns {?SVGGraphicsElement} */
  const nodeOf = (event) => /** @type {Element} */ (event.target).closest("[tabindex]");
  /** @param {?SVGGraphicsElement} node @returns {void} */
  const pick = (node) => {
    describe(node, true);
    if (node) onPick(node);
  };
  for (const node of drawn("[data-place], [data-transition]")) {
    node.setAttribute("tabindex", "0");
    node.setAttribute("role", "button");
  }
  const canvas = byId("canvas");
  canvas.addEventListener("pointerover", (event) => detail.classList.contains("pinned") || describe(nodeOf(event), false));
  canvas.addEventListener("pointerleave", () => detail.classList.contains("pinned") || describe(null, false));
  canvas.addEventListener("click", (event) => camera.wasDragged() || pick(nodeOf(event)));
  canvas.addEventListener("keydown", (event) => event.key === "Enter" && (event.preventDefault(), pick(nodeOf(event))));
  canvas.addEventListener("focusin", (event) => {
    const node = nodeOf(event);
    if (!node?.matches(":focus-visible")) return;
    describe(node, true);
    camera.reveal([node]);
  });
  byId("zoom-in").onclick = () => camera.zoom(1.3);
  byId("zoom-out").onclick = () => camera.zoom(1 / 1.3);
  byId("fit").onclick = camera.fit;
}

/** @param {Pick<Frame, "tokens" | "fired">} frame @returns {void} */
function drawTokens(frame) {
  const tokens = new Map(frame.tokens);
  for (const place of drawn("[data-place]")) {
    const count = tokens.get(Number(place.dataset.place));
    place.classList.toggle("holding", count !== undefined);
    place.querySelector(".token")?.classList.toggle("none", count !== "1");
    place.querySelector(".count")?.replaceChildren(count === "1" ? "" : count ?? "");
  }
  for (const part of drawn("[data-transition]")) part.classList.toggle("fired", Number(part.dataset.transition) === frame.fired);
}

/** The variables that matter come first, and the others are folded away.
 * @param {string[]} names @param {Scene} scene @param {number} step @returns {void} */
function drawValues(names, scene, step) {
  const [frame, before] = [scene.frames[step], scene.frames[step - 1]];
  const rows = (frame ? names : []).map((name, index) => {
    const changed = before !== undefined && before.values[index] !== frame.values[index];
    const row = element("tr", "", changed ? "changed" : "");
    row.append(element("td", name), element("td", changed ? `${before.values[index]} → ${frame.values[index]}` : frame.values[index]));
    return { row, matters: scene.variables.length > 0 ? scene.variables.includes(index) : changed || names.length <= 6 };
  });
  const others = rows.filter(({ matters }) => !matters);
  byId("values").replaceChildren(...rows.filter(({ matters }) => matters).map(({ row }) => row));
  byId("other-values").replaceChildren(...others.map(({ row }) => row));
  byId("more").hidden = others.length === 0;
  byId("more").firstElementChild?.replaceChildren(`${others.length} other variable${others.length === 1 ? "" : "s"}`);
}

/** Makes the markup in the document interactive. It keeps the view of an `earlier` viewer that showed the same net.
 * @param {?Viewer} [earlier] @param {PickHandlers} [handlers] @returns {Viewer} */
export function mountViewer(earlier = null, { onPickTransition, onPickPlace } = {}) {
  earlier?.dispose();
  const lifetime = new AbortController();
  /** @type {ViewerData} */
  const { places, transitions, variables, scenes } = JSON.parse(byId("data").textContent ?? "");
  const svg = byId("canvas").querySelector("svg");
  const camera = svg && makeCamera(svg, lifetime.signal);
  const chooser = /** @type {HTMLSelectElement} */ (byId("story"));
  let [scene, step] = [scenes.find(({ title }) => title === earlier?.title()) ?? scenes[0], 0];

  /** @returns {SVGGraphicsElement[]} */
  function centreOfInterest() {
    const atFault = scene && step === scene.decisive ? drawn(".selected") : [];
    return [atFault, drawn(".fired"), drawn(".token:not(.none)")].find((found) => found.length > 0) ?? [];
  }

  /** @param {number} wanted @returns {void} */
  function go(wanted) {
    step = Math.max(Math.min(wanted, scene.frames.length - 1), 0);
    drawTokens(scene.frames[step] ?? { tokens: [], fired: null });
    drawValues(variables, scene, step);
    byId("steps").querySelector("[aria-current]")?.removeAttribute("aria-current");
    const item = /** @type {HTMLElement | undefined} */ (byId("steps").children[step]);
    item?.setAttribute("aria-current", "step");
    byId("steps").scrollTop = (item?.offsetTop ?? 0) - byId("steps").clientHeight / 2;
    for (const id of ["first", "previous"]) byId(id).toggleAttribute("disabled", step === 0);
    for (const id of ["next", "last"]) byId(id).toggleAttribute("disabled", step >= scene.frames.length - 1);
    camera?.reveal(centreOfInterest());
  }

  /** @param {Scene} chosen @returns {void} */
  function select(chosen) {
    scene = chosen;
    chooser.selectedIndex = scenes.indexOf(scene);
    byId("canvas").classList.add("selective");
    for (const part of drawn("[data-place]")) part.classList.toggle("selected", scene.places.includes(Number(part.dataset.place)));
    for (const part of drawn("[data-transition]")) part.classList.toggle("selected", scene.transitions.includes(Number(part.dataset.transition)));
    byId("title").textContent = scene.title;
    byId("controls").hidden = scene.frames.length === 0;
    byId("epilogue").replaceChildren(...scene.epilogue.map((line) => element("p", line)));
    byId("steps").replaceChildren();
    scene.frames.forEach((frame, index) => {
      const item = element("li", frame.label);
      if (frame.remark) item.append(element("span", `← ${frame.remark}`, "remark"));
      item.onclick = () => go(index);
      byId("steps").append(item);
    });
    go(scene.decisive);
  }

  if (scene) {
    byId("witness").hidden = false;
    chooser.hidden = scenes.length === 1;
    chooser.append(...scenes.map(({ title }, index) => element("option", `${index + 1} of ${scenes.length}: ${title.slice(0, 80)}`)));
    chooser.onchange = () => {
      select(scenes[chooser.selectedIndex]);
      camera?.open(centreOfInterest());
    };
    /** @type {[string, string, () => number][]} */
    const moves = [["first", "Home", () => 0], ["previous", "ArrowLeft", () => step - 1], ["next", "ArrowRight", () => step + 1], ["last", "End", () => Infinity]];
    for (const [id, key, target] of moves) {
      byId(id).onclick = () => go(target());
      addEventListener("keydown", (event) => {
        const isTyping = /** @type {Element} */ (event.target).matches("input, textarea") || byId("witness").hidden;
        if (event.key !== key || event.altKey || event.ctrlKey || event.metaKey || isTyping) return;
        event.preventDefault();
        go(target());
      }, { signal: lifetime.signal });
    }
    select(scene);
  }
  /** @type {(node: SVGGraphicsElement) => void} */
  const onPick = ({ dataset }) => (dataset.place ? onPickPlace?.(places[Number(dataset.place)]) : onPickTransition?.(transitions[Number(dataset.transition)]));
  if (camera) addDetails(camera, onPick);
  else byId("zoom").remove();
  camera?.open(scene ? centreOfInterest() : []);
  if (camera && earlier?.camera?.size === camera.size) {
    camera.moveTo(earlier.camera.viewpoint);
    if (scene && scene.title !== earlier.title()) camera.reveal(centreOfInterest());
  }
  for (const table of document.querySelectorAll("#viewer section table")) addPager(/** @type {HTMLTableElement} */ (table));

  /** Shows a marking of the token game in place of a witness.
   * @param {Pick<Frame, "tokens" | "fired">} frame @returns {void} */
  function play(frame) {
    byId("witness").hidden = true;
    for (const part of drawn(".selected")) part.classList.remove("selected");
    drawTokens(frame);
    camera?.moveTo(camera.viewpoint);
    camera?.reveal(drawn(".holding"));
  }

  /** @param {Iterable<string>} ids @returns {void} */
  function choosePlaces(ids) {
    const chosen = new Set(ids);
    for (const place of drawn("[data-place]")) place.classList.toggle("chosen", chosen.has(places[Number(place.dataset.place)]));
  }
  return { camera, title: () => scene?.title ?? "", play, choosePlaces, dispose: () => lifetime.abort() };
}
