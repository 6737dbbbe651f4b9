// Where the job stands, what needs a person, and signing off.

import { get, post } from "../api.js";
import { ask, button, fill, h, number, table, time } from "../dom.js";
import { knownName, me, who } from "../person.js";
import { lastPlace } from "./page.js";
import { remainingErrors } from "./remaining.js";
import { pageLink, pageName, scope } from "./scope.js";

const LISTED = 20;
const SEVERITIES = { error: "错误", warning: "提醒", waived: "已豁免", passed: "通过" };

/** @param {Overview} state @param {() => unknown} sign */
function banner(state, sign) {
  const title = `第 ${state.revision} 版`;
  const waiting = state.awaiting === state.revision;
  const signed = state.signed ? `${state.signed.who} 于 ${time(state.signed.when)} 签发。${state.signed.note}` : "";
  const failing = state.failing.length > 0;
  const [tone, words] = waiting
    ? failing
      ? ["error", "抽检的差错超过限值，不能签发。"]
      : ["warning", "检查通过，等待质检员签发。"]
    : state.current !== state.revision
      ? ["error", state.passed ? "不是当前交付。" : "检查未通过，不是当前交付。"]
      : state.passed
        ? [failing ? "warning" : "passed", `是当前交付。${signed}`]
        : ["warning", "是当前交付，但有的书未能交付，见报告。"];
  const current = state.current !== null && state.current !== state.revision && `当前交付是第 ${state.current} 版。`;
  return h(
    "div",
    { class: `banner row ${tone}` },
    h(
      "span",
      { class: "grow" },
      h("b", null, title),
      words,
      current,
      state.unbuilt > 0 && `此后又有 ${state.unbuilt} 条修改，重新生成后才进入成品。`,
    ),
    waiting && !failing && me.inspects && button("签发", sign, { class: "primary" }),
  );
}

/** What is waiting for this person, and where they stopped. @param {Job} job */
async function myWork(job) {
  const who = knownName();
  if (!who) return null;
  const [{ assigned, left, resume }, { errors }] = await Promise.all([get("mine", { who }), get("errors", { who })]);
  const here = lastPlace();
  // This browser also knows of pages that were only read; the server, of work at other machines.
  const newer = here && here.page < job.pages && !(resume?.when && Date.parse(resume.when) > here.when);
  const place = newer ? here : resume && { page: resume.page, path: "" };
  const open = errors.filter((error) => !error.changed).length;
  return [
    place &&
      h(
        "a",
        { class: "button", href: `#/page/${place.page + 1}/${place.path}` },
        `接着校：${pageName(job, place.page)}`,
      ),
    assigned > 0 && h("a", { href: "#/team" }, `分给我 ${assigned} 页，还剩 ${left} 页`),
    open > 0 && h("a", { class: "tag error", href: "#/errors" }, `抽检退回 ${open} 处`),
  ];
}

/** @param {ViewContext} context */
export async function overview({ root, job, reload, signal }) {
  const state = await get("overview");
  const doubtful = job.line === "newspaper" ? (await get("doubtful-pages")).pages : [];

  async function sign() {
    const name = await who();
    const hint = `以“${name}”的名义把这一版设为当前交付。${state.unbuilt ? `注意：有 ${state.unbuilt} 条修改不在这一版里。` : ""}可留一句备注。`;
    const note = await ask(`签发第 ${state.revision} 版`, { hint, optional: true });
    if (note === null) return;
    await post("sign-off", { who: name, revision: state.revision, note });
    reload();
  }

  const item = scope(job);
  const mine = h("span", { class: "row" });
  myWork(job).then((work) => fill(mine, work));
  const left = h("dd", null, "…");
  /** @param {string} name @param {string | HTMLElement} value */
  const figure = (name, value) =>
    h("div", null, h("dt", null, name), typeof value === "string" ? h("dd", null, value) : value);
  const report = `../../../reports/${encodeURIComponent(job.name)}/${String(state.revision).padStart(4, "0")}/`;
  const findings = [...state.findings, ...state.accepted].map((finding) => [
    h("span", { class: `tag ${finding.severity}` }, SEVERITIES[finding.severity]),
    [h("code", null, finding.rule), (finding.count ?? 1) > 1 && ` × ${finding.count}`],
    [finding.message, finding.rule.startsWith("collation.") && h("a", { href: "#/order" }, "去调整页序")],
  ]);
  fill(
    root,
    h(
      "section",
      { class: "sheet" },
      banner(state, sign),
      state.failing.map(({ sample, text }) =>
        h("p", { class: "banner error" }, text, h("a", { href: `#/sample/${sample}` }, "查看这次抽检")),
      ),
      h(
        "dl",
        { class: "figures" },
        figure("页数", number(job.pages)),
        figure("字数", number(job.characters)),
        figure(item === null ? "值得一看的疑字" : `${job.items[item].title}的疑字`, left),
      ),
      job.pages > 0 && [
        h("p", { class: "row" }, h("a", { class: "button primary", href: "#/doubts" }, "从疑字开始校对"), mine),
        remainingErrors(job, signal),
      ],
      state.troubles.length > 0 && [
        h("h2", null, "须处理的页"),
        table(
          null,
          state.troubles.map(({ page, text }) => [pageLink(job, page), text]),
        ),
      ],
      doubtful.length > 0 && [
        h("h2", null, `篇目存疑的版（${number(doubtful.length)}）`),
        table(
          null,
          doubtful
            .slice(0, LISTED)
            .map(({ page, doubt, touched }) => [
              h("a", { href: `#/page/${page + 1}/structure` }, pageName(job, page)),
              touched ? "已改过" : `估计 ${Math.max(Math.round(doubt), 1)} 篇须核对`,
            ]),
        ),
      ],
      h("h2", null, "检查结果 ", h("a", { class: "small", href: report, target: "_blank" }, "完整报告")),
      findings.length
        ? table(null, findings)
        : h(
            "p",
            null,
            state.failing.length ? "生成时的检查没有发现问题，但此后的抽检发现了，见上。" : "程序没有发现问题。",
          ),
      h("h2", null, "内容"),
      table(
        null,
        job.items.map(({ title, first, pages }) => [
          pages ? h("a", { href: `#/page/${first + 1}` }, title) : title,
          pages ? `${pages} 页` : "没有可校对的页",
        ]),
      ),
    ),
  );
  // This also has the queue ready by the time that it is opened.
  post("doubts", { tab: "", item, count: 0 }).then((queue) => fill(left, number(queue.left)));
}
