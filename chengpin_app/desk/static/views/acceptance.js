// Drawing a sample, and the samples so far.

import { get, post } from "../api.js";
import { button, fill, h, number, table, time } from "../dom.js";
import { me, who } from "../person.js";

export const RESULTS = {
  passed: ["passed", "合格"],
  failed: ["error", "不合格"],
  undecided: ["warning", "不足以判定"],
};
/** @param {number} value */
const perMille = (value) => `${value.toFixed(2)}‰`;

/** @param {Subject} subject @param {number} limit */
function form(subject, limit) {
  // Half as much again as the least leaves room for one error.
  const size = h("input", {
    type: "number",
    min: 1,
    value: Math.min(Math.ceil((1.55 * subject.least) / 1000) * 1000, subject.population),
  });
  const seed = h("input", { type: "number", min: 0, placeholder: "随机" });
  async function draw() {
    const asked = {
      subject: subject.subject,
      characters: Number(size.value),
      seed: seed.value ? Number(seed.value) : null,
    };
    location.hash = `#/sample/${(await post("samples", { who: await who(), ...asked })).number}`;
  }
  return h(
    "div",
    { class: "card", "data-subject": subject.subject },
    h("h2", null, subject.name, " ", h("code", { class: "small quiet" }, subject.rule)),
    h(
      "p",
      null,
      `共 ${number(subject.population)} 字，限值 ${limit}‰。至少要抽 ${number(subject.least)} 字且无一差错，才能判为合格。`,
      "同一份文字再次抽样，沿用第一次的种子和已作的标记。",
    ),
    h(
      "div",
      { class: "row" },
      h("label", null, "抽取字数 ", size),
      h("label", null, "种子 ", seed),
      button("抽样", draw, { class: "primary", disabled: !me.inspects }),
      !me.inspects && h("span", { class: "quiet" }, "只有质检员能抽样。"),
    ),
  );
}

/** @param {ListedSample} sample @param {Record<string, string>} names */
function row(sample, names) {
  const { result } = sample;
  const title = `第 ${sample.number} 次 · ${names[sample.subject] ?? ""}`;
  return [
    h("a", { href: `#/sample/${sample.number}` }, title),
    `第 ${sample.revision} 版`,
    `${sample.who} ${time(sample.when)}`,
    result ? `${result.errors}／${number(result.sampled)}` : "",
    result ? `${perMille(result.rate)}（${perMille(result.low)}～${perMille(result.high)}）` : "",
    [
      result ? h("span", { class: `tag ${RESULTS[result.result][0]}` }, RESULTS[result.result][1]) : "未完成",
      !sample.applies && h("span", { class: "quiet" }, " 文字已改，不再适用"),
    ],
  ];
}

/** @param {ViewContext} context */
export async function acceptance({ root }) {
  const [{ limit, subjects, samples }, state] = await Promise.all([get("samples"), get("state")]);
  const names = Object.fromEntries(subjects.map(({ subject, name }) => [subject, name]));
  fill(
    root,
    h(
      "section",
      { class: "sheet" },
      h("h1", null, `抽检第 ${state.revision} 版`),
      h(
        "p",
        null,
        "从已生成的成品里随机抽样，对照图像标出差错。差错率 95% 置信区间的上限不超过限值为合格，下限超过限值为不合格。",
      ),
      state.unbuilt > 0 &&
        h(
          "p",
          { class: "banner warning" },
          `有 ${state.unbuilt} 条修改不在这一版里。文字一改，抽检就不再适用，请先重新生成。`,
        ),
      subjects.length ? subjects.map((subject) => form(subject, limit)) : h("p", null, "这个任务没有可抽检的文字。"),
      samples.length > 0 && [
        h("h2", null, "历次抽检"),
        table(
          ["抽检", "版", "抽样", "差错／字数", "差错率（95% 区间）", "结论"],
          samples.map((sample) => row(sample, names)),
        ),
      ],
    ),
  );
}
