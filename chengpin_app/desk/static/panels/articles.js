// A newspaper's articles: their bounds on the scan, and their labels.

import { get } from "../api.js";
import { centre, grown, holds, rect } from "../boxes.js";
import { button, classes, fill, h, svg, toast } from "../dom.js";
import { draftsAt } from "../drafts.js";
import { caption } from "../viewer.js";
import { labelsForm } from "./article_labels.js";

const DOUBTFUL = 0.8;
/** @type {Set<number>} */
const visited = new Set();

/** @type {Panel} */
export function articles({ index, viewer, body, act, onKey, signal }) {
  const [tools, form, list] = [h("div", { class: "row" }), h("div", { class: "form" }), h("ol", { class: "articles" })];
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
    unplaced = 0,
    drawingNow = false;
  /** @type {ReturnType<typeof labelsForm> | null} */
  let labels = null;
  /** @type {[string, Draft] | undefined} */
  let draft = draftsAt(`#/page/${index + 1}/structure`)[0];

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
    if (adds || chosen.length !== 1 || chosen[0] !== number) {
      labels?.submit();
      labels = null;
    }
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
    const shownAs = seen;
    drawingNow = true;
    viewer.drawing((box) => {
      boxes.push(box);
      fill(
        viewer.cursor,
        boxes.map((own) => rect(own, { class: "chosen" })),
      );
      done.disabled = false;
    }, "框出这一篇的全部，连同标题。不规则的可画几个框");
    const done = button(
      "画完了",
      () => {
        act({ kind: "draw-article", boxes, article }, shownAs);
        draw();
      },
      {
        class: "primary",
        disabled: true,
      },
    );
    fill(tools, done, button("取消", draw));
  }

  /** The form of the one chosen article is kept, with whatever is typed in it. */
  function drawForm() {
    const article = chosen.length === 1 ? found[chosen[0]] : null;
    if (!article || !labels) {
      labels = article && labelsForm(index, act, draft);
      fill(form, labels?.element);
    }
    draft = undefined;
    if (article) labels?.show(article, chosen[0], seen);
  }

  function draw() {
    drawingNow = false;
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
    drawForm();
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
    const restored = draft?.[1].seen.record === fresh.seen.record ? [draft[1].box] : [];
    const places = [...restored, ...chosen.map((number) => found[number].title_box)].map(centre);
    ({ articles: found, seen } = fresh);
    unplaced = fresh.unplaced.length;
    outside = [
      ...fresh.aside.map((box) => rect(box, { class: "region dropped" })),
      ...fresh.unplaced.map((box) => rect(grown(box, 4), { class: "region unplaced" })),
    ];
    const numbers = places.map((place) => {
      const titled = found.findIndex((article) => holds(article.title_box, place));
      return titled < 0 ? found.findIndex((article) => holds(article.box, place)) : titled;
    });
    chosen = [...new Set(numbers)].filter((number) => number >= 0);
    if (!drawingNow) draw();
  };
}
