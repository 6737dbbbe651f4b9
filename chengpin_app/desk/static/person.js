// Who is at this browser: their account or, where there are none, the name that they gave.

import { get, Refused } from "./api.js";
import { ask } from "./dom.js";

/** @type {Me} */
export const me = { name: null, inspects: true, manages: true };

export const meet = async () => Object.assign(me, await get("../../../api/me"));

export const knownName = () => me.name ?? localStorage.getItem("chengpin.who");

/** @type {Promise<unknown> | null} */
let asking = null;

export async function who(anew = false) {
  if (anew || !knownName()) {
    const hint = "每条校改都会记下是谁、在何时改的。";
    asking ??= ask("你的姓名", { value: knownName() ?? "", hint, maxlength: 40 }).then((name) => {
      if (name) localStorage.setItem("chengpin.who", name);
      asking = null;
      dispatchEvent(new Event("chengpin.named"));
    });
    await asking;
  }
  const known = knownName();
  if (!known) throw new Refused("请先填写姓名，再作修改。", 403);
  return known;
}

export const randomId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** It outlasts a reload. */
export const tab = sessionStorage.getItem("chengpin.tab") ?? randomId();
sessionStorage.setItem("chengpin.tab", tab);
