// A newspaper's articles: their bounds on the scan, and their labels.

import { get } from "../api.js";
import { centre, grown, holds, rect } from "../boxes.js";
import { button, classes, composing, fill, h, leaveField, svg, toast } from "../dom.js";
import { caption } from "../viewer.js";

/** @typedef {"is_picture" | "dropped"} Flag */
/** @typedef {Exclude<keyof Labels, Flag>} TextLabel */

/** @type {Record<TextLabel, string>} */
const FIELDS = {
  column: "栏目",
  kicker: "引题",
  title: "标题",
  subtitle: "副题",
  authors: "作者",
  goes_on: "下转",
  comes_from: "上接",
};
/** @type {Partial<Record<TextLabel, string>>} */
const HINTS = { authors: "几位作者用分号隔开", goes_on: "版次，如 4", comes_from: "版次，如 1" };
/** @type {Record<Flag, string>} */
const FLAGS = { is_picture: "独立的图片", dropped: "不标引（广告、报头等）" };
const FIELD_NAMES = /** @type {TextLabel[]} */ (Object.keys(FIELDS));
const FLAG_NAMES = /** @type {Flag[]} */ (Object.keys(FLAGS));

const DOUBTFUL = 0.8;
/** @type {Set<number>} */
const visited = new Set();

/** @type {Panel} */
export function articles({ index, viewer, body, act, onKey, signal }) {
  const [tools, form, list] = [
    h("div", { class: "row" }),
    h("div", { class: "labels" }),
    h("ol", { class: "articles" }),
  ];
  /** @type {Article[]} */
  let found = [];
  /** @type {Seen} */
  let seen;
  /** @type {number[]} */
  let chosen = [];
  /** @type {SVGPathElement[]} */
  let shapes = [];
  /** @type {SVGElement[]} */
  let outside = [];
  let asked = 0,
    unplaced = 0;

  async function toNextDoubtful() {
    const { pages } = await get("doubtful-pages");
    visited.add(index);
    const next = pages.find(({ page, touched }) => !touched && !visited.has(page));
    if (next) location.hash = `#/page/${next.page + 1}/structure`;
    else toast("存疑的版都看过了");
  }

  /** @param {number} number @param {MouseEvent} [event] */
  function choose(number, event) {
    const adds = event && (event.shiftKey || event.ctrlKey || event.metaKey);
    chosen =
      number < 0
        ? []
        : !adds
          ? [number]
          : chosen.includes(number)
            ? chosen.filter((other) => other !== number)
            : [...chosen, number];
    draw();
  }

  /** @param {number | null} article */
  function startDrawing(article) {
    /** @type {Box[]} */
    const boxes = [];
    viewer.drawing((box) => {
      boxes.push(box);
      fill(
        viewer.cursor,
        boxes.map((own) => rect(own, { class: "chosen" })),
      );
      done.disabled = false;
    }, "框出这一篇的全部，连同标题。不规则的可画几个框");
    const done = button("画完了", () => act({ kind: "draw-article", boxes, article }, seen), {
      class: "primary",
      disabled: true,
    });
    fill(tools, done, button("取消", draw));
  }

  /** @param {number} number */
  function labelsForm(number) {
    const article = found[number],
      shownAs = seen;
    /** @param {TextLabel} name */
    const shown = (name) => (name === "authors" ? article.authors.join("；") : article[name]);
    const inputs = Object.fromEntries(
      FIELD_NAMES.map((name) => [name, h("input", { value: shown(name), placeholder: HINTS[name] })]),
    );
    /** @type {string | undefined} */
    let sent;
    function submit() {
      const changed = FIELD_NAMES.filter((name) => inputs[name].value.trim() !== shown(name));
      /** @param {TextLabel} name @param {string} text */
      const value = (name, text) =>
        name === "authors"
          ? text
              .split(/[;；、,，]/)
              .map((one) => one.trim())
              .filter(Boolean)
          : text;
      const labels = Object.fromEntries([
        ...changed.map((name) => [name, value(name, inputs[name].value)]),
        ...FLAG_NAMES.filter((name) => flags[name].checked !== article[name]).map((name) => [
          name,
          flags[name].checked,
        ]),
      ]);
      if (!Object.keys(labels).length || sent === JSON.stringify(labels)) return;
      sent = JSON.stringify(labels);
      act({ kind: "label-article", article: number, labels }, shownAs).catch((error) => {
        sent = undefined;
        throw error;
      });
    }
    const flags = Object.fromEntries(
      FLAG_NAMES.map((name) => [name, h("input", { type: "checkbox", checked: article[name], onchange: submit })]),
    );
    const saver = button("保存", submit, { class: "primary" });
    for (const input of Object.values(inputs)) {
      input.addEventListener("keydown", (event) => event.key === "Enter" && !composing(event) && submit());
    }
    for (const input of [...Object.values(inputs), ...Object.values(flags), saver]) {
      // Leaving for another field of the form is not the end of it.
      input.onblur = ({ relatedTarget: next }) => {
        if (document.activeElement !== input && !(next instanceof Node && form.contains(next))) submit();
      };
    }
    return [
      Object.entries(FIELDS).map(([name, title]) => h("label", { class: name }, h("span", null, title), inputs[name])),
      h(
        "div",
        { class: "row" },
        Object.entries(FLAGS).map(([name, title]) => h("label", null, flags[name], title)),
        h("span", { class: "grow" }),
        saver,
      ),
    ];
  }

  function draw() {
    leaveField();
    viewer.drawing(null, "点选一篇；按住 Shift 多选");
    fill(viewer.cursor);
    shapes = found.map((article, number) =>
      svg("path", {
        d: article.region.map((polygon) => `M${polygon.join("L")}Z`).join(""),
        class: classes({
          region: true,
          [`hue${number % 6}`]: true,
          picked: chosen.includes(number),
          dropped: article.dropped,
        }),
      }),
    );
    fill(
      viewer.marks,
      outside,
      shapes,
      found.map((article, number) => [
        rect(grown(article.title_box, 2), { class: "outline" }),
        caption(viewer, article.box, String(number + 1), `hue${number % 6}`),
      ]),
    );
    fill(
      tools,
      button("合并所选", () => act({ kind: "merge-articles", articles: chosen }, seen), {
        disabled: chosen.length < 2,
        title: "先选的一篇在前，标题取它的",
      }),
      button("拆出一篇", () => startDrawing(null)),
      button("重画范围", () => startDrawing(chosen[0]), { disabled: chosen.length !== 1 }),
      button("下一存疑版", toNextDoubtful),
      unplaced > 0 && h("span", { class: "tag warning" }, `${unplaced} 处文字未归入篇目，见红框`),
    );
    fill(form, chosen.length === 1 && labelsForm(chosen[0]));
    fill(
      list,
      found.map((article, number) =>
        h(
          "li",
          {
            class: classes({ current: chosen.includes(number), undone: article.dropped }),
            onclick: (event) => {
              choose(number, event);
              viewer.reveal(article.box);
            },
          },
          h("b", { class: `hue${number % 6}` }, String(number + 1)),
          h("span", { class: "grow" }, article.title, article.stated && " ✓"),
          article.confidence < DOUBTFUL &&
            h("span", { class: "tag warning", title: `把握 ${Math.round(100 * article.confidence)}%` }, "存疑"),
          article.is_picture && h("span", { class: "tag" }, "图片"),
          article.comes_from && h("span", { class: "tag" }, `上接 ${article.comes_from} 版`),
          article.goes_on && h("span", { class: "tag" }, `下转 ${article.goes_on} 版`),
        ),
      ),
    );
  }

  viewer.onClick = (place, event) =>
    choose(
      shapes.findLastIndex((shape) => shape.isPointInFill(new DOMPoint(...place))),
      event,
    );
  onKey((event) => event.key === "Escape" && choose(-1));
  fill(body, tools, list, form);

  return async () => {
    const turn = ++asked;
    const fresh = /** @type {NewspaperStructure} */ (await get(`pages/${index}/structure`));
    if (turn !== asked || signal.aborted) return;
    const place = chosen.length && centre(found[chosen[0]].title_box);
    ({ articles: found, seen } = fresh);
    unplaced = fresh.unplaced.length;
    outside = [
      ...fresh.aside.map((box) => rect(box, { class: "region dropped" })),
      ...fresh.unplaced.map((box) => rect(grown(box, 4), { class: "region unplaced" })),
    ];
    chosen = [found.findIndex((article) => place && holds(article.title_box, place))].filter((number) => number >= 0);
    draw();
  };
}
