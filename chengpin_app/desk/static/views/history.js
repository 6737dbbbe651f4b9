// Who changed what, with a way to undo each, and first those that no longer fit.

import { get } from "../api.js";
import { button, classes, fill, h, number, table, time } from "../dom.js";
import { events, undo } from "../saving.js";
import { pageLink } from "./scope.js";

/** @param {HistoryEntry} entry @param {() => unknown} changed */
export function entryCells(entry, changed) {
  const toggle = async () => {
    await undo([{ page: entry.page, number: entry.undoing ?? entry.number }]);
    changed();
  };
  return [
    [
      entry.unfit && h("span", { class: "tag error" }, "未生效"),
      h("span", { class: classes({ undone: entry.undone_by }) }, entry.summary),
      entry.undone_by && h("span", { class: "quiet" }, ` ${entry.undone_by} 已撤销`),
    ],
    h("span", { class: "quiet" }, `${entry.who} ${time(entry.when)}`),
    button(entry.undone_by ? "恢复" : "撤销", toggle),
  ];
}

/** @param {ViewContext} context */
export async function history({ root, job, signal, reload }) {
  const { total, entries } = await get("history");
  events.addEventListener("undone", reload, { signal });
  fill(
    root,
    h(
      "section",
      { class: "sheet history" },
      h("h1", null, `校改记录（${number(total)} 条）`),
      entries.some((entry) => entry.unfit) &&
        h(
          "p",
          { class: "banner error" },
          "标着“未生效”的校改没有进入成品：页面重扫过、重新识别过，或它所依据的修改已被撤销。请到该页重改，再撤销旧的一条。",
        ),
      table(
        null,
        entries.map((entry) => [pageLink(job, entry.page), ...entryCells(entry, reload)]),
      ),
      total > entries.length && h("p", { class: "quiet" }, "更早的记录见各页的“本页记录”。"),
    ),
  );
}
