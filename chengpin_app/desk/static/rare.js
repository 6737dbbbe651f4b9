// Finding a character that is hard to type: among those that look like the ink, or by its components.

import { messageOf, piece, post } from "./api.js";
import { grown } from "./boxes.js";
import { arrowStep, button, composing, fill, h, isOn, modal, number, present } from "./dom.js";

const OPERATORS = [..."⿰⿱⿲⿳⿴⿵⿶⿷⿸⿹⿺⿻"];

/** Buttons that type the operators of an IDS into the open dialog's field. */
export const operators = () =>
  h(
    "span",
    { class: "row operators" },
    OPERATORS.map((operator) =>
      button(
        operator,
        () => {
          const input = present(document.querySelector("dialog")?.querySelector("input"));
          input.setRangeText(operator, present(input.selectionStart), present(input.selectionEnd), "end");
          input.focus();
          input.dispatchEvent(new Event("input"));
        },
        { tabindex: -1 },
      ),
    ),
  );

/**
 * Gives the character, or the IDS of a 集外字, or null if the person thinks better of it.
 * @param {Job} job
 * @param {{ page: number, picture: string, box: Box, text: string }} glyph
 * @param {string} readings
 * @returns {Promise<{ text: string } | { ids: string } | null>}
 */
export function findCharacter(job, { page, picture, box, text: read }, readings) {
  const [note, found] = [h("p", { class: "quiet" }), h("div", { class: "found" })];
  /** @type {{ text: string } | { ids: string } | null} */
  let answer = null;
  let asked = 0;

  /** @param {typeof answer} chosen */
  function close(chosen) {
    answer = chosen;
    dialog.close();
  }

  async function search() {
    const [turn, parts] = [++asked, input.value.trim()];
    fill(note, "正在查找……");
    fill(found);
    const result = await post("rare", { page, box, readings, parts }).catch(messageOf);
    if (turn !== asked) return;
    if (typeof result === "string") return fill(note, result);
    const count = result.total ? `有这些部件的字共 ${number(result.total)} 个，其余部件少的在前。` : "没有这样的字。";
    const lacking = "还没有部件表，不能查字。请管理员按说明书设置 CHENGPIN_CHARACTERS。";
    fill(note, !result.table ? lacking : parts ? count : result.total ? "与图像相近的字：" : "请输入部件。");
    fill(
      found,
      result.found.map(([text, ids]) =>
        button(
          [h("span", { class: "print" }, text), h("small", { class: "print quiet" }, ids)],
          () => close({ text }),
          {
            title: `U+${text.codePointAt(0)?.toString(16).toUpperCase()}`,
          },
        ),
      ),
    );
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    const buttons = [...found.querySelectorAll("button")];
    const at = buttons.findIndex((own) => own.matches(":focus"));
    const step = arrowStep(event, found);
    if (composing(event)) return;
    if (isOn(event, "input") && ["ArrowDown", "Enter"].includes(event.key)) buttons[0]?.focus();
    else if (step && at >= 0) (at + step < 0 ? input : buttons[at + step])?.focus();
    else return;
    event.preventDefault();
  }

  /** @type {HTMLInputElement} */
  const input = h("input", {
    class: "print",
    maxlength: 24,
    placeholder: "输入部件，如 木寸，或 ⿰木寸",
    "aria-label": "部件",
    oninput: (event) => event.isComposing || search(),
  });
  input.addEventListener("compositionend", search);
  const dialog = modal(
    { class: "rare", onkeydown },
    h(
      "div",
      { class: "row" },
      h("img", { src: piece(picture, grown(box, 4), 400), alt: "" }),
      h("div", { class: "grow" }, h("h2", null, "查字"), input, operators()),
    ),
    note,
    found,
    h(
      "div",
      { class: "row end" },
      job.line === "guji" &&
        read && [
          h("span", { class: "quiet small" }, "都不是？在上面写出它的 IDS（可留空），再"),
          button("标为集外字", () => close({ ids: input.value.trim() })),
        ],
      button("取消", () => close(null)),
    ),
  );
  input.focus();
  search();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(answer)));
}
