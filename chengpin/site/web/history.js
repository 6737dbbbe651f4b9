"use strict";
// The lists that a visitor has left, kept as they were, for going back to.

const LISTS_KEPT = 12;
/** By address, the latest last. @type {Map<string, { view: View, scroll: number, place: Place }>} */
const leftLists = new Map();

/** @param {string} address @param {View} view @param {number} scroll @param {Place} place */
function keepList(address, view, scroll, place) {
  leftLists.delete(address);
  leftLists.set(address, { view, scroll, place });
  if (leftLists.size > LISTS_KEPT) leftLists.delete(present(leftLists.keys().next().value));
}

/**
 * The address of the shelf, or of the results for a query, as the visitor had last narrowed them.
 * @param {"" | "search"} kind
 * @param {string} [query]
 */
function wayBack(kind, query) {
  const left = [...leftLists].filter(([, { place }]) => place.parts[0] === kind && place.parameters.q === query);
  return left.at(-1)?.[0] ?? link([kind], { q: query });
}
