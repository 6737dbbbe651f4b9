"use strict";
// Reading the full-text index that site/index.py writes, in the segments of site/segments.py.

const PLACES = 16,
  MULTIPLIER = 40503;
const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const MOST_LOOKUPS = 5; // more would add to what is loaded, and hardly narrow the pages down

/** @param {string} term @param {Segment} segment */
async function postingsOf(term, { folder, files }) {
  const [first, second = 0] = Array.from(term, (char) => present(char.codePointAt(0)));
  const number = (first * MULTIPLIER + second) % files;
  const terms = await load(`${folder}/${Math.floor(number / 500)}/${number}.js`);
  const postings = [];
  let posting = 0,
    shift = 0;
  for (const letter of terms[term] ?? "") {
    const digit = DIGITS.indexOf(letter);
    posting += (digit & 31) << shift;
    shift = digit & 32 ? shift + 5 : 0;
    if (!shift) postings.push(posting);
  }
  return postings;
}

/** @param {Set<number>[]} sets */
function inAll(sets) {
  return [...sets[0]].filter((value) => sets.every((set) => set.has(value)));
}

/**
 * The pages on which some of the word's pairs stand at the right distances.
 * @param {string} word
 * @param {number} lookups
 * @param {Segment} segment
 */
async function pagesWith(word, lookups, segment) {
  const chars = Array.from(word, indexedAs),
    last = Math.max(chars.length - 2, 0),
    count = Math.min(lookups, last + 1);
  const offsets = Array.from({ length: count }, (_, index) => Math.round((index * last) / Math.max(count - 1, 1)));
  const starts = await Promise.all(
    offsets.map(async (offset) => {
      const postings = await postingsOf(chars.slice(offset, offset + 2).join(""), segment);
      return new Set(postings.map((posting) => posting - (posting % PLACES) + ((posting - offset) & (PLACES - 1))));
    }),
  );
  return new Set(inAll(starts).map((start) => Math.floor(start / PLACES)));
}

/**
 * Every page that has all the words, and perhaps a few that do not.
 * @param {string[]} words
 * @returns {Promise<LikelyPage[]>}
 */
async function likelyPages(words) {
  const { segments, units } = await load(`${site.search}/units.js`);
  const looked = [...words].sort((one, other) => other.length - one.length).slice(0, MOST_LOOKUPS);
  const lookups = Math.floor(MOST_LOOKUPS / looked.length);
  /** The pages found in each unit's folder. @type {Map<string, number[]>} */
  const found = new Map();
  await Promise.all(
    segments.map(async (segment) => {
      const numbers = inAll(await Promise.all(looked.map((word) => pagesWith(word, lookups, segment))));
      numbers.sort((one, other) => one - other);
      let first = 0,
        next = 0;
      for (const place of segment.units) {
        const [, , , folder, pages] = units[place],
          indices = [];
        while (numbers[next] < first + pages) indices.push(numbers[next++] - first);
        found.set(folder, indices);
        first += pages;
      }
    }),
  );
  return units.flatMap(([title, unit, name, folder]) =>
    present(found.get(folder)).map((index) => ({ title, unit, name, folder, index })),
  );
}

/**
 * The page with its text and its hits, or null if a word is not on it after all.
 * @param {LikelyPage} page
 * @param {string[]} words
 * @returns {Promise<FoundPage | null>}
 */
async function confirmed(page, words) {
  const { text, name, label } = await load(`${page.folder}/${page.index}/text.js`);
  const chars = [...text],
    hits = findWords(chars, words);
  const complete = words.every((word) => hits.some((hit) => hit.word === word));
  return complete ? { ...page, pageName: name, label, chars, hits } : null;
}
