// Short ways to find and create elements.

/** @param {string} id @returns {HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id @returns {HTMLInputElement} */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} text @param {string} [className] @returns {HTMLElementTagNameMap[Tag]} */
export const element = (tag, text, className = "") => Object.assign(document.createElement(tag), { textContent: text, className });
