// The errors that inspectors marked, each with whose it is and a link to its line.

import { get } from "../api.js";
import { classes, fill, h, table } from "../dom.js";
import { knownName } from "../person.js";
import { pageLink } from "./scope.js";

/** @param {Job} job @param {InspectedError} error */
const row = (job, { page, line, subject, text, mark, sample, people, changed }) => [
  subject === "text" ? pageLink(job, page, "text", line ?? "") : pageLink(job, page, "structure"),
  h(
    "span",
    { class: "print" },
    [...text].map((char, offset) => (mark.wrong.includes(offset) ? h("mark", null, char) : char)),
    mark.others > 0 && h("span", { class: "tag error" }, `另有漏字等 ${mark.others} 处`),
  ),
  people.join("、"),
  h("a", { href: `#/sample/${sample}` }, `第 ${sample} 次抽检`),
  h("span", { class: classes({ tag: true, passed: changed, warning: !changed }) }, changed ? "已改过" : "待改"),
];

/** @param {ViewContext} context */
export async function errors({ root, job, path }) {
  const { errors } = await get("errors");
  const name = knownName() ?? "";
  const mine = errors.filter((error) => error.people.includes(name));
  const all = path[0] === "all" || !mine.length;
  const shown = all ? errors : mine;
  fill(
    root,
    h(
      "section",
      { class: "sheet errors" },
      h(
        "div",
        { class: "row apart" },
        h("h1", null, all ? "抽检发现的差错" : `退给${name}的差错`),
        mine.length > 0 && h("a", { href: all ? "#/errors" : "#/errors/all" }, all ? "只看我的" : "看所有人的"),
      ),
      shown.length
        ? table(
            ["位置", "抽检时的文字", "校对员", "来自", "状态"],
            shown.map((error) => row(job, error)),
          )
        : h("p", null, "抽检没有标出差错。"),
    ),
  );
}
