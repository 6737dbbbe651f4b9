// Corrections are sent one after another while the proofreader goes on, and are undone from the last.

import { messageOf, post, Refused } from "./api.js";
import { ask, h, toast, warn } from "./dom.js";

/** Tells of "pending" when the number of unsaved acts changes, of "saved", and of "undone". */
export const events = new EventTarget();
export let pending = 0;
/** @type {(CorrectionRef & Partial<Saved>)[][]} */
const done = [];
/** @type {Promise<unknown>} */
let last = Promise.resolve();

export const knownName = () => localStorage.getItem("chengpin.who");

export async function who(anew = false) {
  if (anew || !knownName()) {
    const hint = "每条校改都会记下是谁、在何时改的。";
    const name = await ask("你的姓名", { value: knownName() ?? "", hint, maxlength: 40 });
    if (name) localStorage.setItem("chengpin.who", name);
    events.dispatchEvent(new Event("pending"));
  }
  const known = knownName();
  if (!known) throw new Refused("请先填写姓名，再作修改。");
  return known;
}

/**
 * @template T
 * @param {() => Promise<T>} work
 */
function inTurn(work) {
  /** @param {number} step */
  const count = (step) => {
    pending += step;
    events.dispatchEvent(new Event("pending"));
  };
  count(1);
  const result = last.then(work).finally(() => count(-1));
  last = result;
  return result;
}

export const settled = () => last;

/** @param {number} page @param {(who: string) => Promise<Saved>} request */
async function send(page, request, label = "") {
  try {
    const saved = await request(await who());
    events.dispatchEvent(new Event("saved"));
    return saved;
  } catch (error) {
    warn(h("a", { href: `#/page/${page + 1}` }, `第 ${page + 1} 页`), `${label}未保存：${messageOf(error)}`);
    return null;
  }
}

/**
 * One act. Gives the corrections saved, which are fewer if any was refused.
 * @param {...Change} changes
 */
export const save = (...changes) =>
  inTurn(async () => {
    const act = [];
    for (const { page, seen, action, label } of changes)
      act.push(await send(page, (who) => post(`pages/${page}/corrections`, { who, seen, action }), label));
    const saved = act.filter((own) => own !== null);
    if (saved.length) done.push(saved);
    return saved;
  });

/** @param {CorrectionRef[]} act */
async function take(act) {
  if (done.includes(act)) done.splice(done.indexOf(act), 1);
  let whole = true;
  for (const { page, number } of [...act].reverse())
    whole = Boolean(await send(page, (who) => post(`pages/${page}/undo`, { who, number }))) && whole;
  return whole;
}

/**
 * `act` is what `save` gave, or promised.
 * @param {CorrectionRef[] | Promise<CorrectionRef[]>} act
 */
export const undo = (act) => inTurn(async () => take(await act));

export const undoLast = () =>
  inTurn(async () => {
    const act = done.at(-1);
    if (!act) return toast("没有可撤销的修改。更早的修改可在“记录”里撤销。");
    if (!(await take(act))) return;
    toast(`已撤销：${act[0].summary}`);
    events.dispatchEvent(new CustomEvent("undone", { detail: act }));
  });

addEventListener(
  "beforeunload",
  (event) => (pending || document.querySelector(".dirty:focus")) && event.preventDefault(),
);
