// A book's tables: their grid on the scan, and their cells beside it as they will be delivered.

import { get } from "../api.js";
import { about, centre, grown, height, holds, rect, width } from "../boxes.js";
import { button, composing, fill, h, key, toast } from "../dom.js";
import { draftsAt, dropDraft, keepDraft } from "../drafts.js";

/** @type {[change: string, letter: string, name: string][]} */
const CHANGES = [
  ["cut-row", "R", "在此分行"],
  ["cut-column", "C", "在此分列"],
  ["join-rows", "", "并为一行"],
  ["join-columns", "", "并为一列"],
  ["join", "M", "合并单元格"],
  ["part", "S", "拆开"],
  ["head", "H", "表头"],
];

/** @param {Line} line */
const textOf = (line) => line.chars.map((char) => char.text).join("");

/** @type {Panel} */
export function tables({ index, viewer, body, act, onKey, signal }) {
  const shown = h("div");
  /** @type {Box | null} */
  let chosen = null;
  const link = `#/page/${index + 1}/tables`;
  let asked = 0,
    unsaved = 0;

  /** @param {Box | null} box */
  function choose(box) {
    chosen = box;
    fill(viewer.cursor, box && rect(box, { class: "chosen" }));
  }

  /** @param {string} change */
  function apply(change, box = chosen) {
    if (!box) return toast("请先在图上点一处，或框选几格。");
    act({ kind: "grid", change, box });
    choose(null);
  }

  /** @param {string} value @param {Box} box @param {(text: string) => Action} action @param {Seen} seen */
  function field(value, box, action, seen) {
    const key = `${seen.record} ${box} ${value && [...value].map((char) => char.codePointAt(0))}`;
    /** @type {HTMLInputElement} */
    const input = h("input", {
      value,
      size: Math.max(2 * value.length, 2),
      "aria-label": "单元格",
      onfocus: () => choose(grown(box, -3)),
      "data-draft": key,
      oninput: () =>
        keepDraft(key, {
          link,
          label: `第 ${index + 1} 页的表格`,
          number: 0,
          seen,
          box,
          fields: { text: input.value },
        }),
      onblur: async () => {
        if (document.activeElement === input) return;
        const text = input.value;
        const saving = text !== input.defaultValue && act(action(text), seen, `的“${text}”`);
        input.defaultValue = text;
        dropDraft(key);
        unsaved += 1;
        await saving;
        unsaved -= 1;
      },
      onkeydown: (event) => event.key === "Enter" && !composing(event) && input.blur(),
    });
    input.value = String(draftsAt(link).find(([own]) => own === key)?.[1].fields.text ?? value);
    return input;
  }

  /** A field for each printed line, or one to fill an empty cell. @param {TableCell} cell @param {Page} page */
  function fields(cell, page) {
    const own = [...page.lines.entries()].filter(([, line]) => holds(cell.box, centre(line.box)));
    if (own.length) {
      return own.map(([number, line]) =>
        field(textOf(line), cell.box, (text) => ({ kind: "line", line: number, text }), page.seen),
      );
    }
    const size = 0.6 * Math.min(height(cell.box), width(cell.box));
    /** @param {string} text @returns {Action} */
    const added = (text) => ({
      kind: "new-line",
      box: about(cell.box, Math.min(size * Math.max(text.length, 1.4), 0.9 * width(cell.box)), size),
      text,
    });
    return field("", cell.box, added, page.seen);
  }

  /** @param {Table} table @param {Page} page */
  const drawn = (table, page) => [
    h(
      "p",
      { class: "row" },
      h("span", { class: "grow" }, table.as_image ? "格线未经确认，这张表以图像交付。" : "这张表以文字表格交付。"),
      table.as_image
        ? button("格线无误", () => apply("confirm", table.box), { class: "primary" })
        : button("改用图像", () => apply("image", table.box)),
    ),
    h(
      "table",
      { class: "cells" },
      table.rows.map((cells) =>
        h(
          "tr",
          null,
          cells.map((cell) =>
            h(cell.head ? "th" : "td", { rowspan: cell.row_span, colspan: cell.column_span }, fields(cell, page)),
          ),
        ),
      ),
    ),
  ];

  viewer.onClick = ([x, y]) => choose(grown([x, y, x, y], 4).map(Math.round));
  viewer.drawing(choose, "点一处来分行分列，或框选几格；右键拖动平移");
  onKey((event) => {
    const found = CHANGES.find(([, letter]) => event.code === `Key${letter}`);
    if (found) apply(found[0]);
    else if (event.key === "Escape") choose(null);
  });
  const buttons = CHANGES.map(([change, letter, name]) => button([letter && key(letter), name], () => apply(change)));
  fill(body, h("div", { class: "row" }, buttons), shown);

  return async (page) => {
    const turn = ++asked;
    const found = await get(`pages/${index}/tables`);
    if (turn !== asked || signal.aborted) return;
    const cells = found.tables.flatMap((table) => table.rows.flat());
    fill(
      viewer.marks,
      cells.map((cell) => rect(cell.box, { class: `region ${cell.head ? "heading" : "table"}` })),
    );
    const inputs = [...shown.querySelectorAll("input")];
    const at = inputs.findIndex((input) => input.matches(":focus"));
    // The fields are not rebuilt under a person who is typing in the next cell.
    if (unsaved || (at >= 0 && inputs[at].value !== inputs[at].defaultValue)) return;
    fill(
      shown,
      found.tables.map((table) => drawn(table, page)),
      !found.tables.length && h("p", { class: "quiet" }, "这一页没有表格。若有遗漏，请在“结构”里框出它，标为表格。"),
    );
    shown.querySelectorAll("input")[at]?.select();
  };
}
