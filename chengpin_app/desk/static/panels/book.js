// A book's structure: what each part of the page is, and the outline that follows from it.

import { get } from "../api.js";
import { grown, holds, rect } from "../boxes.js";
import { button, classes, fill, h, key, toast } from "../dom.js";
import { caption } from "../viewer.js";

/** @type {Record<string, string>} */
const NAMES = {
  heading: "标题",
  subheading: "小标题",
  paragraph: "段落",
  "run-on": "接上段",
  note: "脚注",
  caption: "图表题",
  furniture: "书眉页码",
  picture: "插图",
  table: "表格",
  formula: "公式",
  quotation: "引文",
  verse: "诗歌",
  epigraph: "题词",
  credit: "落款",
  page: "整页作图",
  contents: "目录",
};
/** @type {Record<string, string>} */
const KEYS = {
  subheading: "S",
  paragraph: "P",
  "run-on": "J",
  note: "N",
  caption: "C",
  furniture: "H",
  picture: "I",
  table: "T",
  formula: "F",
  quotation: "Q",
  verse: "V",
  epigraph: "E",
  credit: "L",
};
/** @param {{ role: string, level: number }} region */
const nameOf = ({ role, level }) => (role === "heading" ? `${level + 1} 级标题` : NAMES[role]);

/** @type {Panel} */
export function book({ index, viewer, body, act, onKey, signal }) {
  const outline = h("div", { class: "outline" });
  const status = h("p", { class: "quiet" });
  /** @type {Region[]} */
  let regions = [];
  /** @type {Box | null} */
  let chosen = null;
  let asked = 0;

  /** @param {Box | null} box */
  function choose(box) {
    chosen = box;
    fill(viewer.cursor, box && rect(box, { class: "chosen" }));
  }

  /** @param {string} name */
  function mark(name, level = 0) {
    if (!chosen) return toast("请先在图上点选或框选。");
    act({ kind: "role", box: chosen, role: { name, level } });
    choose(null);
  }

  viewer.onClick = (place) => {
    const region = regions.findLast(({ box }) => holds(grown(box, 4), place));
    choose(region ? grown(region.box, 4) : null);
  };
  viewer.drawing(choose, "点选一块，或框选几行；右键拖动平移");
  onKey((event) => {
    const [, digit, letter] = event.code.match(/^(?:Digit([1-4])|Key(.))$/) ?? [];
    const role = Object.keys(KEYS).find((name) => KEYS[name] === letter);
    if (digit) mark("heading", Number(digit) - 1);
    else if (role) mark(role);
    else if (event.key === "Escape") choose(null);
  });
  fill(
    body,
    h("h2", null, "把所选标为"),
    h(
      "div",
      { class: "row" },
      [0, 1, 2, 3].map((level) =>
        button([key(level + 1), nameOf({ role: "heading", level })], () => mark("heading", level)),
      ),
    ),
    h(
      "div",
      { class: "row" },
      Object.entries(KEYS).map(([name, letter]) => button([key(letter), NAMES[name]], () => mark(name))),
    ),
    h("h2", null, "全书目录"),
    status,
    outline,
  );

  return async () => {
    const turn = ++asked;
    fill(status, "正在分析全书的结构……");
    const found = /** @type {BookStructure} */ (await get(`pages/${index}/structure`));
    if (turn !== asked || signal.aborted) return;
    regions = found.regions;
    fill(status);
    fill(
      viewer.marks,
      regions.map((region) => rect(grown(region.box, 4), { class: `region ${region.role}` })),
      regions.map((region) =>
        caption(viewer, grown(region.box, 4), nameOf(region) + (region.stated ? " ✓" : ""), region.role),
      ),
    );
    fill(
      outline,
      found.outline.map(({ title, level, page }) =>
        h(
          "a",
          {
            href: `#/page/${page + 1}/structure`,
            class: classes({ current: page === index }),
            style: { paddingLeft: `${0.5 + 1.5 * level}em` },
          },
          h("span", { class: "grow" }, title),
          h("span", { class: "quiet" }, String(page + 1)),
        ),
      ),
    );
    outline.querySelector(".current")?.scrollIntoView({ block: "nearest" });
  };
}
