// Who has which pages, how far each has come, and the workbook.

import { get, post } from "../api.js";
import { button, classes, fill, h, table, toast } from "../dom.js";
import { me, who } from "../person.js";

/** @type {Record<Stage, string>} */
export const STAGES = { first: "初校", second: "二校" };

/** @param {Job} job @param {Run} run */
function row(job, { stage, person, first, done }) {
  const item = job.items.findLast((own) => own.pages > 0 && own.first <= first) ?? job.items[0];
  const from = first - item.first + 1;
  const pages = done.map((name, offset) =>
    h("a", {
      href: `#/page/${first + offset + 1}`,
      class: classes({ done: name }),
      title: `第 ${from + offset} 页${name && `，${name}已完成`}`,
      tabindex: -1,
    }),
  );
  return [
    STAGES[stage],
    `${job.items.length > 1 ? `${item.title} ` : ""}第 ${from}–${from + done.length - 1} 页`,
    person || h("span", { class: "quiet" }, "未分配"),
    `${done.filter(Boolean).length}／${done.length}`,
    h("div", { class: "progress" }, pages),
  ];
}

/** @param {Job} job @param {string[]} people @param {(team: Team) => unknown} draw */
function assigningForm(job, people, draw) {
  /** @param {[string | number, string][]} choices @param {string} label */
  const select = (choices, label) =>
    h(
      "select",
      { "aria-label": label },
      choices.map(([value, text]) => h("option", { value }, text)),
    );
  const items = job.items.filter((own) => own.pages > 0);
  const item = select(
    [...items.entries()].map(([index, own]) => [index, own.title]),
    "文献",
  );
  const [from, to] = ["起页", "止页"].map((label) => h("input", { type: "number", min: 1, "aria-label": label }));
  const stage = select(Object.entries(STAGES), "校次");
  const person = me.name
    ? select(
        people.map((name) => [name, name]),
        "校对员",
      )
    : h("input", { maxlength: 40, size: 10, list: "people", placeholder: "姓名", "aria-label": "校对员" });
  const whole = () => {
    from.value = "1";
    to.value = String(items[Number(item.value)].pages);
  };
  item.addEventListener("change", whole);
  whole();

  /** @param {string} name */
  async function assign(name) {
    const { first, pages } = items[Number(item.value)];
    const [low, high] = [Number(from.value), Number(to.value)];
    if (!(1 <= low && low <= high && high <= pages)) return toast(`起止页应在 1 至 ${pages} 之间，起页不大于止页。`);
    const asked = { person: name, stage: stage.value, first: first + low - 1, last: first + high - 1 };
    draw(await post("assignments", { who: await who(), ...asked }));
    toast(name ? `已分给${name}` : "已收回");
  }

  return h(
    "div",
    { class: "card row" },
    [item, "第", from, "至", to, "页的", stage, "交给", person],
    h(
      "datalist",
      { id: "people" },
      people.map((value) => h("option", { value })),
    ),
    button("分配", () => (person.value.trim() ? assign(person.value.trim()) : toast("请填校对员的姓名。")), {
      class: "primary",
    }),
    button("收回", () => assign("")),
  );
}

/** @param {ViewContext} context */
export async function team({ root, job }) {
  const first = await get("team");
  const list = h("div", { class: "runs" });
  /** @param {Team} now */
  const draw = ({ runs }) =>
    fill(
      list,
      table(
        ["校次", "页", "校对员", "完成", ""],
        runs.map((run) => row(job, run)),
      ),
    );
  const href = `api/workbook?minutes=${-new Date().getTimezoneOffset()}`;
  fill(
    root,
    h(
      "section",
      { class: "sheet" },
      h(
        "div",
        { class: "row apart" },
        h("h1", null, "分工"),
        h("a", { class: "button", href }, me.manages ? "下载工作量表" : "下载我的工作量"),
      ),
      me.manages && job.pages > 0 && assigningForm(job, first.people, draw),
      draw(first),
    ),
  );
}
