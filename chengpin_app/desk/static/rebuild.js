// Starting the job's flow, and noticing when a run has ended.

import { get, post } from "./api.js";
import { button, fill, h, toast } from "./dom.js";
import { events, settled } from "./saving.js";

/** Gives a link to the run. */
export async function rebuild() {
  await settled();
  const { run } = await post("rebuild");
  return /^(https?:)?\//.test(run) ? h("a", { href: run, target: "_blank", rel: "noopener" }, "查看运行") : "已开始。";
}

/** @param {() => unknown} afterRun */
export function rebuildControl(afterRun) {
  const count = h("span", { class: "count", title: "还没有进入成品的修改" });
  const run = h("span", { id: "run" });
  let written = "",
    timer = 0,
    running = false;

  async function look() {
    const state = await get("state").catch(() => null);
    if (state) {
      count.textContent = String(state.unbuilt || "");
      if (written && state.written !== written) {
        running = false;
        fill(run);
        toast(`运行结束：第 ${state.revision} 版。`);
        afterRun();
      }
      written = state.written;
    }
    later(running ? 1500 : 20000);
  }

  /** @param {number} delay */
  function later(delay) {
    clearTimeout(timer);
    timer = setTimeout(look, delay);
  }

  async function start() {
    control.disabled = true;
    try {
      fill(run, "已提交 · ", await rebuild());
      running = true;
      later(0);
    } finally {
      control.disabled = false;
    }
  }

  const control = button(["重新生成", count], start, { class: "primary", id: "rebuild" });
  events.addEventListener("saved", () => later(400));
  look();
  return [run, control];
}
