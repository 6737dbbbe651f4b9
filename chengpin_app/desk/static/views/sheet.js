// 纵校: every cut-out that was read as one character, side by side.

import { get } from "../api.js";
import {
  arrowStep,
  button,
  classes,
  composing,
  fill,
  grouped,
  h,
  isOn,
  key,
  number,
  present,
  toast,
  typingIn,
} from "../dom.js";
import { events } from "../outbox.js";
import { save } from "../saving.js";
import { inContext, markName, placeOf, reading, sentence, tile } from "./glyph.js";
import { pageLink, scopeChooser, scopeQuery } from "./scope.js";

/** @param {string} char */
const address = (char, start = 0) => `#/sheet/${encodeURIComponent(char)}/${start}`;

// Kept from sheet to sheet, so that the order holds while doubts are settled.
/** @type {{ job: Job, within: string, census: Census } | undefined} */
let listed;

/** @param {ViewContext} context */
export async function sheet({ root, job, path, signal, reload }) {
  const query = scopeQuery(job);
  const within = JSON.stringify(query);
  if (!path[0] || listed?.job !== job || listed.within !== within)
    listed = { job, within, census: await get("characters", query) };
  const { census } = listed;
  const char = path[0] || census[0]?.[0];
  if (!char) return fill(root, h("p", { class: "waiting" }, "这里没有文字。"));
  const start = Number(path[1]) || 0;
  const { total, unchecked, size, cells } = await get("sheet", { char, start, ...query });
  if (signal.aborted) return;
  const position = census.findIndex(([own]) => own === char);
  /** @type {Set<Cell>} */
  const chosen = new Set();
  const uncheckedHere = cells.filter((cell) => !cell.checked).length;
  let at = 0,
    confirming = false;

  /** @param {number} index @param {MouseEvent} [event] */
  function choose(index, event) {
    if (event?.shiftKey) {
      const between = cells.slice(Math.min(at, index), Math.max(at, index) + 1);
      for (const cell of between) chosen.add(cell);
    } else if (!chosen.delete(cells[index])) chosen.add(cells[index]);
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
      present(tiles[own].lastChild).textContent =
        cell.answer === "" ? "删" : (cell.answer ?? (cell.checked ? "✓" : ""));
    });
    const cell = cells[at];
    tiles[at]?.scrollIntoView({ block: "nearest" });
    fill(detail, cell && [inContext(cell), sentence(cell), pageLink(job, cell.page, "text", cell.line)]);
    fill(count, chosen.size ? `把选中的 ${chosen.size} 个改为` : "点选不是这个字的，改为");
    fill(
      offers,
      cell?.offers.map((text) => button([h("span", { class: "print" }, text), markName(text)], () => change(text))),
    );
    if (!document.querySelector("dialog[open]")) input.focus({ preventScroll: true });
  }

  /** The tiles show the answer at once, and again what they showed if it is refused. @param {Cell[]} some @param {string | null} text */
  async function answer(some, text) {
    const pages = grouped(some, (cell) => cell.page);
    const before = new Map(some.map((cell) => [cell, cell.answer]));
    for (const cell of some) cell.answer = text;
    chosen.clear();
    look(at);
    const act = await save(...[...pages.values()].map((own) => reading(own, text)));
    for (const cell of some) {
      if (act.some(({ page }) => page === cell.page)) cell.checked = true;
      else cell.answer = before.get(cell);
    }
    if (!signal.aborted) look(at);
    return act.length === pages.size;
  }

  /** @param {string} text */
  function change(text) {
    const some = chosen.size ? [...chosen] : cells.slice(at, at + 1);
    if (some.some((cell) => typeof cell.answer === "string" && [...cell.answer].length !== 1))
      return toast("删去或加过字的地方，请先按 Ctrl+Z 撤销，或到“逐页”里改。");
    input.value = "";
    if (some.length) answer(some, text);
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
    if (input.value) return toast("输入的字还没有用上。请按 Enter 改正，或删掉它。");
    if (confirming) return;
    confirming = true;
    const rest = cells.filter((cell) => cell.answer === undefined && !cell.checked);
    const whole = await answer(rest, null);
    confirming = false;
    if (!whole || signal.aborted) return;
    // Checked characters sort last, so whatever is left is on the first sheet.
    if (unchecked > uncheckedHere) start ? location.assign(address(char)) : reload();
    else if (census[position + 1]) location.hash = address(census[position + 1][0]);
    else toast("最后一个字也校完了。");
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (composing(event) || (typingIn(event) && event.target !== input) || isOn(event, "a, button, dialog")) return;
    const step = arrowStep(event, grid);
    if (event.key === "Enter")
      event.ctrlKey ? event.repeat || confirmRest() : input.value.trim() && change(input.value.trim());
    else if (event.key === "PageDown" || event.key === "PageUp") turn(event.key === "PageDown" ? 1 : -1);
    else if (input.value) return;
    else if (event.key === "Delete") event.repeat || change("");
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
            `共 ${number(total)} 个${total > size ? `，此为第 ${start + 1}–${start + cells.length} 个` : ""}，未核对 ${number(unchecked)} 个，把握小的在前`,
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
              h("span", null, key("Delete"), "删去多出的字"),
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
  events.addEventListener(
    "answered",
    (event) => {
      const { cells: answered, text } = /** @type {CustomEvent<Answered>} */ (event).detail;
      const places = new Set(answered.map(placeOf));
      for (const cell of cells) if (places.has(placeOf(cell))) cell.answer = text;
      look(at);
    },
    { signal },
  );
}
