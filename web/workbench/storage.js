// Keeps the user's work through a reload of the tab. Files stay on the server, and answers are asked for again.
import { initialState } from "./state.js";
/** @import { Session } from "../types/workbench.js" */
/** @import { State } from "./state.js" */
/** @typedef {Pick<Storage, "getItem" | "setItem" | "removeItem">} TabStorage */

/** If the storage is too small for the whole history, it keeps fewer steps of Undo and Redo. */
const HISTORY_LENGTHS = [100, 10, 0];

/** A server that was started in another way does not get the work of this one.
 * @param {Session} session @returns {string} */
const storageKey = ({ path, log, options }) => `dpn-verify ${JSON.stringify([path, log, options])}`;

/** @param {State} state @param {TabStorage} storage @returns {boolean} Whether it fitted. */
export function store(state, storage) {
  const { session, work, past, future, serial, tools, saved, disk } = state;
  for (const length of HISTORY_LENGTHS) {
    try {
      const history = { past: past.slice(Math.max(past.length - length, 0)), future: future.slice(0, length) };
      storage.setItem(storageKey(session), JSON.stringify({ work, ...history, serial, tools, saved, disk }));
      return true;
    } catch {
      // The storage is full. Older work must not come back as if it were the latest.
      storage.removeItem(storageKey(session));
    }
  }
  return false;
}

/** @param {Session} session @param {TabStorage} storage @returns {State} */
export const restore = (session, storage) => ({ ...initialState(session), ...JSON.parse(storage.getItem(storageKey(session)) ?? "{}") });
