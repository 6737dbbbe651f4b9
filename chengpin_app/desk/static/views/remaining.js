// When to stop: the errors that are estimated to remain, against the limit.

import { get } from "../api.js";
import { fill, h, number } from "../dom.js";
import { events } from "../outbox.js";
import { scope } from "./scope.js";

const EVERY = 10;

/** @param {number} value */
const whole = (value) => number(Math.round(value));

/** @param {Remaining} remaining @returns {[tone: string, words: string]} */
function verdict({ answered, found, needed, limit, allowed, estimate }) {
  if (!estimate) return ["quiet", `答满 ${needed} 个疑字以后，这里会估计还剩多少错。`];
  const figures =
    `根据已答的 ${number(answered)} 个（改了 ${number(found)} 个），估计还剩 ${whole(estimate.errors)} 处错` +
    `（${whole(estimate.low)}～${whole(estimate.high)}），限值 ${limit}‰ 只许 ${number(Math.floor(allowed))} 处。`;
  if (Math.round(estimate.high) <= allowed) return ["banner passed", `${figures}可以停下，交给抽检了。`];
  if (estimate.in_next_hundred < 0.5) return ["banner warning", `${figures}队列已很难再找出错，请改用纵校和逐页。`];
  return [
    "quiet",
    `${figures}接下来的 100 个里约有 ${Math.max(Math.round(estimate.in_next_hundred), 1)} 个错，请继续。`,
  ];
}

/** It follows the answers that are saved. @param {Job} job @param {AbortSignal} signal */
export function remainingErrors(job, signal) {
  const element = h("p", { id: "remaining" });
  let saved = 0;
  async function look() {
    const remaining = await get("remaining", { item: scope(job) }).catch(() => null);
    if (!remaining) return;
    const [tone, words] = verdict(remaining);
    fill(element, words).className = tone;
  }
  events.addEventListener("saved", () => ++saved % EVERY || look(), { signal });
  look();
  return element;
}
