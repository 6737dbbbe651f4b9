// The inspector's work: each sampled line or article beside its picture, a screenful at a time.

import { get, piece, post } from "../api.js";
import { grown, height, width } from "../boxes.js";
import { button, classes, composing, fill, h, isOn, key, number } from "../dom.js";
import { who } from "../saving.js";
import { RESULTS } from "./acceptance.js";
import { pageName } from "./scope.js";

const TYPE = 30;

/** @param {Job} job @param {Sample} sample @param {number} index @param {Mark} mark */
function unitView(job, sample, index, mark) {
  const unit = sample.units[index];
  const isLine = sample.subject === "text";
  const chars = [...unit.text];
  const vertical = isLine && chars.length > 1 && height(unit.box) > width(unit.box);
  /** @param {string} char @param {number} offset */
  const letter = (char, offset) => {
    if (char === "\n") return h("br");
    const flip = () => {
      mark.wrong = span.classList.toggle("wrong")
        ? [...mark.wrong, offset]
        : mark.wrong.filter((other) => other !== offset);
    };
    const span = h(
      "span",
      { class: classes({ wrong: mark.wrong.includes(offset) }), onclick: !sample.result && flip },
      char,
    );
    return span;
  };
  const thickness = Math.max(vertical ? width(unit.box) : height(unit.box), 8);
  const box = isLine
    ? grown(unit.box, thickness * (vertical ? 0.15 : 1), thickness * (vertical ? 1 : 0.15))
    : grown(unit.box, 12);
  const length = vertical ? height(box) : width(box);
  const shown = Math.min((length * TYPE) / thickness, vertical ? 560 : 1000);
  const em = (shown * thickness) / length;
  const squares = chars.reduce((sum, char) => sum + (char < "\u0250" ? 0.55 : 1), 0);
  const others = h("input", {
    type: "number",
    min: 0,
    value: mark.others,
    disabled: Boolean(sample.result),
    oninput: () => {
      mark.others = Math.max(Math.trunc(Number(others.value)), 0);
    },
  });
  return h(
    "div",
    { class: classes({ unit: true, vertical, article: !isLine }), title: pageName(job, unit.page) },
    h(
      "div",
      {
        class: "lined",
        style: isLine && { inlineSize: `${shown}px`, fontSize: `${Math.min(0.86 * em, (shown - 2 * em) / squares)}px` },
      },
      h("img", { src: piece(sample.pictures[unit.page], box), alt: "" }),
      h("div", { class: "letters print", style: isLine && { paddingInline: `${em}px` } }, chars.map(letter)),
    ),
    h("label", { class: "quiet small" }, isLine ? "漏字" : "漏字、切分等差错", others),
  );
}

/** @param {ViewContext} context */
export async function sample({ root, job, path, signal, reload }) {
  /** @type {`samples/${number}`} */
  const name = `samples/${Number(path[0])}`;
  const sample = await get(name);
  const size = sample.subject === "text" ? 6 : 1;
  // What an earlier sample has checked comes first, and so need not be gone through again.
  const order = [...sample.units.keys()].sort(
    (one, other) => Number(!sample.marks[one]) - Number(!sample.marks[other]),
  );
  const unmarked = () => order.findIndex((index) => !sample.marks[index]);
  // Marks that are not yet sent outlive a look at another screen.
  /** @type {Record<number, Mark>} */
  const drafts = {};
  let start = size * Math.floor(Math.max(unmarked(), 0) / size),
    busy = false;
  /** Those on the screen. @type {Record<number, Mark>} */
  let marks;

  async function next() {
    if (busy || sample.result) return;
    busy = true;
    try {
      const units = structuredClone(marks);
      const seen = Object.fromEntries(Object.keys(units).map((index) => [index, sample.marks[index]]));
      await post(`${name}/marks`, { who: await who(), units, seen });
      Object.assign(sample.marks, units);
      start =
        start + size < sample.units.length || unmarked() < 0 ? start + size : size * Math.floor(unmarked() / size);
      draw();
    } finally {
      busy = false;
    }
  }

  function draw() {
    const indices = order.slice(start, start + size);
    for (const index of indices) drafts[index] ??= structuredClone(sample.marks[index] ?? { wrong: [], others: 0 });
    marks = Object.fromEntries(indices.map((index) => [index, drafts[index]]));
    const checked = Object.values(sample.marks);
    const errors = checked.reduce((sum, mark) => sum + mark.wrong.length + mark.others, 0);
    /** @param {number} step */
    const go = (step) => () => {
      start += step * size;
      draw();
    };
    const finish = async () => {
      await post(`${name}/finish`);
      reload();
    };
    const units = indices.map((index) => unitView(job, sample, index, marks[index]));
    fill(
      root,
      h(
        "section",
        { class: "sheet" },
        sample.result &&
          h(
            "p",
            { class: `banner ${RESULTS[sample.result.result][0]}` },
            sample.result.text,
            "重新生成后，结论写入检查结果和报告。",
          ),
        h(
          "div",
          { class: "row" },
          h("h1", null, `第 ${sample.number} 次抽检`),
          h(
            "span",
            { class: "quiet grow" },
            `已核对 ${number(checked.length)}／${number(sample.units.length)} 条，差错 ${errors} 处。`,
            !sample.result && "点击错字、多字作标记。",
          ),
          button("上一屏", go(-1), { disabled: start === 0 }),
          sample.result
            ? button("下一屏", go(1), { disabled: start + size >= sample.units.length })
            : indices.length > 0 && button(["本屏核对完毕", key("Enter")], next, { class: "primary" }),
        ),
        indices.length
          ? h(
              "div",
              {
                class: classes({
                  units: true,
                  columns: units.filter((unit) => unit.matches(".vertical")).length > units.length / 2,
                }),
              },
              units,
            )
          : h(
              "div",
              { class: "card" },
              h("p", null, "各条都已核对。结束之后不能再改。"),
              button("结束抽检，得出结论", finish, { class: "primary" }),
            ),
      ),
    );
  }

  draw();
  addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Enter" || event.repeat || composing(event) || isOn(event, "a, button, dialog *")) return;
      if (Object.keys(marks).length) next();
    },
    { signal },
  );
}
