// Completion of names in guards and properties.
import { byId, element } from "../viewer/dom.js";

/** Offers the names that start with the word before the caret.
 * @param {HTMLTextAreaElement} input @param {() => string[]} names @returns {void} */
export function addCompletion(input, names) {
  const MAX_OFFERS = 8;
  const list = byId("completions");
  /** @type {string[]} */
  let offers = [];
  let [chosen, start] = [0, 0];

  /** @param {string[]} found @param {number} index @returns {void} */
  function show(found, index) {
    [offers, chosen] = [found, index];
    list.hidden = offers.length === 0;
    list.replaceChildren(...offers.map((name, at) => {
      const item = element("li", name);
      item.setAttribute("role", "option");
      item.setAttribute("aria-selected", String(at === chosen));
      item.onpointerdown = (event) => (event.preventDefault(), take(name));
      return item;
    }));
    const { left, bottom } = input.getBoundingClientRect();
    Object.assign(list.style, { left: `${left}px`, top: `${bottom}px` });
  }

  /** @param {string} name @returns {void} */
  function take(name) {
    input.setRangeText(name, start, input.selectionStart, "end");
    input.dispatchEvent(new Event("input"));
    show([], 0);
  }

  /** @param {string} text @returns {string} */
  const bare = (text) => text.replace(/^@?"?/, "").toLowerCase();

  input.setAttribute("aria-autocomplete", "list");
  input.addEventListener("input", () => {
    const before = input.value.slice(0, input.selectionStart);
    const isInString = before.split('"').length % 2 === 0;
    const word = (isInString ? /@?"[^"]*$/ : /@?[\p{L}_$][\p{L}\p{N}_$]*$|@$/u).exec(before)?.[0] ?? "";
    const sigil = /^@?"?/.exec(word)?.[0] ?? "";
    start = before.length - word.length;
    // A single capital is most likely an operator.
    const isWanted = word !== "" && !/^[A-Z]$/.test(word) && !names().includes(word);
    show(isWanted ? [...new Set(names())].filter((name) => name.startsWith(sigil) && bare(name).startsWith(bare(word))).slice(0, MAX_OFFERS) : [], 0);
  });
  input.addEventListener("keydown", (event) => {
    if (offers.length === 0) return;
    if (event.key === "Tab" || event.key === "Enter") take(offers[chosen]);
    else if (event.key === "ArrowDown") show(offers, (chosen + 1) % offers.length);
    else if (event.key === "ArrowUp") show(offers, (chosen + offers.length - 1) % offers.length);
    else if (event.key === "Escape") show([], 0);
    else return;
    event.preventDefault();
  });
  input.addEventListener("blur", () => show([], 0));
}
