// Finding text across the job, and replacing it where each hit's image agrees.

import { get } from "../api.js";
import { button, classes, composing, fill, grouped, h, isOn, key, leaveField, number, toast } from "../dom.js";
import { events } from "../outbox.js";
import { save } from "../saving.js";
import { alongItsLine, sentence } from "./glyph.js";
import { pageLink, scopeChooser, scopeQuery } from "./scope.js";

/** @param {ViewContext} context */
export async function find({ root, job, path, signal }) {
  const [summary, list] = [h("div", { class: "row" }), h("div", { class: "hits" })];
  /** @type {{ hit: Glyph, tick: HTMLInputElement }[]} */
  let rows = [];
  let text = path[0] ?? "",
    start = 0,
    asked = 0;

  async function search() {
    const turn = ++asked;
    history.replaceState(null, "", `#/find/${encodeURIComponent(text)}`);
    const found = text ? await get("find", { text, start, ...scopeQuery(job) }) : null;
    if (turn !== asked || signal.aborted) return;
    if (found && start && !found.hits.length) return turnTo(0);
    rows = (found?.hits ?? []).map((hit) => ({ hit, tick: h("input", { type: "checkbox", checked: true }) }));
    fill(
      list,
      rows.map(({ hit, tick }) =>
        h(
          "label",
          { class: classes({ hit: true, upright: hit.vertical }) },
          alongItsLine(hit),
          h("span", null, sentence(hit), h("span", { class: "row" }, tick, pageLink(job, hit.page, "text", hit.line))),
        ),
      ),
    );
    fill(
      summary,
      found && [
        h(
          "span",
          { class: "quiet grow" },
          `共 ${number(found.total)} 处`,
          found.total > found.size && `，此为第 ${start + 1}–${start + rows.length} 处`,
        ),
        button("全选或全不选", tickAll),
        button("上一屏", () => turnTo(start - found.size), { disabled: start === 0 }),
        button("下一屏", () => turnTo(start + found.size), { disabled: start + found.size >= found.total }),
      ],
    );
  }

  /** @param {number} first @returns {Promise<void>} */
  function turnTo(first) {
    start = Math.max(first, 0);
    return search();
  }

  function tickAll() {
    const all = rows.every(({ tick }) => tick.checked);
    for (const { tick } of rows) tick.checked = !all;
  }

  async function replace() {
    const [was, now] = [text, replacement.value];
    if (sought.value !== was) return toast("查找的文字改过了。请先按 Enter 查找。");
    const hits = rows.filter(({ tick }) => tick.checked).map(({ hit }) => hit);
    if (!hits.length || was === now) return toast("没有要替换的。");
    if (!now && !confirm(`“替换为”是空的。删去这 ${hits.length} 处“${was}”？`)) return;
    // The next screen begins after those that are left as they were.
    const staying = now.includes(was) ? rows.length : rows.length - hits.length;
    rows = [];
    leaveField(); // so that Ctrl+Z undoes the replacing, and not the typing
    const saved = await save(
      ...[...grouped(hits, (hit) => hit.page)].map(([page, own]) => ({
        page,
        seen: own[0].seen,
        label: `的“${was}”改为“${now}”`,
        action: {
          kind: /** @type {const} */ ("replace"),
          chars: own.map((hit) => [hit.line, hit.char]),
          was,
          text: now,
        },
      })),
    );
    toast(`已替换 ${hits.filter((hit) => saved.some(({ page }) => page === hit.page)).length} 处`);
    if (!signal.aborted) await turnTo(start + staying);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (event.key !== "Enter" || event.repeat || composing(event) || isOn(event, "dialog *")) return;
    if (event.ctrlKey) return replace();
    if (event.target !== sought && (event.target !== replacement || text === sought.value)) return;
    text = sought.value;
    turnTo(0);
  }

  const sought = h("input", { class: "print", value: text, maxlength: 40 });
  const replacement = h("input", { class: "print", maxlength: 40 });
  fill(
    root,
    h(
      "section",
      { class: "sheet finding" },
      h(
        "div",
        { class: "row" },
        scopeChooser(job, () => turnTo(0)),
        h("label", null, "查找 ", sought),
        key("Enter"),
        h("label", null, "替换为 ", replacement),
        button(["替换本屏打勾的", key("Ctrl+Enter")], replace, { class: "primary" }),
      ),
      summary,
      list,
    ),
  );
  sought.focus();
  addEventListener("keydown", onkeydown, { signal });
  for (const name of ["undone", "answered"]) events.addEventListener(name, search, { signal });
  await search();
}
