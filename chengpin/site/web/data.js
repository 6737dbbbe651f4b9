"use strict";
// Loading the site's data, which comes as scripts that call `receive` (see site/data.py).

const FILES_KEPT = 120;
/** @type {Map<string, Promise<unknown>>} */
const loadedFiles = new Map();
/** @type {Shelf} */
const site = { name: "", search: "", titles: [] };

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
  Object.assign(site, await load(`shelf.js?${Date.now()}`));
}

/** @param {string} id @returns {Promise<Title>} */
async function loadTitle(id) {
  const card = site.titles.find((title) => title.id === id);
  if (!card) throw new Unavailable("书架上没有这种文献。");
  return { card, ...(await load(card.details)) };
}
