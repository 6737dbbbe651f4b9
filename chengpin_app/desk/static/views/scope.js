// Which book, issue or volume of a job the queue and the sheets cover.

import { h } from "../dom.js";

/** @param {Job} job */
const storageKey = (job) => `chengpin.item.${job.name}`;

/** @param {Job} job */
export function scope(job) {
  const chosen = Number.parseInt(sessionStorage.getItem(storageKey(job)) ?? "", 10);
  return job.items[chosen] ? chosen : job.too_large ? 0 : null;
}

/** @param {Job} job @param {() => unknown} reload */
export function scopeChooser(job, reload) {
  /** @param {Event} event */
  const onchange = (event) => {
    sessionStorage.setItem(storageKey(job), /** @type {HTMLSelectElement} */ (event.target).value);
    reload();
  };
  const options = job.items.map(
    (item, index) => item.pages > 0 && h("option", { value: index, selected: index === scope(job) }, item.title),
  );
  return (
    job.items.length > 1 &&
    h("select", { onchange, "aria-label": "范围" }, !job.too_large && h("option", { value: "" }, "整个任务"), options)
  );
}

/** @param {Job} job @param {number} page */
export function pageName(job, page) {
  const item = job.items.find(({ first, pages }) => first <= page && page < first + pages);
  if (!item) return "已剔除的页";
  return `${job.items.length > 1 ? `${item.title} ` : ""}第 ${page - item.first + 1} 页`;
}

/** @param {Job} job @param {number} page @param {...(string | number)} path */
export const pageLink = (job, page, ...path) =>
  h("a", { href: ["#/page", page + 1, ...path].join("/") }, pageName(job, page));
