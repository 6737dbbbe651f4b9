// Starting the job's flow, and saying what becomes of the run.

import { get, post, Refused } from "./api.js";
import { button, fill, h, toast, warn } from "./dom.js";
import { events, pending, settled } from "./outbox.js";
import { me } from "./person.js";

const STATES = { waiting: "排队中", running: "运行中", failed: "运行失败", unknown: "已提交", ended: "" };

/** @param {string} address @param {string} words */
const runLink = (address, words) =>
  /^(https?:)?\//.test(address) ? h("a", { href: address, target: "_blank", rel: "noopener" }, words) : words;

/** Gives a link to the run. */
export async function rebuild() {
  await settled();
  if (pending()) throw new Refused("还有修改没有送到服务器，现在生成会漏掉它们。");
  return runLink((await post("rebuild")).run, "查看运行");
}

/** @param {() => unknown} afterRun */
export function rebuildControl(afterRun) {
  const count = h("span", { class: "count", title: "还没有进入成品的修改" });
  const run = h("span", { id: "run" });
  let written = "",
    timer = 0,
    running = false,
    /** The address of the run whose end is known. */
    over = "";

  async function look() {
    // The run is asked for first: if it has ended, the state is then sure to be the one that it left.
    const last = await get("run").catch(() => undefined);
    const state = await get("state").catch(() => null);
    const renewed = state && written && state.written !== written;
    if (state) {
      count.textContent = String(state.unbuilt || "");
      written = state.written;
    }
    if (renewed) {
      toast(`运行结束：第 ${state.revision} 版。`);
      afterRun();
    }
    if (last && state) {
      if (renewed && last.state === "unknown") over = last.address;
      const words = last.address === over ? "" : STATES[last.state];
      if (running && last.state === "failed") warn(runLink(last.address, "重新生成没有成功"), `：${last.reason}`);
      running = Boolean(words) && last.state !== "failed";
      fill(run, words && runLink(last.address, words)).title = last.reason;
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
      await rebuild();
      running = true;
      over = "";
      later(0);
    } finally {
      control.disabled = false;
    }
  }

  const control = button(["重新生成", count], start, { class: "primary", id: "rebuild", hidden: !me.manages });
  let soon = 0;
  events.addEventListener("saved", () => {
    if (!me.manages || Date.now() < soon) return;
    soon = Date.now() + 2000;
    later(2000);
  });
  look();
  return [run, control];
}
