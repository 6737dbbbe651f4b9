// 纵校: every cut-out that was read as one character, side by side.

import { get } from "../api.js";
import { button, classes, composing, fill, grouped, h, isOn, key, number, present, toast, typingIn } from "../dom.js";
import { events, save } from "../saving.js";
import { inContext, markName, reading, sentence, tile } from "./glyph.js";
import { pageLink, scope, scopeChooser } from "./scope.js";

/** @param {string} char */
const address = (char, start = 0) => `#/sheet/${encodeURIComponent(char)}/${start}`;

// Kept from sheet to sheet, so that the order holds while doubts are settled.
/** @type {{ job: Job, item: number | null, census: Census } | undefined} */
let listed;

/** @param {ViewContext} context */
export async function sheet({ root, job, path, signal, reload }) {
  const item = scope(job);
  if (!path[0] || listed?.job !== job || listed.item !== item)
    listed = { job, item, census: await get("characters", { item }) };
  const { census } = listed;
  const char = path[0] || census[0]?.[0];
  if (!char) return fill(root, h("p", { class: "waiting" }, "这里没有文字。"));
  const start = Number(path[1]) || 0;
  const { total, size, cells } = await get("sheet", { char, item, start });
  if (signal.aborted) return;
  const position = census.findIndex(([own]) => own === char);
  /** @type {Set<Cell>} */
  const chosen = new Set();
  let at = 0;

  /** @param {number} index @param {MouseEvent} [event] */
  function choose(index, event) {
    if (event?.shiftKey) {
      const between = cells.slice(Math.min(at, index), Math.max(at, index) + 1);
      for (const cell of between) if (cell.answer === undefined) chosen.add(cell);
    } else if (!chosen.delete(cells[index]) && cells[index].answer === undefined) chosen.add(cells[index]);
    look(index);
  }

  /** @param {number} index */
  function look(index) {
    at = Math.min(Math.max(index, 0), cells.length - 1);
    cells.forEach((cell, own) => {
      tiles[own].className = classes({
        current: own === at,
        chosen: chosen.has(cell),
        doubted: cell.doubt >= job.worth_a_look && cell.answer === undefined,
      });
      present(tiles[own].lastChild).textContent = cell.answer === undefined ? "" : (cell.answer ?? "✓");
    });
    const cell = cells[at];
    tiles[at]?.scrollIntoView({ block: "nearest" });
    fill(detail, cell && [inContext(cell), sentence(cell), pageLink(job, cell.page, "text", cell.line)]);
    fill(count, chosen.size ? `把选中的 ${chosen.size} 个改为` : "点选不是这个字的，改为");
    fill(
      offers,
      cell?.offers.map((text) => button([h("span", { class: "print" }, text), markName(text)], () => change(text))),
    );
    input.focus({ preventScroll: true });
  }

  /** @param {Cell[]} some @param {string | null} text */
  async function answer(some, text) {
    const pages = grouped(some, (cell) => cell.page);
    const act = await save(...[...pages.values()].map((own) => reading(own, text)));
    for (const { page } of act) for (const cell of present(pages.get(page))) cell.answer = text;
    chosen.clear();
    if (!signal.aborted) look(at);
    return act.length === pages.size;
  }

  /** @param {string} text */
  function change(text) {
    const some = chosen.size ? [...chosen] : cells.slice(at, at + 1).filter((cell) => cell.answer === undefined);
    input.value = "";
    if (text && some.length) answer(some, text);
  }

  /** @param {number} step */
  function turn(step) {
    const other = census[position + step]?.[0];
    if (step > 0 ? start + size < total : start > 0) location.hash = address(char, Math.max(start + step * size, 0));
    else if (other) location.hash = address(other);
    else toast("没有别的字了。");
  }

  async function confirmRest() {
    if (chosen.size) return toast("还有选中的字没有改。请先改正，或按 Esc 取消选择。");
    // Nothing is confirmed that has not been in sight.
    if (grid.scrollTop + grid.clientHeight < grid.scrollHeight - 8)
      return grid.scrollBy(0, grid.clientHeight - tiles[0].offsetHeight);
    const rest = cells.filter((cell) => cell.answer === undefined);
    // Checked characters sort last, so the sheet that follows starts at the same place.
    const more = start + size < total && cells.every((cell) => cell.doubt > 0);
    if (
      !(await answer(
        rest.filter((cell) => cell.doubt > 0),
        null,
      )) ||
      signal.aborted
    )
      return;
    if (more) reload();
    else if (census[position + 1]) location.hash = address(census[position + 1][0]);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (composing(event) || (typingIn(event) && event.target !== input) || isOn(event, "a, button")) return;
    const columns = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (event.key === "Enter") event.ctrlKey ? confirmRest() : change(input.value.trim());
    else if (event.key === "PageDown" || event.key === "PageUp") turn(event.key === "PageDown" ? 1 : -1);
    else if (input.value) return;
    else if (step) look(at + step);
    else if (event.key === " " && cells.length) choose(at);
    else if (event.key === "Escape") {
      chosen.clear();
      look(at);
    } else return;
    event.preventDefault();
  }

  const tiles = cells.map((cell, index) =>
    h("li", { onclick: (event) => choose(index, event) }, tile(cell), h("span", { class: "print" })),
  );
  const grid = h("ol", { class: "tiles" }, tiles);
  const input = h("input", { class: "print", id: "answer", size: 6, autocomplete: "off", "aria-label": "正字" });
  const [detail, count, offers] = [h("div", { class: "detail" }), h("span"), h("span", { class: "row" })];
  const find = h("input", {
    placeholder: "找字",
    "aria-label": "找字",
    onkeydown: (event) => {
      if (event.key === "Enter" && !composing(event) && find.value.trim())
        location.hash = address([...find.value.trim()][0]);
    },
  });
  const first = Math.max(position - 60, 0);
  const list = h(
    "div",
    { class: "census" },
    census.slice(first, first + 600).map(([own, read, doubted]) =>
      h(
        "a",
        {
          href: address(own),
          class: classes({ current: own === char, doubted }),
          title: `${read} 次，存疑 ${doubted} 次`,
        },
        h("span", { class: "print" }, own),
        h("small", null, String(read)),
      ),
    ),
  );
  fill(
    root,
    h(
      "div",
      { class: "across" },
      h("aside", null, scopeChooser(job, reload), find, list),
      h(
        "section",
        null,
        h(
          "div",
          { class: "row" },
          h("span", { class: "model print" }, char),
          h(
            "span",
            { class: "quiet" },
            `共 ${number(total)} 个${total > size ? `，此为第 ${start + 1}–${start + cells.length} 个` : ""}，把握小的在前`,
          ),
          h("span", { class: "grow" }),
          button(["上一屏", key("PgUp")], () => turn(-1)),
          button(["下一屏", key("PgDn")], () => turn(1)),
          button(["其余无误", key("Ctrl+Enter")], confirmRest),
        ),
        grid,
        h(
          "footer",
          null,
          detail,
          h(
            "div",
            null,
            h("label", { class: "row" }, count, input),
            offers,
            h(
              "p",
              { class: "keys" },
              h("span", null, key("方向键"), "移动"),
              h("span", null, key("空格"), "选中"),
              h("span", null, key("Enter"), "改正"),
            ),
          ),
        ),
      ),
    ),
  );
  list.querySelector(".current")?.scrollIntoView({ block: "center" });
  look(0);
  addEventListener("keydown", onkeydown, { signal });
  events.addEventListener("undone", reload, { signal });
}
