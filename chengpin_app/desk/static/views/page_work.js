// Whose a page is at each stage, and marking it as done.

import { get } from "../api.js";
import { button, composing, fill, h, isOn, key, leaveField, toast } from "../dom.js";
import { refused, send } from "../outbox.js";
import { knownName } from "../person.js";
import { STAGES } from "./team.js";

/**
 * @param {number} index
 * @param {Seen} seen
 * @param {PanelContext["go"]} go
 * @param {AbortSignal} signal
 */
export function pageWork(index, seen, go, signal) {
  const element = h("span", { class: "row work" });
  const link = `#/page/${index + 1}`;
  /** @type {PageWork | null} */
  let work = null;

  /** @param {Stage} stage @param {"done" | "reopened"} kind */
  async function mark(stage, kind) {
    const label = [`第 ${index + 1} 页`, `的${STAGES[stage]}标记`];
    const saved = await send({ path: `pages/${index}/work`, body: { seen, stage, kind }, link, label }).answer;
    if (saved) toast(`第 ${index + 1} 页${saved.summary}`);
    if (!signal.aborted) await draw();
  }

  function finish() {
    if (!work?.next) return toast("这一页现在没有你能完成的校次。");
    if (refused().some((letter) => letter.link === link)) return toast("这一页还有未保存的修改，请先处理上方的提示。");
    leaveField();
    mark(work.next, "done");
    work.next = null;
    if (work.following !== null) go(work.following + 1, 0);
  }

  async function draw() {
    work = await get(`pages/${index}/work`, { who: knownName() });
    fill(
      element,
      work.stages.map(({ stage, assigned, done }) =>
        done
          ? button(`${STAGES[stage]} ${done} ✓`, () => confirm("改为未完成？") && mark(stage, "reopened"), {
              class: "tag passed plain",
              title: "点击可撤回",
            })
          : assigned && h("span", { class: "tag" }, `${STAGES[stage]} ${assigned}`),
      ),
      work.next && button([`${STAGES[work.next]}完成`, key("Ctrl+Enter")], finish),
    );
  }

  addEventListener(
    "keydown",
    (event) => {
      if (event.key !== "Enter" || !event.ctrlKey || event.repeat || composing(event) || isOn(event, "dialog *"))
        return;
      event.preventDefault();
      finish();
    },
    { signal },
  );
  draw();
  return element;
}
