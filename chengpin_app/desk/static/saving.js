// Corrections are sent one after another while the proofreader goes on, and are undone from the last.

import { Refused, post } from "./api.js";
import { ask, h, toast, warn } from "./dom.js";

/** Tells of "pending" when the number of unsaved acts changes, of "saved", and of "undone". */
export const events = new EventTarget();
export let pending = 0;
const done = [];
let last = Promise.resolve();

export const knownName = () => localStorage.getItem("chengpin.who");

export async function who(anew = false) {
  if (anew || !knownName()) {
    const hint = "每条校改都会记下是谁、在何时改的。";
    const name = await ask("你的姓名", { value: knownName() ?? "", hint, maxlength: 40 });
    if (name) localStorage.setItem("chengpin.who", name);
    events.dispatchEvent(new Event("pending"));
  }
  if (!knownName()) throw new Refused("请先填写姓名，再作修改。");
  return knownName();
}

function inTurn(work) {
  const count = (step) => {
    pending += step;
    events.dispatchEvent(new Event("pending"));
  };
  count(1);
  last = last.then(work).finally(() => count(-1));
  return last;
}

export const settled = () => last;

async function send(page, path, body, label = "") {
  try {
    const saved = await post(`pages/${page}/${path}`, { who: await who(), ...body });
    events.dispatchEvent(new Event("saved"));
    return saved;
  } catch (error) {
    warn(h("a", { href: `#/page/${page + 1}` }, `第 ${page + 1} 页`), `${label}未保存：${error.message}`);
    return null;
  }
}

/** One act, of changes `{page, seen, action, label}`. Gives the corrections saved, which are fewer if any was refused. */
export const save = (...changes) =>
  inTurn(async () => {
    const act = [];
    for (const { page, seen, action, label } of changes) act.push(await send(page, "corrections", { seen, action }, label));
    const saved = act.filter(Boolean);
    if (saved.length) done.push(saved);
    return saved;
  });

async function take(act) {
  if (done.includes(act)) done.splice(done.indexOf(act), 1);
  let whole = true;
  for (const { page, number } of [...act].reverse()) whole = Boolean(await send(page, "undo", { number })) && whole;
  return whole;
}

/** `act` is what `save` gave, or promised. */
export const undo = (act) => inTurn(async () => take(await act));

export const undoLast = () =>
  inTurn(async () => {
    const act = done.at(-1);
    if (!act) return toast("没有可撤销的修改。更早的修改可在“记录”里撤销。");
    if (!(await take(act))) return;
    toast(`已撤销：${act[0].summary}`);
    events.dispatchEvent(new CustomEvent("undone", { detail: act }));
  });

addEventListener("beforeunload", (event) => (pending || document.querySelector(".dirty:focus")) && event.preventDefault());
