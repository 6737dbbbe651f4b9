// What the top of the screen says of saving. It says 已保存 only when nothing typed is anywhere but on the server.

import { button, fill, h, present } from "./dom.js";
import { drafts, dropDraft } from "./drafts.js";
import { discard, events, ofOthers, pending, refused, sendAgain, stalled } from "./outbox.js";

/** @param {Letter} letter */
function refusal(letter) {
  const [place, what] = letter.label;
  const { message, status } = present(letter.refusal);
  return h(
    "p",
    null,
    h("span", { class: "grow" }, h("a", { href: letter.link }, place), `${what}未保存：${message}`),
    ![400, 409].includes(status) && button("再试", () => sendAgain(letter)),
    button("知道了", () => discard(letter)),
  );
}

/** @param {[string, Draft]} entry */
const leftDraft = ([key, { link, label, fields }]) =>
  h(
    "p",
    { class: "mild" },
    h(
      "span",
      { class: "grow" },
      h("a", { href: link }, label),
      `还有没保存的输入：${Object.values(fields).join("，")}`,
    ),
    button("不要了", () => dropDraft(key)),
  );

export function savingStatus() {
  const status = h("span", { id: "saving", role: "status" });
  const notices = h("div");
  present(document.getElementById("alerts")).prepend(notices);
  let shown = "";

  function update() {
    const [count, lost, typed, others] = [pending(), refused(), drafts(), ofOthers()];
    const [tone, words] = stalled
      ? ["tag error", `${count} 条还没送到`]
      : count
        ? ["quiet", "正在保存……"]
        : lost.length
          ? ["tag error", `${lost.length} 条未保存`]
          : typed.length
            ? ["tag warning", "输入尚未保存"]
            : ["quiet", "已保存"];
    Object.assign(status, { className: tone, textContent: words }).dataset.pending = String(count);
    const elsewhere = typed.filter(([key]) => !document.querySelector(`[data-draft="${key}"]`));
    const wanted = JSON.stringify([stalled?.message, lost, elsewhere, others]);
    if (wanted === shown) return;
    shown = wanted;
    fill(
      notices,
      stalled &&
        h(
          "p",
          { class: "mild" },
          h("span", { class: "grow" }, stalled.message, "修改都存在这台电脑上，接通后自动送出。"),
          stalled.status === 401 && h("a", { href: "../../account/", target: "_blank" }, "去登录"),
        ),
      lost.map(refusal),
      elsewhere.map(leftDraft),
      others.length > 0 &&
        h("p", { class: "mild" }, `这台电脑上还有${others[0].who}的修改没有送出。请本人在这里登录一次。`),
    );
  }

  events.addEventListener("status", update);
  update();
  return status;
}

addEventListener("beforeunload", (event) => pending() && event.preventDefault());
