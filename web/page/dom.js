// Shorthands for the document.

/** @param {string} selector */
export const $ = (selector) => /** @type {HTMLInputElement} */ (document.querySelector(selector));

/** Offers these choices in a list, and keeps the present one if it is among them. @param {string} selector @param {[text: string, value: number][]} choices */
export function offer(selector, choices) {
  const chosen = $(selector).value;
  $(selector).replaceChildren(
    ...choices.map(([text, value]) => new Option(text, `${value}`, false, `${value}` === chosen)),
  );
}
