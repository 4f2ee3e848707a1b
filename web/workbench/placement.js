// Finds the transition that each edit is about. Ids do not serve for that, since a new export may hand them out anew.
/** @import { Outline, OutlinedTransition } from "../types/workbench.js" */
/**
 * @typedef {object} Anchor A transition as it was last seen, and what told it from others of its label.
 * @property {string} version
 * @property {OutlinedTransition} transition
 * @property {"label" | "neighbours" | "guard" | "nothing"} uniqueBy The first of these that, with those before it, no other transition shared.
 * @property {string[]} otherNodeIds Those of the other transitions with its label.
 *
 * @typedef {object} Edit
 * @property {number} serial
 * @property {Anchor} anchor
 * @property {?string} base The file's guard that the edit replaces; `null` once a removal has reached the file.
 * @property {string} guard
 * @property {boolean} isRemoved Whether a repair has removed the transition.
 *
 * @typedef {"applied" | "saved" | "clash" | "ambiguous" | "orphan"} Status Only an applied edit changes the model.
 * @typedef {{edit: Edit, status: Status, transition: ?OutlinedTransition, candidates: OutlinedTransition[]}} Placement
 */

/** @param {Outline} outline @returns {string} */
export const versionOf = (outline) => JSON.stringify(outline.version);

/** The transitions that share more and more with `wanted`.
 * @param {OutlinedTransition[]} transitions @param {OutlinedTransition} wanted
 * @returns {{label: OutlinedTransition[], neighbours: OutlinedTransition[], guard: OutlinedTransition[]}} */
function lookalikes(transitions, wanted) {
  const label = transitions.filter((other) => other.label === wanted.label);
  const neighbours = label.filter((other) => other.neighbours === wanted.neighbours);
  return { label, neighbours, guard: neighbours.filter((other) => other.guard === wanted.guard) };
}

const FEATURES = /** @type {const} */ (["label", "neighbours", "guard"]);

/** @param {Outline} outline @param {OutlinedTransition} transition @returns {Anchor} */
export function anchorOf(outline, transition) {
  const alike = lookalikes(outline.transitions, transition);
  // Having no label says too little to be followed through a change of the net.
  const isUnique = (/** @type {typeof FEATURES[number]} */ feature) => alike[feature].length === 1 && (feature !== "label" || transition.label !== "");
  return {
    version: versionOf(outline),
    transition,
    uniqueBy: FEATURES.find(isUnique) ?? "nothing",
    otherNodeIds: alike.label.flatMap((other) => (other === transition || other.nodeId === null ? [] : [other.nodeId])),
  };
}

/** The anchor's transition in `outline`, or else those that it may be.
 * @param {Anchor} anchor @param {Outline} outline @returns {{found: ?OutlinedTransition, candidates: OutlinedTransition[]}} */
export function locate(anchor, outline) {
  const wanted = anchor.transition;
  if (anchor.version === versionOf(outline)) return { found: outline.transitions.find(({ id }) => id === wanted.id) ?? null, candidates: [] };
  const sameNode = outline.transitions.filter(({ nodeId }) => nodeId !== null && nodeId === wanted.nodeId);
  const others = new Set(anchor.otherNodeIds);
  const alike = lookalikes(outline.transitions.filter(({ nodeId }) => nodeId === null || !others.has(nodeId)), wanted);
  if (sameNode.length > 0) {
    // Some tools derive the node id from the id, so a label that has moved elsewhere casts doubt on it.
    const isSure = sameNode.length === 1 && (sameNode[0].label === wanted.label || alike.label.length === 0);
    return isSure ? { found: sameNode[0], candidates: [] } : { found: null, candidates: [...new Set([...sameNode, ...alike.label])] };
  }
  const telling = anchor.uniqueBy === "nothing" ? [] : FEATURES.slice(FEATURES.indexOf(anchor.uniqueBy));
  const feature = telling.find((name) => alike[name].length === 1);
  if (feature) return { found: alike[feature][0], candidates: [] };
  const renamed = outline.transitions.filter(({ id, label, location }) => id === wanted.id && location === wanted.location && label !== wanted.label);
  return { found: null, candidates: [...renamed, ...alike.label] };
}

/** @param {Edit} edit @param {OutlinedTransition} transition @returns {Status} */
function statusAt(edit, transition) {
  if (!edit.isRemoved && transition.guard === edit.guard) return "saved";
  return transition.guard === edit.base && (transition.isEditable || edit.guard === edit.base) ? "applied" : "clash";
}

/** Where several edits lead to one transition, the newest gets it.
 * @param {Edit[]} edits @param {Outline} outline @returns {Placement[]} */
export function placeEdits(edits, outline) {
  const taken = new Set();
  /** @param {Edit} edit @returns {Placement} */
  const place = (edit) => {
    const { found, candidates: all } = locate(edit.anchor, outline);
    // A removal that has reached the file must not be offered for whatever has taken over the id.
    const candidates = all.filter(({ label }) => !edit.isRemoved || label === edit.anchor.transition.label);
    if (found && !taken.has(found)) {
      taken.add(found);
      return { edit, status: statusAt(edit, found), transition: found, candidates };
    }
    if (found || candidates.length > 0) return { edit, status: "ambiguous", transition: null, candidates: found ? [found] : candidates };
    return { edit, status: edit.isRemoved && outline.failure === null ? "saved" : "orphan", transition: null, candidates };
  };
  return [...edits].reverse().map(place).reverse();
}

/** Whether the edit is left out of the model until the user, or a change of the file, settles it.
 * @param {Placement} placement @returns {boolean} */
export const isSetAside = ({ status }) => status !== "applied" && status !== "saved";

/** The edit as it stands to this version of the file. Once the file has it, any later change of that guard is a clash.
 * An edit that has gone on since the last download does not clash with that download.
 * @param {Placement} placement @param {Outline} outline @param {boolean} isLastDownload @returns {Edit} */
export function rebased({ edit, status, transition }, outline, isLastDownload) {
  const continuesDownload = isLastDownload && status === "clash" && edit.guard !== edit.base;
  const base = status === "saved" || continuesDownload ? transition?.guard ?? null : edit.base;
  const anchor = transition && edit.anchor.version !== versionOf(outline) ? anchorOf(outline, transition) : edit.anchor;
  return base === edit.base && anchor === edit.anchor ? edit : { ...edit, base, anchor };
}
