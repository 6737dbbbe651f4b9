"use strict";
// The form in which text is compared: the counterpart of site/folding.py.

/** @type {Map<string, string>} */
let plainForms;

async function loadFolding() {
  if (plainForms) return;
  const pairs = [...(await load(`${site.search}/folding.js`))];
  plainForms = new Map(pairs.flatMap((char, index) => (index % 2 ? [] : [[char, pairs[index + 1]]])));
}

/** @param {string} char */
function foldChar(char) {
  const kept =
    char
      .normalize("NFKC")
      .toLowerCase()
      .match(/[\p{L}\p{N}〓\u{20000}-\u{323af}]/gu) ?? [];
  return kept.map((each) => plainForms.get(each) ?? each).join("");
}

/** @param {string} text */
function fold(text) {
  return Array.from(text, foldChar).join("");
}

/** As the index has it, where the words of one old form are not told apart. @param {string} char */
function indexedAs(char) {
  const shared = Object.entries(site.either).find(([form, words]) => (form + words).includes(char));
  return shared ? shared[1][0] : char;
}

/** Finds a folded word, also where it is written with a form that two words had. @param {string} word */
function patternOf(word) {
  const forms = Object.entries(site.either);
  const others = (/** @type {string} */ char) =>
    site.either[char] ?? forms.flatMap(([form, words]) => (words.includes(char) ? form : [])).join("");
  return new RegExp(Array.from(word, (char) => `[${char}${others(char)}]`).join(""), "gu");
}

/** The words of a query, all of which must be found. */
function wordsOf(query = "") {
  return [...new Set(query.split(/\s+/).map(fold).filter(Boolean))];
}

/**
 * Where the words stand among the characters, in order.
 * @param {string[]} chars
 * @param {string[]} words
 * @returns {Hit[]}
 */
function findWords(chars, words) {
  /** @type {number[]} */
  const origins = [];
  const hits = [];
  let plain = "";
  chars.forEach((char, index) => {
    plain += foldChar(char);
    while (origins.length < plain.length) origins.push(index);
  });
  for (const word of words) {
    for (const { index, 0: found } of plain.matchAll(patternOf(word))) {
      hits.push({ word, start: origins[index], end: origins[index + found.length - 1] + 1 });
    }
  }
  return hits.sort((one, other) => one.start - other.start);
}

/**
 * The text as nodes, with the words marked.
 * @param {string} text
 * @param {string[]} words
 */
function withMarks(text, words) {
  const chars = [...text],
    nodes = [];
  let done = 0;
  for (const { start, end } of words.length ? findWords(chars, words) : []) {
    if (end <= done) continue;
    nodes.push(chars.slice(done, start).join(""), el("mark", {}, chars.slice(Math.max(start, done), end).join("")));
    done = end;
  }
  return [...nodes, chars.slice(done).join("")];
}
