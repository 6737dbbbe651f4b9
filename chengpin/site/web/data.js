"use strict";
// Loading the site's data, which comes as scripts that call `receive` (see site/data.py).

const FILES_KEPT = 120;
/** @type {Map<string, Promise<unknown>>} */
const loadedFiles = new Map();
/** @type {Shelf} */
const site = { name: "", program: "", iiif: "", search: "", either: {}, titles: [] };

/** An error whose message is meant for the visitor. */
class Unavailable extends Error {}

const thisScript = () => /** @type {HTMLScriptElement} */ (document.currentScript);

/** @param {unknown} value */
function receive(value) {
  thisScript().received = value;
}

/** @param {string} path @param {(script: HTMLScriptElement) => unknown} resultOf */
function loadScript(path, resultOf) {
  if (!loadedFiles.has(path)) {
    if (loadedFiles.size >= FILES_KEPT) loadedFiles.delete(present(loadedFiles.keys().next().value));
    loadedFiles.set(
      path,
      new Promise((resolve, reject) => {
        const script = el("script", { src: path, charset: "utf-8" });
        script.onload = script.onerror = () => {
          script.remove();
          if (resultOf(script) !== undefined) return resolve(resultOf(script));
          loadedFiles.delete(path);
          reject(new Unavailable("内容没能载入，可能是网络中断，或网站刚刚更新过。"));
        };
        document.head.append(script);
      }),
    );
  }
  return loadedFiles.get(path);
}

/**
 * @template {keyof DataFiles} Path
 * @param {Path} path
 */
function load(path) {
  return /** @type {Promise<DataFiles[Path]>} */ (loadScript(path, (script) => script.received));
}

/** The one data file that changes under its name. */
async function loadShelf() {
  const shelf = { ...site, ...(await load(`shelf.js?${Date.now()}`)) };
  if (JSON.stringify(shelf) === JSON.stringify(site)) return;
  Object.assign(site, shelf);
  leftLists.clear();
}

/**
 * A rebuild deletes the files that the shelf we have leads to, so what fails is tried again with the new shelf.
 * @template T
 * @param {() => T | Promise<T>} attempt
 */
async function despiteRebuild(attempt) {
  const known = site.titles;
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    await loadShelf().catch(() => {});
    if (site.titles === known) throw error;
    return attempt();
  }
}

/** @param {string} id @returns {Promise<Title>} */
async function loadTitle(id) {
  const card = site.titles.find((title) => title.id === id);
  if (!card) throw new Unavailable("书架上没有这种文献。");
  return { card, ...(await load(card.details)) };
}
