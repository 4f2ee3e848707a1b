// Makes the markup of a result interactive.
import { isolateRightToLeft } from "./bidi.js";
import { makeCamera } from "./camera.js";
import { addDetails } from "./detail.js";
import { byId } from "./dom.js";
import { addGestures } from "./gestures.js";
import { mountLog } from "./log.js";
import { addPager } from "./pager.js";
import { drawn, highlight, makePicture } from "./picture.js";
import { mountWitness } from "./witness.js";
/** @import { CaseTable, Frame, Scene, ViewerData } from "../types/viewer.js" */
/** @import { Viewpoint } from "./camera.js" */
/**
 * @typedef {{onPickTransition?: (id: string) => void, onPickPlace?: (id: string) => void, onPickExample?: () => void}} PickHandlers
 *
 * @typedef {object} ViewState What the next viewer of the same net takes over.
 * @property {string} structure
 * @property {?string} question The latest that was answered.
 * @property {?Scene} scene The latest that was selected.
 * @property {?string} cause The name of the latest that was selected.
 * @property {?Viewpoint} viewpoint
 *
 * @typedef {object} Viewer
 * @property {() => ViewState} state
 * @property {(frame: Pick<Frame, "tokens" | "fired">) => void} play Shows a marking of the token game in place of a witness.
 * @property {(ids: Iterable<string>) => void} choosePlaces Shows these places as chosen.
 * @property {(table: ?CaseTable) => void} showCase Shows the first case of the table, or without one an example again.
 * @property {() => void} dispose
 */

/** The scene for the same fault. A change to a guard can change its condition, and which guards block.
 * @param {Scene[]} scenes @param {Scene} earlier @returns {Scene | undefined} */
function sameFault(scenes, earlier) {
  /** @type {((scene: Scene) => unknown[])[]} */
  const keys = [(scene) => [scene.title, scene.transitions], (scene) => [...scene.places, ...scene.transitions], (scene) => scene.places, (scene) => scene.transitions];
  /** @param {(scene: Scene) => unknown[]} key @returns {Scene | undefined} */
  const matchBy = (key) => scenes.find((scene) => key(scene).length > 0 && JSON.stringify(key(scene)) === JSON.stringify(key(earlier)));
  return keys.map(matchBy).find((match) => match !== undefined);
}

/** Makes the markup in the document interactive. It keeps the viewpoint and the selected fault of an `earlier` viewer
 * whose net had the same structure. Only the witness of a new question moves the view.
 * @param {?Viewer} [earlier] @param {PickHandlers} [handlers] @returns {Viewer} */
export function mountViewer(earlier = null, { onPickTransition, onPickPlace, onPickExample } = {}) {
  earlier?.dispose();
  const lifetime = new AbortController();
  /** @type {ViewerData} */
  const data = JSON.parse(byId("data").textContent ?? "");
  const structure = JSON.stringify([data.places, data.transitions, drawn(".arc").length]);
  const kept = earlier?.state().structure === structure ? earlier.state() : null;
  isolateRightToLeft(byId("viewer"));
  for (const table of document.querySelectorAll("#viewer section table")) addPager(/** @type {HTMLTableElement} */ (table));

  const svg = byId("canvas").querySelector("svg");
  const [camera, picture] = [svg && makeCamera(svg, lifetime.signal), makePicture()];
  const scene = (kept?.scene && sameFault(data.scenes, kept.scene)) ?? data.scenes.at(0);
  const witness = scene && mountWitness(data, scene, picture, camera, lifetime.signal);
  const log = data.log && mountLog(data.log, { variables: data.variables, picture, camera, signal: lifetime.signal }, kept?.cause ?? null, onPickExample);

  /** @param {SVGGraphicsElement} node @returns {void} */
  function report({ dataset }) {
    if (dataset.place) onPickPlace?.(data.places[Number(dataset.place)]);
    else onPickTransition?.(data.transitions[Number(dataset.transition)]);
  }

  if (camera) {
    addGestures(camera);
    addDetails(camera, report, lifetime.signal);
    const hasNewWitness = (witness && data.question !== kept?.question) || (log && log.cause() !== kept?.cause);
    if (kept?.viewpoint && !hasNewWitness) camera.moveTo(kept.viewpoint);
    else camera.open((witness ?? log)?.partsOfInterest() ?? drawn("[data-place]:has(.token:not(.none), .count:not(:empty))"));
  } else {
    byId("toolbar").remove();
  }

  return {
    state: () => ({
      structure,
      question: data.question ?? kept?.question ?? null,
      scene: witness?.scene() ?? kept?.scene ?? null,
      cause: log?.cause() ?? kept?.cause ?? null,
      viewpoint: camera?.hasOpened() ? camera.viewpoint : null,
    }),
    play(frame) {
      byId("witness").hidden = true;
      picture.markFault(null);
      picture.drawTokens(frame);
      camera?.moveTo(camera.viewpoint);
      camera?.reveal([...drawn(".holding"), ...drawn(".fired")]);
    },
    choosePlaces: (ids) => highlight("chosen", [...ids].flatMap((id) => picture.place(data.places.indexOf(id)))),
    showCase: (table) => log?.showCase(table),
    dispose: () => lifetime.abort(),
  };
}
