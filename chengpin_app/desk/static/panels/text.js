// A page's lines, each under its image, edited where it stands and saved when it is left.

import { piece } from "../api.js";
import { centre, grown, holds, rect } from "../boxes.js";
import { ask, button, classes, composing, fill, h, key, present } from "../dom.js";
import { draftsAt, dropDraft, keepDraft } from "../drafts.js";
import { randomId } from "../person.js";
import { lineImage } from "./line_image.js";

/** @param {Line} line */
const textOf = (line) => line.chars.map((char) => char.text).join("");

/**
 * The line that an element is, or lies in.
 * @param {Element | null} element
 */
const lineAt = (element) => /** @type {LineElement | null} */ (element?.closest(".entry") ?? null);

/** @type {Panel} */
export function text({ job, index, viewer, body, act, onKey, signal, start, go, notePlace }) {
  const link = `#/page/${index + 1}/text`;
  const list = h("div", { class: "lines" });
  const lost = h("div");
  /** @type {Page} */
  let data;

  /** @param {Line} line */
  const marked = (line) =>
    line.chars.map((char) => {
      const name = classes({ doubt: char.doubt >= job.worth_a_look, checked: char.checked });
      return name ? h("span", { class: name }, char.text) : char.text;
    });

  /** @param {Line} first */
  function row(first) {
    const field = h("div", {
      class: classes({ line: true, print: true, small: first.small }),
      contenteditable: "plaintext-only",
      spellcheck: "false",
      role: "textbox",
      "data-draft": randomId(),
    });
    const look = lineImage(first, data.picture);
    Object.assign(field.style, look.text);
    /** @type {LineElement} */
    const element = Object.assign(h("div", { class: "entry", style: look.whole }, look.image, field), {
      field,
      line: first,
      number: 0,
      seen: data.seen,
      sent: textOf(first),
      saving: 0,
    });
    const forget = () => {
      field.classList.remove("dirty");
      dropDraft(present(field.dataset.draft));
    };
    look.image.addEventListener("click", () => field.focus());
    field.addEventListener("input", () => {
      const { number, seen, line } = element;
      field.classList.add("dirty");
      const place = { number, seen, box: line.box };
      keepDraft(present(field.dataset.draft), {
        link,
        label: `第 ${index + 1} 页`,
        ...place,
        fields: { text: field.textContent },
      });
    });
    field.addEventListener("focus", () => {
      viewer.reveal(element.line.box, element.line.size);
      point(element.line);
      notePlace(element.number);
      element.nextElementSibling?.scrollIntoView({ block: "nearest" });
      element.scrollIntoView({ block: "nearest" });
    });
    field.addEventListener("blur", () => {
      // Leaving the window, as for a character picker, is not leaving the line.
      if (document.activeElement === field) return;
      const text = field.textContent;
      if (text !== element.sent) {
        element.sent = text;
        element.saving += 1;
        field.classList.add("unsaved");
        act({ kind: "line", line: element.number, text }, element.seen, `的“${text}”`).then(() => {
          element.saving -= 1;
          field.classList.toggle("unsaved", element.saving > 0);
        });
      }
      forget();
    });
    field.addEventListener("keydown", (event) => {
      if (composing(event) || event.ctrlKey) return;
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (event.key === "Escape") {
        fill(field, element.sent === textOf(element.line) ? marked(element.line) : element.sent);
        field.blur();
      }
      if (!step) return;
      event.preventDefault();
      const other = lineAt(step > 0 ? element.nextElementSibling : element.previousElementSibling);
      if (other) other.field.focus();
      else if (!event.repeat) go(index + 1 + step, step > 0 ? 0 : -1);
    });
    return element;
  }

  /** What a person has typed there is not yet on the server. @param {LineElement} element */
  const isHeld = (element) => element.saving > 0 || element.field.matches(".dirty");

  /** A line that is held or has the caret keeps its element. The held keep the numbers that they were typed under. */
  function drawLines() {
    const old = new Set([...list.children].map(lineAt).filter((element) => element !== null));
    const byBox = new Map([...old].map((element) => [String(element.line.box), element]));
    const wanted = [...old].filter((element) => isHeld(element) || element.field === document.activeElement);
    const rows = data.lines.map((line, number) => {
      const over = (/** @type {LineElement} */ own) =>
        old.has(own) && (holds(line.box, centre(own.line.box)) || holds(own.line.box, centre(line.box)));
      const element = [byBox.get(String(line.box)), ...wanted].find((own) => own && over(own)) ?? row(line);
      old.delete(element);
      if (isHeld(element)) return element;
      const focused = element.field === document.activeElement;
      if (!focused || element.field.textContent !== textOf(line)) fill(element.field, marked(line));
      return Object.assign(element, { line, number, seen: data.seen, sent: textOf(line) });
    });
    for (const element of old) if (isHeld(element)) rows.splice(element.number, 0, element);
    for (const child of [...list.children]) if (!rows.some((element) => element === child)) child.remove();
    rows.forEach((element, at) => {
      if (list.children[at] !== element && element.field !== document.activeElement)
        list.insertBefore(element, list.children[at] ?? null);
    });
    if (!rows.length) fill(list, h("p", { class: "quiet" }, "这一页没有识别出文字。"));
    return rows;
  }

  /** @param {LineElement[]} rows */
  function restoreDrafts(rows) {
    for (const [key, { number, seen, box, fields }] of draftsAt(link)) {
      const element = rows.find((own) => seen.record === own.seen.record && holds(own.line.box, centre(box)));
      if (!element || isHeld(element)) continue;
      Object.assign(element, { number, seen });
      element.field.dataset.draft = key;
      fill(element.field, String(fields.text)).classList.add("dirty");
      element.field.focus();
      getSelection()?.collapse(element.field, element.field.childNodes.length);
    }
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

  onKey((event) => {
    if (event.key === "Escape") viewer.drawing();
    if (!["Enter", "ArrowDown"].includes(event.key) || event.target !== document.body || event.repeat) return;
    event.preventDefault();
    const first = lineAt(list.firstElementChild);
    if (first) first.field.focus();
    else go(index + 2, 0);
  });
  fill(
    body,
    h(
      "div",
      { class: "row" },
      button("补一行", () => viewer.drawing(addLine, "在图上框出漏掉的一行；Esc 取消")),
      h(
        "span",
        { class: "keys" },
        h("span", null, key("Enter"), "保存，到下一行或下一页"),
        h("span", null, key("Esc"), "放弃"),
        h("span", null, "清空一行即删除"),
      ),
    ),
    lost,
    list,
  );

  return (fresh) => {
    const opening = !data;
    data = fresh;
    const rows = drawLines();
    if (opening) {
      if (start !== undefined) rows.at(start)?.field.focus();
      restoreDrafts(rows);
    }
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
