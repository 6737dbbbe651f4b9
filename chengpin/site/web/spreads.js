"use strict";
// Which pages are seen together. A spread is {back, front}: the back of one leaf and the front of the next, either
// of which may be missing. In a book that is read leftwards the front is on the left.

const WIDEST_PAIRED = 0.9;

/** @param {Unit} unit @param {number | undefined} index */
function aspectOf(unit, index) {
  return index === undefined ? 0 : unit.pages[index].size[0] / unit.pages[index].size[1];
}

/** @param {Spread} spread */
function pagesOf(spread) {
  return [spread.back, spread.front].filter((index) => index !== undefined);
}

/** @param {Unit} unit @param {boolean} paired @returns {Spread[]} */
function spreadsOf(unit, paired) {
  const spreads = [];
  /** @param {number} index */
  const narrow = (index) => paired && index < unit.pages.length && aspectOf(unit, index) < WIDEST_PAIRED;
  let place = 0; // a 通版 takes two
  for (let index = 0; index < unit.pages.length; index++) {
    const isBack = place >= unit.firstBack && (place - unit.firstBack) % 2 === 0 && narrow(index);
    const spread = !isBack ? { front: index } : narrow(index + 1) ? { back: index, front: ++index } : { back: index };
    spreads.push(spread);
    for (const page of pagesOf(spread)) place += unit.pages[page].names.length;
  }
  return spreads;
}

/**
 * Where a spread lies when all of it is shown: its height, and the spine's distance from the left.
 * @param {Unit} unit
 * @param {Spread} spread
 * @param {number} width
 * @param {number} height
 */
function fitted(unit, spread, width, height) {
  const back = aspectOf(unit, spread.back),
    front = aspectOf(unit, spread.front);
  const tall = Math.min(height, width / (back + front));
  return { tall, spine: (width - tall * (back + front)) / 2 + tall * (unit.leftwards ? front : back) };
}
