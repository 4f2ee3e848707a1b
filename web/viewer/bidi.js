// Keeps right-to-left names and values from reversing the formulas, lists and arrows around them.
import { element } from "./dom.js";

const RIGHT_TO_LEFT_LETTER = String.raw`[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]`;
const SEPARATORS = String.raw`\n"'\x60,;:=!<>&|+*\/(){}→←A-Za-z\u2066-\u2069`;
/** What is between the quotes of a string, or else a name up to the next operator or separator. */
const RIGHT_TO_LEFT_RUN = new RegExp(`((?<=")${RIGHT_TO_LEFT_LETTER}[^"\\n]*(?=")|${RIGHT_TO_LEFT_LETTER}(?:(?:(?! - )[^${SEPARATORS}])*[^${SEPARATORS} .\\-])?)`, "gu");

/** For text that cannot hold elements.
 * @param {string} text @returns {string} */
export const withIsolates = (text) => text.replace(RIGHT_TO_LEFT_RUN, "\u2067$1\u2069");

/** Wraps each run of right-to-left text below `root` in `bdi`, which adds nothing to what is copied.
 * @param {Element} root @returns {void} */
export function isolateRightToLeft(root) {
  for (const child of [...root.childNodes]) {
    if (child instanceof HTMLElement && !child.matches("bdi, script, select")) isolateRightToLeft(child);
    if (!(child instanceof Text)) continue;
    const pieces = child.data.split(RIGHT_TO_LEFT_RUN);
    if (pieces.length > 1) child.replaceWith(...pieces.map((piece, index) => (index % 2 === 1 ? element("bdi", piece) : piece)));
  }
}
