// Which book, issue or volume of a job the queue and the sheets cover.

import { h } from "../dom.js";

const storageKey = (job) => `chengpin.item.${job.name}`;

export function scope(job) {
  const chosen = Number.parseInt(sessionStorage.getItem(storageKey(job)));
  return job.items[chosen] ? chosen : job.too_large ? 0 : null;
}

export function scopeChooser(job, reload) {
  const onchange = (event) => {
    sessionStorage.setItem(storageKey(job), event.target.value);
    reload();
  };
  const options = job.items.map((item, index) => item.pages > 0 && h("option", { value: index, selected: index === scope(job) }, item.title));
  return job.items.length > 1 && h("select", { onchange, "aria-label": "范围" }, !job.too_large && h("option", { value: "" }, "整个任务"), options);
}

export function pageName(job, page) {
  const item = job.items.find(({ first, pages }) => first <= page && page < first + pages);
  return `${job.items.length > 1 ? `${item.title} ` : ""}第 ${page - item.first + 1} 页`;
}

export const pageLink = (job, page, ...path) => h("a", { href: ["#/page", page + 1, ...path].join("/") }, pageName(job, page));
