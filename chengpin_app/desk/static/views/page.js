// One page: the scan, and beside it a panel for its text, its structure or its framing.

import { get, Refused } from "../api.js";
import { button, composing, fill, h, isOn, leaveField, table, toast, typingIn } from "../dom.js";
import { announce, events } from "../outbox.js";
import { articles } from "../panels/articles.js";
import { book } from "../panels/book.js";
import { emphasis } from "../panels/emphasis.js";
import { frame } from "../panels/frame.js";
import { leaf } from "../panels/leaf.js";
import { tables } from "../panels/tables.js";
import { text } from "../panels/text.js";
import { knownName } from "../person.js";
import { save } from "../saving.js";
import { Shelf } from "../shelf.js";
import { Viewer } from "../viewer.js";
import { entryCells } from "./history.js";
import { pageWork } from "./page_work.js";
import { pageName } from "./scope.js";

/** @type {Record<string, [label: string, panel: Panel]>} */
const STRUCTURES = { newspaper: ["篇目", articles], guji: ["版式", leaf] };
/** @type {Shelf<{ page: number, path: string, when: number }>} */
const places = new Shelf("place");

/** Where this person last was, in this browser. */
export const lastPlace = () => places.get(knownName() ?? "");

/** @param {ViewContext} context */
export async function page({ root, job, path, signal }) {
  if (!job.pages) return fill(root, h("p", { class: "waiting" }, "这个任务没有可校对的页。"));
  const index = Math.min(Math.max(Math.trunc(Number(path[0])) || (lastPlace()?.page ?? 0) + 1, 1), job.pages) - 1;
  /** @type {Record<string, [label: string, panel: Panel]>} */
  const panels = {
    text: ["文字", text],
    structure: STRUCTURES[job.line] ?? ["结构", book],
    ...(job.line in STRUCTURES ? {} : { tables: ["表格", tables], emphasis: ["字样与公式", emphasis] }),
    frame: ["图像", frame],
  };
  const mode = Object.hasOwn(panels, path[1]) ? path[1] : "text";
  /** @param {number | string} [line] */
  const notePlace = (line = "") =>
    places.put(knownName() ?? "", { page: index, path: `${mode}/${line}`, when: Date.now() });
  notePlace();
  const viewer = new Viewer(signal);
  const [title, notices, body] = [
    h("span", { class: "quiet grow clip small" }),
    h("div"),
    h("div", { class: "panel" }),
  ];
  const [logTitle, entries] = [h("summary"), h("div")];
  const log = h("details", { class: "history", ontoggle: drawLog }, logTitle, entries);
  let data = await get(`pages/${index}`),
    asked = 0,
    acting = 0;
  if (signal.aborted) return;

  async function refresh() {
    const turn = ++asked;
    try {
      const fresh = await get(`pages/${index}`);
      if (turn !== asked || signal.aborted) return;
      data = fresh;
      await draw();
    } catch (error) {
      if (!(error instanceof Refused) || (error.status > 0 && error.status <= 500)) throw error;
      setTimeout(() => turn === asked && !signal.aborted && refresh(), 2000);
    }
  }

  /**
   * Saves, and then shows the page as it now is. Says whether it was saved, before the page is shown.
   * @param {Action} action
   */
  async function act(action, seen = data.seen, label = "") {
    acting += 1;
    root.setAttribute("aria-busy", "true");
    const [saved] = await save({ page: index, seen, action, label });
    if (saved) toast(saved.summary);
    (signal.aborted ? Promise.resolve() : refresh()).finally(() => --acting || root.removeAttribute("aria-busy"));
    return Boolean(saved);
  }

  function drawLog() {
    fill(logTitle, `本页记录（${data.history.length}）`);
    fill(
      entries,
      log.open &&
        table(
          null,
          data.history.map((entry) => entryCells(entry, refresh)),
        ),
    );
  }

  async function draw() {
    fill(title, [pageName(job, index), ...data.names, data.file].join(" · "));
    const unfit = data.history.filter((entry) => entry.unfit).length;
    fill(
      notices,
      data.rescan && h("p", { class: "banner error" }, `已标为须重扫：${data.rescan}`),
      data.turning && h("p", { class: "banner warning" }, "这一页已转向，重新生成时会按新方向识别。请到那时再校文字。"),
      unfit > 0 &&
        h("p", { class: "banner error" }, `有 ${unfit} 条校改在新的扫描件或识别结果里找不到位置，见下方的本页记录。`),
    );
    log.open ||= unfit > 0;
    drawLog();
    if (mode !== "frame") viewer.show(data.picture, data.size);
    await update(data);
    announce();
  }

  /** @param {number} number @param {number} [line] The one to put the caret in. */
  const go = (number, line) => {
    leaveField();
    if (number >= 1 && number <= job.pages)
      location.hash = `#/page/${number}/${mode}${line === undefined || mode !== "text" ? "" : `/${line}`}`;
  };
  /** @type {HTMLInputElement} */
  const jump = h("input", {
    type: "number",
    min: 1,
    max: job.pages,
    value: index + 1,
    "aria-label": "页序号",
    onchange: () => go(Number(jump.value)),
  });
  const tabs = Object.entries(panels).map(([name, [label]]) =>
    h("a", { href: `#/page/${index + 1}/${name}`, "aria-current": name === mode }, label),
  );
  fill(
    root,
    h(
      "div",
      { class: `page in-${mode}` },
      h(
        "div",
        { class: "row bar" },
        button("上一页", () => go(index), { disabled: index === 0, title: "PgUp" }),
        jump,
        `／${job.pages}`,
        button("下一页", () => go(index + 2), { disabled: index + 1 === job.pages, title: "PgDn" }),
      ),
      h("div", { class: "row bar" }, h("nav", null, tabs), title, pageWork(index, data.seen, go, signal)),
      viewer.element,
      h("div", { class: "side" }, notices, body, log),
    ),
  );

  /**
   * For a panel's keys, which are none while the person types.
   * @param {(event: KeyboardEvent) => unknown} handle
   */
  const onKey = (handle) =>
    addEventListener(
      "keydown",
      (event) => {
        if (!composing(event) && !typingIn(event) && !event.ctrlKey && !event.metaKey && !event.altKey) handle(event);
      },
      { signal },
    );
  const update = panels[mode][1]({
    job,
    index,
    viewer,
    body,
    act,
    onKey,
    signal,
    go,
    notePlace,
    start: path[2] ? Number(path[2]) : undefined,
  });
  addEventListener(
    "keydown",
    (event) => {
      const step = { PageUp: -1, PageDown: 1 }[event.key];
      if (!step || composing(event) || isOn(event, "dialog *")) return;
      event.preventDefault();
      go(index + 1 + step, 0);
    },
    { signal },
  );
  // Such as an undoing, a look-alike, or what was still to be sent from before a reload.
  events.addEventListener(
    "saved",
    (event) => /** @type {CustomEvent<Saved>} */ (event).detail.page === index && !acting && refresh(),
    { signal },
  );
  await draw();
}
