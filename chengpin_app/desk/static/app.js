// One job's desk: the bar at the top, and which view the address names.

import { get, messageOf, Refused } from "./api.js";
import { button, fill, h, isOn, leaveField, present, warn } from "./dom.js";
import { watchForLikes } from "./likes.js";
import { adopt, announce, settled } from "./outbox.js";
import { knownName, me, meet, who } from "./person.js";
import { rebuild, rebuildControl } from "./rebuild.js";
import { undoLast } from "./saving.js";
import { savingStatus } from "./status.js";
import { acceptance } from "./views/acceptance.js";
import { doubts } from "./views/doubts.js";
import { errors } from "./views/errors.js";
import { find } from "./views/find.js";
import { history } from "./views/history.js";
import { order } from "./views/order.js";
import { overview } from "./views/overview.js";
import { page } from "./views/page.js";
import { sample } from "./views/sample.js";
import { sheet } from "./views/sheet.js";
import { team } from "./views/team.js";

/** @type {Record<string, (context: ViewContext) => Promise<unknown>>} */
const VIEWS = { "": overview, order, doubts, sheet, find, page, acceptance, sample, errors, team, history };
const TABS = {
  "": "概况",
  order: "页序",
  doubts: "疑字",
  sheet: "纵校",
  find: "查找",
  page: "逐页",
  acceptance: "抽检",
  errors: "返修",
  team: "分工",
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
  leaveField();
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
    if (signal.aborted) return;
    await (Object.hasOwn(VIEWS, name) ? VIEWS[name] : overview)({ root, job, path, signal, reload: show });
  } catch (error) {
    fill(root, h("p", { class: "waiting" }, messageOf(error)));
    if (!(error instanceof Refused)) throw error;
    if (error.status === 401) root.append(h("p", { class: "ended" }, h("a", { href: "../../account/" }, "去登录")));
    if (error.status === 0 || error.status > 500) setTimeout(() => signal.aborted || show(), 2000);
  }
  announce();
}

function bar() {
  const name = me.name
    ? h("a", { href: "../../account/", title: "账号" }, me.name)
    : button(knownName() ?? "填写姓名", () => who(true), { class: "plain", title: "更改姓名" });
  addEventListener("chengpin.named", () => fill(name, knownName() ?? "填写姓名"));
  const links = Object.entries(TABS).map(([view, label]) => h("a", { href: `#/${view}`, "data-view": view }, label));
  const afterRun = async () => {
    job = await get("job");
    // The other views hold typing that is under way, and go on working.
    if (/^#?\/?(acceptance|order.*)?$/.test(location.hash)) show();
  };
  fill(
    header,
    brand,
    h("b", { class: "name" }, job.name),
    h("nav", null, links),
    savingStatus(),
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
  await meet();
  job = await get("job");
  document.title = `${job.name} · 校对台`;
  bar();
  watchForLikes(job);
  adopt();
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
