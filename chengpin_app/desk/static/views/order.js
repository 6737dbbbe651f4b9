// An item's pages side by side: moving them, dropping one, and saying that the original lacks some.

import { get } from "../api.js";
import { ask, button, classes, fill, h, typingIn } from "../dom.js";
import { events } from "../outbox.js";
import { save, undo } from "../saving.js";

/** @param {ViewContext} context */
export async function order({ root, job, path, signal }) {
  const first = job.items.findIndex(({ pages }) => pages > 0);
  const item = job.items[Number(path[0])]?.pages ? Number(path[0]) : first;
  if (item < 0) return fill(root, h("p", { class: "waiting" }, "这个任务没有页。"));
  let data = await get("order", { item });
  /** @type {number | null} */
  let chosen = null;
  /** @type {OrderTile | null} */
  let dragged = null;
  let busy = false;
  const [tools, grid] = [h("div", { class: "row order-tools" }), h("div", { class: "order" })];

  async function refresh() {
    data = await get("order", { item });
    draw();
  }

  /** One at a time, since each is worked out from the order that is shown. @param {() => Promise<unknown>} work */
  async function then(work) {
    if (busy) return;
    busy = true;
    await work()
      .then(refresh)
      .finally(() => {
        busy = false;
      });
  }

  /** @param {OrderTile} tile @param {Action} action */
  const act = ({ page, seen }, action) => then(() => save({ page, seen, action, label: "" }));

  /** Before the tile that is now at this place, or last. @param {OrderTile} tile @param {number} place */
  function move(tile, place) {
    const from = data.pages.indexOf(tile);
    if (place < 0 || place > data.pages.length || place === from || place === from + 1) return;
    act(tile, { kind: "move", after: data.pages[place - 1]?.page ?? null });
  }

  /** @param {OrderTile} tile */
  async function moveFar(tile) {
    const kept = data.pages.filter(({ dropped }) => !dropped);
    const typed = await ask("移到第几张之后？", { hint: `填缩略图下的序号，1 到 ${kept.length}；填 0 则移到最前。` });
    const number = Number(typed?.normalize("NFKC") ?? "x");
    if (number === 0 || kept[number - 1]) move(tile, data.pages.indexOf(kept[number - 1]) + 1);
  }

  /** @param {OrderTile} tile */
  async function drop(tile) {
    const reason = await ask("为什么剔除这一页？", {
      value: "重复扫描",
      hint: "扫描文件不动，只是不进入成品；报告里会注明。",
    });
    if (reason) act(tile, { kind: "drop", reason });
  }

  /** @param {OrderTile} tile */
  async function lacking(tile) {
    const numbers = await ask("原件缺哪几页？", { hint: "照书上印的页码填写，如 23, 45-46。报告里会注明。" });
    if (numbers) act(tile, { kind: "lacking", numbers });
  }

  /** @param {OrderTile} tile @param {number} place @param {number} number */
  function tileOf(tile, place, number) {
    /** @param {DragEvent} event */
    const ondrop = (event) => {
      event.preventDefault();
      const { left, width } = element.getBoundingClientRect();
      if (dragged) move(dragged, place + Number(event.clientX > left + width / 2));
    };
    const choose = () => {
      chosen = tile.page;
      draw();
    };
    /** @type {HTMLElement} */
    const element = button(
      [
        h("img", { src: tile.picture, alt: "", loading: "lazy", draggable: "false" }),
        h(
          "span",
          null,
          tile.dropped ? "已剔除" : [h("b", null, String(number)), tile.label && ` · 页码 ${tile.label}`],
        ),
        h("span", { class: "quiet clip", title: tile.name }, tile.name),
        tile.break && h("span", { class: "tag warning" }, "与前页不连"),
        tile.statements.length > 0 && !tile.dropped && h("span", { class: "tag" }, "已处理"),
      ],
      choose,
      {
        class: classes({ tile: true, dropped: tile.dropped, broken: tile.break }),
        "aria-pressed": String(tile.page === chosen),
        draggable: "true",
        ondragstart: () => {
          dragged = tile;
        },
        ondragover: (/** @type {Event} */ event) => event.preventDefault(),
        ondrop,
      },
    );
    return element;
  }

  function draw() {
    let number = 0;
    fill(
      grid,
      data.pages.map((tile, place) => tileOf(tile, place, tile.dropped ? number : ++number)),
    );
    grid.querySelector("button[aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
    const place = data.pages.findIndex(({ page }) => page === chosen);
    const tile = data.pages[place];
    if (!tile)
      return fill(tools, h("span", { class: "quiet" }, "点选一页再操作，或直接拖到它该在的位置。扫描文件不会被改动。"));
    return fill(
      tools,
      h("b", { class: "clip" }, tile.name),
      !tile.dropped && [
        button("← 前移", () => move(tile, place - 1), { title: "Shift+←" }),
        button("后移 →", () => move(tile, place + 2), { title: "Shift+→" }),
        button("移到……", () => moveFar(tile)),
        button("剔除", () => drop(tile)),
        button("注明原件缺页", () => lacking(tile)),
      ],
      tile.page < job.pages && h("a", { href: `#/page/${tile.page + 1}` }, "看大图"),
      tile.statements.map(({ number, summary }) =>
        button(`撤销：${summary}`, () => then(() => undo([{ page: tile.page, number }]))),
      ),
    );
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const step = event.key === "ArrowLeft" ? -1 : Number(event.key === "ArrowRight");
    if (!step || typingIn(event) || event.altKey) return;
    event.preventDefault();
    const place = data.pages.findIndex(({ page }) => page === chosen);
    if (event.shiftKey && place >= 0) return move(data.pages[place], step < 0 ? place - 1 : place + 2);
    chosen = (data.pages[place + step] ?? data.pages[Math.max(place, 0)]).page;
    draw();
  }

  /** @param {Event} event */
  const onchange = (event) => {
    location.hash = `#/order/${/** @type {HTMLSelectElement} */ (event.target).value}`;
  };
  const options = job.items.map(
    ({ title, pages }, index) => pages > 0 && h("option", { value: index, selected: index === item }, title),
  );
  addEventListener("keydown", onKey, { signal });
  events.addEventListener("undone", refresh, { signal });
  fill(
    root,
    h(
      "section",
      { class: "sheet" },
      h(
        "div",
        { class: "row" },
        h("h1", null, "页序"),
        job.items.length > 1 && h("select", { onchange, "aria-label": "文献" }, options),
      ),
      data.findings.length > 0 && h("p", { class: "quiet" }, "上次生成时发现下列问题。处理后请点“重新生成”。"),
      data.findings.slice(0, 30).map(({ severity, message }) => h("p", { class: `banner ${severity}` }, message)),
      tools,
      grid,
    ),
  );
  draw();
}
