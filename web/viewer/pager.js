// Pages through long tables.
import { element } from "./dom.js";

/** Adds buttons that page through a table. The markup hides all rows beyond the first page.
 * @param {HTMLTableElement} table @returns {void} */
export function addPager(table) {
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
