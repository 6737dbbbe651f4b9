// The inspector's work: each sampled line or article beside its picture, a screenful at a time.

import { get, piece, post, Refused } from "../api.js";
import { grown, height, width } from "../boxes.js";
import { button, classes, composing, fill, h, isOn, key, number } from "../dom.js";
import { pending, send, settled } from "../outbox.js";
import { me } from "../person.js";
import { RESULTS } from "./acceptance.js";
import { pageName } from "./scope.js";

const TYPE = 30;
/** @type {Mark} */
const CLEAN = { wrong: [], others: 0 };

/** @param {Job} job @param {Sample} sample @param {number} index @param {((mark: Mark) => unknown) | false} change */
function unitView(job, sample, index, change) {
  const mark = () => sample.marks[index] ?? CLEAN;
  const unit = sample.units[index];
  const isLine = sample.subject === "text";
  const chars = [...unit.text];
  const vertical = isLine && chars.length > 1 && height(unit.box) > width(unit.box);
  /** @param {string} char @param {number} offset */
  const letter = (char, offset) => {
    if (char === "\n") return h("br");
    const flip = () => {
      const others = mark().wrong.filter((other) => other !== offset);
      if (change) change({ ...mark(), wrong: span.classList.toggle("wrong") ? [...others, offset] : others });
    };
    const span = h("span", { class: classes({ wrong: mark().wrong.includes(offset) }), onclick: flip }, char);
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
  /** @type {HTMLInputElement} */
  const others = h("input", {
    type: "number",
    min: 0,
    max: 1000,
    value: mark().others,
    disabled: !change,
    oninput:
      change && (() => change({ ...mark(), others: Math.min(Math.max(Math.trunc(Number(others.value)), 0), 1000) })),
  });
  return h(
    "div",
    { class: classes({ unit: true, vertical, article: !isLine }), title: pageName(job, sample.pages[unit.page] ?? -1) },
    h(
      "div",
      {
        class: "lined",
        style: isLine && { inlineSize: `${shown}px`, fontSize: `${Math.min(0.86 * em, (shown - 2 * em) / squares)}px` },
      },
      sample.pictures[unit.page]
        ? h("img", { src: piece(sample.pictures[unit.page], box), alt: "" })
        : h("span", { class: "quiet small" }, "扫描件已更换"),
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
  const open = sample.applies && !sample.result && me.inspects;
  const checked = new Set(sample.checked);
  // What an earlier sample has checked comes first, and so need not be gone through again.
  const order = [...sample.units.keys()].sort((one, other) => Number(checked.has(other)) - Number(checked.has(one)));
  const unchecked = () => order.findIndex((index) => !checked.has(index));
  const firstOpen = unchecked() < 0 ? size * Math.ceil(order.length / size) : unchecked();
  let start = open ? size * Math.floor(firstOpen / size) : 0;
  const progress = h("span", { class: "quiet grow" });

  /** @param {Record<number, Mark>} units @param {boolean} partial They are not yet read to their end. */
  function say(units, partial) {
    const seen = Object.fromEntries(Object.keys(units).map((index) => [index, sample.marks[index]]));
    Object.assign(sample.marks, units);
    const about = { link: `#/sample/${sample.number}`, label: [`第 ${sample.number} 次抽检`, "的标记"] };
    send({ path: `${name}/marks`, body: { units, seen, partial }, ...about }).answer.then(
      (saved) => saved || signal.aborted || reload(),
    );
    count();
  }

  function count() {
    const errors = Object.values(sample.marks).reduce((sum, mark) => sum + mark.wrong.length + mark.others, 0);
    const done = `已核对 ${number(checked.size)}／${number(sample.units.length)} 条，差错 ${errors} 处。`;
    fill(progress, done, open && "点击错字、多字作标记。");
  }

  function next() {
    const indices = order.slice(start, start + size);
    if (!open || !indices.length) return;
    for (const index of indices) checked.add(index);
    say(Object.fromEntries(indices.map((index) => [index, sample.marks[index] ?? CLEAN])), false);
    start = start + size < order.length || unchecked() < 0 ? start + size : size * Math.floor(unchecked() / size);
    draw();
  }

  function draw() {
    const indices = order.slice(start, start + size);
    count();
    /** @param {number} step */
    const go = (step) => () => {
      start += step * size;
      draw();
    };
    const finish = async () => {
      await settled();
      if (pending()) throw new Refused("还有标记没有送到服务器。请接通后再结束。");
      await post(`${name}/finish`);
      reload();
    };
    const units = indices.map((index) =>
      unitView(job, sample, index, open && ((mark) => say({ [index]: mark }, true))),
    );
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
            sample.applies && "重新生成后，结论写入检查结果和报告。",
          ),
        !sample.applies && h("p", { class: "banner warning" }, "抽样之后文字已有改动。这次抽检只供查看，不再适用。"),
        h(
          "div",
          { class: "row" },
          h("h1", null, `第 ${sample.number} 次抽检`),
          progress,
          button("上一屏", go(-1), { disabled: start === 0 }),
          !open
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
      next();
    },
    { signal },
  );
}
