// One case as its alignment: each event of the log beside its step of the net.
import { element } from "./dom.js";
/** @import { CaseTable, Frame, MoveDetails, Scene, SharedMove } from "../types/viewer.js" */
/**
 * @typedef {object} ShownCase
 * @property {Scene} scene Its run, with one frame for each move.
 * @property {HTMLLIElement[]} rows One for each move.
 * @property {boolean} hasValues
 */

const MOST_NAMED_PLACES = 12;
/** The tag and the explanation of each kind of deviation. */
const DEVIATIONS = {
  "left-out": ["+ left out", "The net has no step for this event."],
  skipped: ["− skipped", "The log has no event for this step."],
  "wrong-value": ["✗ changed", "The run needs another value than the log has."],
};

/** Text in which backticks enclose code.
 * @param {string} text @returns {(Node | string)[]} */
export const withCode = (text) => text.split(/`([^`]*)`/).map((piece, index) => (index % 2 === 1 ? element("code", piece) : piece));

/** @param {number} milliseconds @returns {string} */
const timeText = (milliseconds) => new Date(milliseconds).toJSON()?.replace("T", " ").replace(/(\.000)?Z$/, " UTC") ?? "";

/** @param {SharedMove} move @param {MoveDetails} details @param {string[]} variables @returns {HTMLElement} */
function eventCell({ kind, activity, changed }, { time, logged = [] }, variables) {
  const cell = element("div", "");
  cell.append(activity === null && kind !== "start" ? "—" : element("b", activity ?? "Start"));
  if (time !== undefined && time !== null) cell.append(element("small", timeText(time)));
  for (const [variable, value] of logged) {
    const isRejected = changed.includes(variable);
    cell.append(element("small", `${isRejected ? "✗ " : ""}${variables[variable]} = ${value}`, isRejected ? "rejected" : ""));
  }
  return cell;
}

/** It lists only the values that the log does not give.
 * @param {SharedMove} move @param {MoveDetails} details @param {string[]} variables @returns {HTMLElement} */
function stepCell({ kind, step, changed }, { logged = [], written = [] }, variables) {
  const cell = element("div", step?.[1] ?? (kind === "start" ? "" : "—"));
  for (const [variable, value] of written) {
    const assignment = `${variables[variable]} = ${value}`;
    if (changed.includes(variable)) cell.append(element("small", `${assignment} instead`, "rejected"));
    else if (step && !logged.some(([other]) => other === variable)) cell.append(element("small", `${assignment}, not logged`));
  }
  return cell;
}

/** @param {SharedMove} move @param {MoveDetails} details @param {string[]} variables @returns {HTMLLIElement} */
function moveRow(move, details, variables) {
  const deviation = move.changed.length > 0 ? "wrong-value" : move.kind === "left-out" || move.kind === "skipped" ? move.kind : null;
  const row = element("li", "", deviation ?? move.kind);
  row.append(eventCell(move, details, variables), stepCell(move, details, variables));
  if (deviation) {
    const [[tag, meaning], why] = [DEVIATIONS[deviation], element("p", "", "why")];
    why.append(element("b", tag, "tag"), " ", ...withCode([...new Set(move.causes)].join("; ")), element("small", meaning));
    row.append(why);
  }
  return row;
}

/** @param {Map<number, {count: string, name: string}>} marked By the indices of the places.
 * @returns {Pick<Frame, "tokens" | "marking">} */
function shownMarking(marked) {
  const places = [...marked].sort(([first], [second]) => first - second);
  const names = places.slice(0, MOST_NAMED_PLACES).map(([, { name }]) => name).join(", ");
  const others = places.length > MOST_NAMED_PLACES ? ` and ${places.length - MOST_NAMED_PLACES} more` : "";
  return { tokens: places.map(([place, { count }]) => [place, count]), marking: names + others || "the empty marking" };
}

/** @param {CaseTable} table @param {number} position @param {string[]} variables @returns {ShownCase} */
export function shownCase(table, position, variables) {
  const [, id, shared] = table.cases[position];
  const [alignment, details] = [table.alignments[shared], table.details.at(position)];
  const moves = alignment.moves.map((index) => table.moves[index]);
  /** @type {string[]} */
  let values = [];
  /** @type {Map<number, {count: string, name: string}>} */
  const marked = new Map();
  /** @type {Frame[]} */
  const frames = moves.map((move, index) => {
    const written = details?.moves[index].written ?? [];
    if (written.length > 0) values = Object.assign([...values], Object.fromEntries(written));
    for (const [place, count, name] of move.tokens) {
      if (count === "0") marked.delete(place);
      else marked.set(place, { count, name });
    }
    return { label: "", fired: move.step?.[0] ?? null, ...shownMarking(marked), values };
  });
  const epilogue = details?.rules.map((clause) => `It ${clause}.`) ?? ["This page has no room for its times, values and rules."];
  const deciding = [...new Set(moves.flatMap((move) => move.changed))];
  return {
    scene: { title: `Case ${id}: ${alignment.summary}`, frames, decisive: Math.max(moves.findIndex((move) => move.causes.length > 0), 0), epilogue, blockers: [], places: [], transitions: [], variables: values.length > 0 ? deciding : [] },
    rows: moves.map((move, index) => moveRow(move, details?.moves[index] ?? {}, variables)),
    hasValues: values.length > 0,
  };
}
