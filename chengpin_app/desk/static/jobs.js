// The list of a destination's jobs.

import { get, messageOf } from "./api.js";
import { fill, h, present, table } from "./dom.js";

/** @param {ListedJob} job */
function standing({ ready, newest, current, awaiting }) {
  if (!ready) return h("span", { class: "tag" }, "须重新运行才能校对");
  if (awaiting === newest) return h("span", { class: "tag warning" }, "等待签发");
  return current === newest
    ? h("span", { class: "tag passed" }, "已是当前交付")
    : h("span", { class: "tag" }, "最新一版不是当前交付");
}

/** @param {ListedJob} job */
const row = (job) => [
  h("a", { href: `jobs/${encodeURIComponent(job.name)}/` }, job.name),
  `第 ${job.newest} 版`,
  job.current ? `第 ${job.current} 版` : "无",
  standing(job),
];

get("me").then(({ name }) => name && document.querySelector("header")?.append(h("a", { href: "account/" }, name)));

const content = await get("jobs").then(
  (jobs) =>
    jobs.length
      ? table(["任务", "最新", "当前交付", "状态"], jobs.map(row))
      : "这里还没有任务。运行一个任务之后，它就会出现在这里。",
  messageOf,
);
fill(present(document.querySelector("main")), h("section", { class: "sheet" }, h("h1", null, "任务"), content));
