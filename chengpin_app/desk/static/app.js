// One job's desk: the bar at the top, and which view the address names.

import { get, messageOf, Refused } from "./api.js";
import { button, fill, h, isOn, present, warn } from "./dom.js";
import { rebuild, rebuildControl } from "./rebuild.js";
import { events, knownName, pending, settled, undoLast, who } from "./saving.js";
import { acceptance } from "./views/acceptance.js";
import { doubts } from "./views/doubts.js";
import { history } from "./views/history.js";
import { order } from "./views/order.js";
import { overview } from "./views/overview.js";
import { page } from "./views/page.js";
import { sample } from "./views/sample.js";
import { sheet } from "./views/sheet.js";

/** @type {Record<string, (context: ViewContext) => Promise<unknown>>} */
const VIEWS = { "": overview, order, doubts, sheet, page, acceptance, sample, history };
const TABS = {
  "": "概况",
  order: "页序",
  doubts: "疑字",
  sheet: "纵校",
  page: "逐页",
  acceptance: "抽检",
  history: "记录",
};
const [header, main] = ["header", "main"].map((tag) => present(document.querySelector(tag)));
const brand = h("a", { class: "brand", href: "../../" }, "校对台");
/** @type {Job} */
let job;
let leaving = new AbortController();

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refused)) return;
  event.preventDefault();
  warn(event.reason.message);
});

async function show() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [name = "", ...path] = location.hash.replace(/^#\/?/, "").split("/").map(decodeURIComponent);
  for (const link of header.querySelectorAll("nav a")) {
    link.toggleAttribute("aria-current", link.getAttribute("data-view") === (name === "sample" ? "acceptance" : name));
  }
  const root = h("div", { class: "view" }, h("p", { class: "waiting" }, "正在载入……"));
  fill(main, root);
  try {
    await settled();
    await (Object.hasOwn(VIEWS, name) ? VIEWS[name] : overview)({ root, job, path, signal, reload: show });
  } catch (error) {
    fill(root, h("p", { class: "waiting" }, messageOf(error)));
    if (!(error instanceof Refused)) throw error;
  }
}

function bar() {
  const status = h("span", { class: "quiet", id: "saving" });
  const name = button("", () => who(true), { class: "plain", title: "更改姓名" });
  const update = () => {
    status.textContent = pending ? "正在保存……" : "已保存";
    name.textContent = knownName() ?? "填写姓名";
  };
  events.addEventListener("pending", update);
  update();
  const links = Object.entries(TABS).map(([view, label]) => h("a", { href: `#/${view}`, "data-view": view }, label));
  const afterRun = async () => {
    job = await get("job");
    // The other views hold typing that is under way, and go on working.
    if (/^#?\/?(acceptance|history|order.*)?$/.test(location.hash)) show();
  };
  fill(
    header,
    brand,
    h("b", { class: "name" }, job.name),
    h("nav", null, links),
    status,
    button("撤销", undoLast, { title: "Ctrl+Z" }),
    rebuildControl(afterRun),
    name,
  );
}

addEventListener("keydown", (event) => {
  const typing = isOn(event, "dialog *, .dirty") || (event.target instanceof HTMLInputElement && event.target.value);
  if ((event.ctrlKey || event.metaKey) && !event.shiftKey && event.code === "KeyZ" && !typing) {
    event.preventDefault();
    undoLast();
  }
});

try {
  job = await get("job");
  document.title = `${job.name} · 校对台`;
  bar();
  addEventListener("hashchange", show);
  show();
} catch (error) {
  const run = h("p");
  fill(header, brand);
  fill(
    main,
    h(
      "section",
      { class: "sheet" },
      h("p", null, messageOf(error)),
      messageOf(error).includes("重新运行") &&
        button("重新运行任务", async () => fill(run, await rebuild(), " 运行结束后请刷新本页。"), { class: "primary" }),
      run,
    ),
  );
}
