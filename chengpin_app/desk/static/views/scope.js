// Which book, issue or volume of a job the queue and the sheets cover.

import { h } from "../dom.js";
import { knownName } from "../person.js";

/** @param {Job} job */
const storageKey = (job) => `chengpin.item.${job.name}`;

/** @param {Job} job */
export function scope(job) {
  const chosen = Number.parseInt(sessionStorage.getItem(storageKey(job)) ?? "", 10);
  return job.items[chosen] ? chosen : job.too_large ? (myItem(job) ?? 0) : null;
}

/** The first in which the person has pages. @param {Job} job */
const myItem = (job) => job.assigned[knownName() ?? ""]?.[0];

/** Whoever has been given pages works on those, until they choose otherwise. @param {Job} job */
const onlyMine = (job) => myItem(job) !== undefined && !sessionStorage.getItem(`${storageKey(job)}.all`);

/** @param {Job} job */
export const scopeQuery = (job) => ({ item: scope(job), person: (onlyMine(job) && knownName()) || "" });

/** @param {Job} job @param {() => unknown} reload */
export function scopeChooser(job, reload) {
  /** @param {string} name @param {string} value */
  const choose = (name, value) => {
    sessionStorage.setItem(storageKey(job) + name, value);
    reload();
  };
  const options = job.items.map(
    (item, index) => item.pages > 0 && h("option", { value: index, selected: index === scope(job) }, item.title),
  );
  /** @type {HTMLSelectElement} */
  const items = h(
    "select",
    { onchange: () => choose("", items.value), "aria-label": "范围" },
    !job.too_large && h("option", { value: "" }, "整个任务"),
    options,
  );
  /** @type {HTMLInputElement} */
  const mine = h("input", {
    type: "checkbox",
    checked: onlyMine(job),
    onchange: () => choose(".all", mine.checked ? "" : "yes"),
  });
  return [job.items.length > 1 && items, myItem(job) !== undefined && h("label", null, mine, "只看分给我的页")];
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
