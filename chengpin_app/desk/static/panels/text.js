// A page's lines, each edited where it stands and saved when it is left.

import { piece } from "../api.js";
import { centre, grown, height, holds, rect, width } from "../boxes.js";
import { ask, button, classes, composing, fill, h, key, present } from "../dom.js";

/** @param {Line} line */
const textOf = (line) => line.chars.map((char) => char.text).join("");

/**
 * The line that an element is, or lies in.
 * @param {Element | null} element
 */
const lineAt = (element) => /** @type {LineElement | null} */ (element?.closest(".entry") ?? null);

/** @type {Panel} */
export function text({ job, viewer, body, act, onKey, signal, start }) {
  const list = h("div", { class: "lines" });
  const lost = h("div");
  /** @type {Page} */
  let data;

  /** @param {Line} line @param {number} number @param {Seen} seen */
  function row(line, number, seen) {
    const chars = () =>
      line.chars.map((char) => {
        const name = classes({ doubt: char.doubt >= job.worth_a_look, checked: char.checked });
        return name ? h("span", { class: name }, char.text) : char.text;
      });
    const field = h(
      "div",
      {
        class: classes({ line: true, print: true, small: line.small }),
        contenteditable: "plaintext-only",
        spellcheck: "false",
        role: "textbox",
      },
      chars(),
    );
    /** @type {LineElement} */
    const element = Object.assign(h("div", { class: "entry" }, field), { line, field });
    field.addEventListener("input", () => field.classList.add("dirty"));
    field.addEventListener("focus", () => {
      const size = line.vertical ? width(line.box) : height(line.box);
      viewer.reveal(line.box, size);
      point(line);
      const strip = grown(line.box, size / 8);
      // At the size of the text below it, so that the eye need only go up and down.
      if (!line.vertical)
        fill(
          loupe,
          h("img", { src: piece(data.picture, strip), alt: "", style: { width: `${(20 * width(strip)) / size}px` } }),
        );
      else fill(loupe);
      element.append(loupe);
    });
    /** @type {string | undefined} */
    let sent;
    field.addEventListener("blur", () => {
      // Leaving the window, as for a character picker, is not leaving the line.
      if (document.activeElement === field) return;
      loupe.remove();
      if (field.textContent === sent || field.textContent === textOf(line)) return;
      element.spent = true;
      sent = field.textContent;
      // With the server out of reach the line stays on the screen, and leaving it again tries again.
      act({ kind: "line", line: number, text: sent }, seen, `的“${sent}”`).catch((error) => {
        sent = undefined;
        throw error;
      });
    });
    field.addEventListener("keydown", (event) => {
      if (composing(event)) return;
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (event.key === "Escape") {
        fill(field, chars()).classList.remove("dirty");
        field.blur();
      }
      if (!step) return;
      event.preventDefault();
      const other = lineAt(step > 0 ? element.nextElementSibling : element.previousElementSibling);
      if (other) other.field.focus();
      else field.blur();
    });
    return element;
  }

  /** @param {Line} line @param {Char} [char] */
  function point(line, char) {
    fill(
      viewer.cursor,
      rect(grown(line.box, 4), { class: "chosen" }),
      char && rect(grown(char.box, 2), { class: "here" }),
    );
  }

  /** @param {HTMLElement} field @param {number} characters */
  function putCaret(field, characters) {
    let offset = [...field.textContent].slice(0, characters).join("").length;
    const nodes = document.createTreeWalker(field, NodeFilter.SHOW_TEXT);
    while (nodes.nextNode()) {
      const node = /** @type {Text} */ (nodes.currentNode);
      if (offset < node.length)
        return getSelection()?.setBaseAndExtent(
          node,
          offset,
          node,
          offset + String.fromCodePoint(present(node.data.codePointAt(offset))).length,
        );
      offset -= node.length;
    }
  }

  document.addEventListener(
    "selectionchange",
    () => {
      const element = lineAt(document.activeElement);
      const selection = getSelection();
      if (!element || !selection?.rangeCount || element.field.matches(".dirty")) return;
      const range = selection.getRangeAt(0).cloneRange();
      range.collapse(true);
      range.setStart(element.field, 0);
      point(element.line, element.line.chars[[...range.toString()].length]);
    },
    { signal },
  );

  viewer.onClick = (place) => {
    const query = data.queries.find((box) => holds(grown(box, 4), place));
    if (query) return answerQuery(query);
    const unread = data.unread.find((box) => holds(box, place));
    const element = [...list.children].map(lineAt).find((own) => own && holds(grown(own.line.box, 3), place));
    if (!element) return unread && addLine(unread);
    const away = element.line.chars.map((char) =>
      Math.hypot(...centre(char.box).map((value, axis) => value - place[axis])),
    );
    element.field.focus();
    putCaret(element.field, away.indexOf(Math.min(...away)));
  };

  /** @param {Box} box */
  async function addLine(box) {
    viewer.drawing();
    fill(viewer.cursor, rect(box, { class: "chosen" }));
    const typed = await ask("这一行的文字", {
      hint: h("img", { class: "sample", src: piece(data.picture, grown(box, 6)), alt: "" }),
    });
    if (typed) await act({ kind: "new-line", box, text: typed }, data.seen, `的“${typed}”`);
    fill(viewer.cursor);
  }

  /** @param {Box} box */
  async function answerQuery(box) {
    const typed = await ask("这里的文字", {
      hint: h("img", { class: "sample", src: piece(data.picture, grown(box, 30)), alt: "" }),
    });
    if (typed) await act({ kind: "query", box, text: typed }, data.seen, `的“${typed}”`);
  }

  const loupe = h("div", { class: "loupe" });
  onKey((event) => event.key === "Escape" && viewer.drawing());
  fill(
    body,
    h(
      "div",
      { class: "row" },
      button("补一行", () => viewer.drawing(addLine, "在图上框出漏掉的一行；Esc 取消")),
      h(
        "span",
        { class: "keys" },
        h("span", null, key("Enter"), "保存并到下一行"),
        h("span", null, key("Esc"), "放弃"),
        h("span", null, "清空一行即删除"),
      ),
    ),
    lost,
    list,
  );

  return (fresh) => {
    data = fresh;
    const rows = data.lines.map((line, number) => row(line, number, data.seen));
    // The line under the caret stays as it is, with the numbers of the page that it came from.
    const active = lineAt(document.activeElement);
    const at = active ? rows.findIndex(({ line }) => holds(line.box, centre(active.line.box))) : -1;
    if (active && at >= 0 && !active.spent) {
      for (const old of [...list.children]) if (old !== active) old.remove();
      active.before(...rows.slice(0, at));
      active.after(...rows.slice(at + 1));
      if (!active.field.matches(".dirty") && textOf(active.line) !== textOf(rows[at].line)) {
        active.spent = true;
        active.replaceWith(rows[at]);
        rows[at].field.focus();
      }
    } else {
      active?.field.blur();
      fill(list, rows.length ? rows : h("p", { class: "quiet" }, "这一页没有识别出文字。"));
      const wanted = at >= 0 ? at : start;
      if (wanted !== undefined) rows[wanted]?.field.focus();
    }
    start = undefined;
    fill(
      lost,
      data.unread.map((box) =>
        h(
          "p",
          { class: "banner error row" },
          h("span", { class: "grow" }, "有一行读不出。"),
          button("查看", () => viewer.reveal(grown(box, 60), 1)),
          button("补入文字", () => addLine(box)),
          button("不是文字", () => act({ kind: "new-line", box, text: "" })),
        ),
      ),
      data.queries.slice(0, 3).map((box) =>
        h(
          "p",
          { class: "banner row" },
          h("span", { class: "grow" }, `有墨迹没有读出（本页共 ${data.queries.length} 处）。`),
          button("查看", () => viewer.reveal(grown(box, 120), 1)),
          button("补入文字", () => answerQuery(box)),
          button("不是文字", () => act({ kind: "query", box, text: "" })),
        ),
      ),
    );
    const doubted = data.lines.flatMap((line) => line.chars).filter((char) => char.doubt >= job.worth_a_look);
    fill(
      viewer.marks,
      data.lines.map((line) => rect(grown(line.box, 2), { class: "outline" })),
      doubted.map((char) => rect(grown(char.box, 2), { class: "doubt" })),
      data.unread.map((box) => rect(box, { class: "here" })),
      data.queries.map((box) => rect(grown(box, 4), { class: "here" })),
    );
  };
}
