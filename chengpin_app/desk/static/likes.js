// After a character is corrected, the job's others that look the same are offered on one sheet.

import { post } from "./api.js";
import { arrowStep, button, classes, composing, fill, grouped, h, isOn, key, modal, number, toast } from "./dom.js";
import { events } from "./outbox.js";
import { save } from "./saving.js";
import { asGaiji, inContext, placeOf, reading, sentence, tile } from "./views/glyph.js";
import { pageName } from "./views/scope.js";

const IN_SIGHT = 60;
const PAUSE = 3000;
const bar = h("div", { id: "likes", hidden: true });
/** @type {Sought | null} */
let offered = null;

/** @param {Sought} sought */
const meaning = ({ now, ids }) => (ids === undefined ? `“${now}”` : `集外字 ${ids}`);

/** @param {Sought} sought */
const search = ({ page, box, was, now }) => post("likes", { page, box, was, now });

/** @param {Likes} likes */
const progress = ({ searched, pages }) => (searched < pages ? `（已查 ${searched}／${pages} 页）` : "");

function withdraw() {
  offered = null;
  bar.hidden = true;
}

/** @param {Job} job @param {Sought} sought */
async function offer(job, sought) {
  withdraw();
  offered = sought;
  while (offered === sought) {
    const likes = await search(sought).catch(() => null);
    if (!likes || offered !== sought) return;
    bar.hidden = !likes.total;
    fill(
      bar,
      `另有 ${number(likes.total)} 个字形像${meaning(sought)}${progress(likes)}`,
      button([key("F4"), "一并查看"], () => showLikes(job, sought), { class: "primary" }),
    );
    if (!progress(likes)) return;
    // Nobody is waiting for this search, and the server has the queue's pictures to make.
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
  }
}

/**
 * A screenful at a time, so that nothing is changed that has not been in sight. Tells of "answered".
 * @param {Job} job
 * @param {Sought} sought
 */
export async function showLikes(job, sought) {
  withdraw();
  const confirms = sought.was === sought.now && sought.ids === undefined;
  const [title, detail, grid] = [h("h2"), h("div", { class: "detail" }), h("ol", { class: "tiles", tabindex: 0 })];
  const example = h("div", { class: "example" });
  const accept = button("", apply, { class: "primary" });
  /** @type {Set<string>} */
  const shown = new Set();
  /** @type {Set<Like>} */
  let chosen = new Set();
  /** @type {Like[]} */
  let cells = [];
  let at = 0;

  async function next() {
    cells = [];
    fill(grid);
    fill(detail);
    accept.disabled = true;
    fill(title, "正在找相似的字形……");
    while (dialog.open) {
      const likes = await search(sought).catch((error) => {
        dialog.close();
        throw error;
      });
      fill(example, likes.example && tile(likes.example));
      const fresh = likes.cells.filter((cell) => !shown.has(placeOf(cell)));
      const asked = confirms ? `这些疑字也是${meaning(sought)}吗？` : `这些字也改为${meaning(sought)}吗？`;
      fill(title, fresh.length ? asked : "正在找相似的字形……", h("span", { class: "quiet small" }, progress(likes)));
      if (fresh.length) return draw(fresh.slice(0, IN_SIGHT));
      if (progress(likes)) continue;
      if (!shown.size) toast("没有找到相似的字形。");
      dialog.close();
    }
  }

  /** @param {Like[]} some */
  function draw(some) {
    cells = some;
    chosen = new Set(cells.filter((cell) => cell.sure));
    for (const cell of cells) shown.add(placeOf(cell));
    fill(
      grid,
      cells.map((cell, index) =>
        h("li", { onclick: () => flip(index) }, tile(cell), h("span", { class: "print" }, cell.text)),
      ),
    ).focus();
    accept.disabled = false;
    look(0);
  }

  /** @param {number} index */
  function flip(index) {
    if (!chosen.delete(cells[index])) chosen.add(cells[index]);
    look(index);
  }

  /** @param {number} index */
  function look(index) {
    at = Math.min(Math.max(index, 0), cells.length - 1);
    cells.forEach((cell, own) => {
      grid.children[own].className = classes({ current: own === at, ticked: chosen.has(cell) });
    });
    fill(detail, inContext(cells[at]), sentence(cells[at]), pageName(job, cells[at].page));
    fill(accept, chosen.size ? `${confirms ? "确认" : "改正"}打勾的 ${chosen.size} 个` : "都不是", key("Enter"));
  }

  async function apply() {
    const some = [...chosen];
    const pages = [...grouped(some, (cell) => cell.page).values()];
    const { ids, now } = sought;
    const changes = pages.map((own) => (ids === undefined ? reading(own, confirms ? null : now) : asGaiji(own, ids)));
    cells = [];
    accept.disabled = true;
    const saved = changes.length ? await save(...changes) : [];
    const answered = some.filter((cell) => saved.some(({ page }) => page === cell.page));
    if (answered.length) toast(`${answered.length} 个字已${confirms ? "确认" : "改"}为${meaning(sought)}`);
    events.dispatchEvent(new CustomEvent("answered", { detail: { cells: answered, text: now } }));
    await next();
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (composing(event) || isOn(event, "button") || !cells.length) return;
    const step = arrowStep(event, grid);
    if (step) look(at + step);
    else if (event.key === " ") flip(at);
    else if (event.code === "KeyA") {
      chosen = new Set(chosen.size < cells.length ? cells : []);
      look(at);
    } else if (event.key !== "Enter") return;
    else if (!event.repeat) apply();
    event.preventDefault();
  }

  const keys = h(
    "p",
    { class: "keys" },
    h("span", null, key("方向键"), "移动"),
    h("span", null, key("空格"), "打勾或去掉"),
    h("span", null, key("A"), "全选"),
  );
  const dialog = modal(
    { class: "likes", onkeydown },
    h("div", { class: "row" }, example, title),
    grid,
    h(
      "footer",
      null,
      detail,
      h(
        "div",
        null,
        keys,
        h(
          "div",
          { class: "row end" },
          button(["关闭", key("Esc")], () => dialog.close()),
          accept,
        ),
      ),
    ),
  );
  await next();
}

/** @param {Job} job */
export function watchForLikes(job) {
  document.body.append(bar);
  events.addEventListener("saved", (event) => {
    const { page, glyph } = /** @type {CustomEvent<Saved>} */ (event).detail;
    if (glyph && !document.querySelector("dialog.likes")) offer(job, { ...glyph, page });
  });
  events.addEventListener("undone", withdraw);
  addEventListener("keydown", (event) => {
    if (event.key !== "F4" || event.altKey || event.ctrlKey || !offered || isOn(event, "dialog *")) return;
    event.preventDefault();
    showLikes(job, offered);
  });
}
