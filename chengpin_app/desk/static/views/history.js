// Who changed what, with a way to undo each, and first those that no longer fit.

import { get } from "../api.js";
import { button, classes, fill, h, number, table, time } from "../dom.js";
import { events } from "../outbox.js";
import { undo } from "../saving.js";
import { pageLink } from "./scope.js";

const A_SCREEN = 50;
const KINDS = { changes: "修改", confirmations: "确认", undone: "已撤销的", unfit: "未生效的", all: "全部" };

/** @param {HistoryEntry} entry @param {() => unknown} changed */
export function entryCells(entry, changed) {
  const toggle = async () => {
    control.disabled = true;
    await undo([{ page: entry.page, number: entry.undoing ?? entry.number }]);
    changed();
  };
  /** @type {HTMLButtonElement} */
  const control = button(entry.undone_by ? "恢复" : "撤销", toggle);
  return [
    [
      entry.unfit && h("span", { class: "tag error" }, "未生效"),
      h("span", { class: classes({ undone: entry.undone_by || entry.lapsed }) }, entry.summary),
      entry.undone_by && h("span", { class: "quiet" }, ` ${entry.undone_by} 已撤销`),
      entry.lapsed && h("span", { class: "quiet" }, " 此字后来有变，确认已失效"),
    ],
    h("span", { class: "quiet" }, `${entry.who} ${time(entry.when)}`),
    control,
  ];
}

/** @param {ViewContext} context */
export async function history({ root, job, signal }) {
  const [title, list, turning] = [h("h1", { class: "grow" }), h("div"), h("div", { class: "row end" })];
  let start = 0,
    asked = 0;

  /** @param {number} first */
  function turnTo(first) {
    start = first;
    return draw();
  }

  /** @param {PlacedEntry} entry */
  function row(entry) {
    const [what, ...rest] = entryCells(entry, draw);
    const [before, at, after] = entry.context ?? [];
    const link = entry.line === null ? pageLink(job, entry.page) : pageLink(job, entry.page, "text", entry.line);
    return [link, what, entry.context && h("span", { class: "print" }, before, h("mark", null, at), after), ...rest];
  }

  /** @returns {Promise<void>} */
  async function draw() {
    const turn = ++asked;
    const filters = { kind: kind.value, who: person.value, page: page.value ? Number(page.value) - 1 : null };
    const { total, entries, people } = await get("history", { start, count: A_SCREEN, text: text.value, ...filters });
    if (turn !== asked) return;
    if (start && !entries.length) return turnTo(0);
    const listed = [...person.options].map((option) => option.value);
    person.append(...people.filter((name) => !listed.includes(name)).map((value) => h("option", { value }, value)));
    fill(title, `校改记录（${number(total)} 条）`);
    fill(
      list,
      entries.some((entry) => entry.unfit) &&
        h(
          "p",
          { class: "banner error" },
          "标着“未生效”的校改没有进入成品：页面重扫过、重新识别过，或它所依据的修改已被撤销。请到该页重改，再撤销旧的一条。",
        ),
      table(null, entries.map(row)),
    );
    fill(
      turning,
      total > A_SCREEN && [
        h("span", { class: "quiet" }, `第 ${number(start + 1)}–${number(start + entries.length)} 条`),
        button("较新的", () => turnTo(start - A_SCREEN), { disabled: start === 0 }),
        button("更早的", () => turnTo(start + A_SCREEN), { disabled: start + A_SCREEN >= total }),
      ],
    );
  }

  const onchange = () => turnTo(0);
  const kind = h(
    "select",
    { onchange, "aria-label": "种类" },
    Object.entries(KINDS).map(([value, name]) => h("option", { value }, name)),
  );
  const person = h("select", { onchange, "aria-label": "校对员" }, h("option", { value: "" }, "所有人"));
  const page = h("input", { type: "number", min: 1, onchange, placeholder: "页序号", "aria-label": "页序号" });
  const text = h("input", {
    size: 10,
    placeholder: "改动里的字",
    "aria-label": "改动里的字",
    oninput: (event) => event.isComposing || onchange(),
  });
  text.addEventListener("compositionend", onchange);
  await draw();
  events.addEventListener("undone", draw, { signal });
  fill(
    root,
    h(
      "section",
      { class: "sheet history" },
      h("div", { class: "row" }, title, kind, person, page, text),
      list,
      turning,
    ),
  );
}
