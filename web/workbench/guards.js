// @ts-check
/* global byId, element, field, session, change, addCompletion */
/* exported guards */
"use strict";
/**
 * @typedef {{id: string, name: string, guard: string, editable: boolean}} Transition
 * @typedef {{transitions: Transition[], variables: string[], places: string[], labels: string[]}} Outline
 */

/** The list of guards to edit. */
const guards = (() => {
  const PAGE = 40;
  /** @type {Outline} */
  let outline = { transitions: [], variables: [], places: [], labels: [] };
  /** @type {Map<string, {row: HTMLElement, input: HTMLTextAreaElement, own: Transition}>} */
  const rows = new Map();
  /** @type {Set<string>} */
  let atFault = new Set();
  let shown = PAGE;

  /** @param {Transition} own @param {number} index @returns {HTMLElement} */
  function makeRow(own, index) {
    const [row, label] = [element("div", ""), /** @type {HTMLLabelElement} */ (element("label", own.name))];
    const input = /** @type {HTMLTextAreaElement} */ (element("textarea", ""));
    Object.assign(input, { id: `guard-${index}`, rows: 1, spellcheck: false, readOnly: !own.editable, placeholder: "no guard" });
    Object.assign(label, { htmlFor: input.id, title: own.editable ? own.id : "Convert the model to PNML to edit this guard" });
    input.addEventListener("input", () => {
      const edits = new Map(session.draft.edits);
      edits.delete(own.id);
      if (input.value !== own.guard) edits.set(own.id, input.value);
      change({ edits }, `guard ${own.id}`);
    });
    addCompletion(input, () => outline.variables);
    row.append(label, input);
    rows.set(own.id, { row, input, own });
    return row;
  }

  /** Shows the edits, and moves nothing under the user's hands.
   * @returns {void} */
  function update() {
    for (const { row, input, own } of rows.values()) {
      const text = session.draft.edits.get(own.id) ?? own.guard;
      if (input.value !== text) input.value = text;
      row.classList.toggle("edited", session.draft.edits.has(own.id));
      row.classList.toggle("at-fault", atFault.has(own.id));
    }
  }

  /** Those at fault come first, then the edited ones, then the others that have a guard.
   * @param {string} [first] @returns {void} */
  function list(first) {
    const { edits } = session.draft;
    const known = new Set(outline.transitions.map(({ id }) => id));
    const gone = [...edits.keys()].filter((id) => !known.has(id)).map((id) => ({ id, name: `${id} (no longer in the net)`, guard: "", editable: true }));
    const wanted = field("filter").value.toLowerCase();
    /** @param {Transition} own @returns {number} */
    const rank = (own) => [own.id === first, atFault.has(own.id), edits.has(own.id), own.guard !== "", true].indexOf(true);
    const found = [...outline.transitions, ...gone]
      .filter((own) => `${own.name} ${own.id} ${edits.get(own.id) ?? own.guard}`.toLowerCase().includes(wanted))
      .sort((a, b) => rank(a) - rank(b));
    const focused = [...rows.values()].find(({ input }) => input === document.activeElement);
    rows.clear();
    byId("guard-list").replaceChildren(...found.slice(0, shown).map(makeRow));
    byId("more-guards").hidden = found.length <= shown;
    update();
    const again = focused && rows.get(focused.own.id)?.input;
    again?.focus();
    again?.setSelectionRange(focused?.input.selectionStart ?? 0, focused?.input.selectionEnd ?? 0);
  }

  byId("filter").oninput = () => list();
  byId("more-guards").onclick = () => ((shown += PAGE), list());
  return {
    update,
    outline: () => outline,
    /** @param {Outline} next @returns {void} */
    load: (next) => ((outline = next), list()),
    /** @param {string[]} ids @returns {void} */
    blame(ids) {
      atFault = new Set(ids);
      if (byId("guard-list").contains(document.activeElement)) update();
      else list();
    },
    /** Puts the box below a guard, and says whether that is in sight. Without one, it only removes the last.
     * @param {string} id @param {?HTMLElement} box @returns {boolean} */
    complain(id, box) {
      byId("guard-list").querySelector(".error")?.remove();
      if (box) rows.get(id)?.row.append(box);
      return Boolean(box?.offsetParent);
    },
    /** @param {number} index @returns {void} */
    focus(index) {
      const id = outline.transitions[index]?.id;
      if (!rows.has(id)) {
        field("filter").value = "";
        list(id);
      }
      rows.get(id)?.input.focus();
    },
  };
})();
