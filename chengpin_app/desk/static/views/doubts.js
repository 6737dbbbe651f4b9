// The queue of doubts. The next ones and their pictures are fetched ahead, and saving goes on behind.

import { post } from "../api.js";
import { button, classes, composing, fill, h, isOn, key, number, present } from "../dom.js";
import { events, save, undo, who } from "../saving.js";
import { cutout, inContext, markName, reading, sentence, surroundingsUrl } from "./glyph.js";
import { pageLink, scope, scopeChooser } from "./scope.js";

const AHEAD = 20;
const PICTURES_AT_ONCE = 2;

function tabId() {
  if (!sessionStorage.getItem("chengpin.tab"))
    sessionStorage.setItem("chengpin.tab", crypto.getRandomValues(new Uint32Array(2)).join("-"));
  return present(sessionStorage.getItem("chengpin.tab"));
}

/** @param {ViewContext} context */
export async function doubts({ root, job, signal, reload }) {
  fill(root, h("p", { class: "waiting" }, "正在给各页的字排序……"));
  const asking = { tab: tabId(), item: scope(job) };
  /** @type {Doubt[]} */
  const queue = [];
  /** @type {Set<string>} */
  const known = new Set();
  /** @type {Promise<unknown> | null} */
  let fetching = null;
  let at = 0,
    left = 0,
    exhausted = false,
    loading = 0,
    literal = false;

  async function fetchMore(afresh = false) {
    const batch = await post("doubts", { ...asking, afresh, count: 2 * AHEAD });
    if (afresh) left = batch.left;
    exhausted = batch.doubts.length === 0;
    for (const doubt of batch.doubts) {
      const id = `${doubt.page} ${doubt.box}`;
      if (!known.has(id)) queue.push(doubt);
      known.add(id);
    }
  }

  // A browser has few connections, and the saves need one.
  function prefetch() {
    for (const doubt of queue.slice(at, at + AHEAD)) {
      if (doubt.image || loading >= PICTURES_AT_ONCE || signal.aborted) continue;
      loading += 1;
      doubt.image = Object.assign(new Image(), { src: surroundingsUrl(doubt) });
      doubt.image
        .decode()
        .catch(() => {})
        .then(() => {
          loading -= 1;
          prefetch();
        });
    }
    if (queue.length - at < AHEAD && !exhausted && !fetching) {
      fetching = fetchMore().then(
        () => {
          fetching = null;
          if (stage.querySelector(".waiting")) draw();
          else prefetch();
        },
        () =>
          setTimeout(() => {
            fetching = null;
            if (!signal.aborted) prefetch();
          }, 3000),
      );
    }
  }

  /** @param {Doubt} doubt @param {string | undefined} answer */
  function mark(doubt, answer) {
    if (doubt.doubt >= job.worth_a_look) left += Number(doubt.answer !== undefined) - Number(answer !== undefined);
    doubt.answer = answer;
  }

  /** @param {string | null} text */
  function answer(text) {
    const doubt = queue[at];
    // A run of Enter must not declare that unread ink is no print.
    if (!doubt || (!doubt.text && text === null)) return;
    if (doubt.saving) undo(doubt.saving);
    mark(doubt, text ?? doubt.text);
    doubt.refused = false;
    const saving = save(reading([doubt], text));
    doubt.saving = saving;
    saving.then((act) => {
      doubt.act = act;
      if (act.length || doubt.saving !== saving) return;
      Object.assign(doubt, { refused: true, saving: null });
      mark(doubt, undefined);
      drawStrip();
    });
    move(at + 1);
  }

  /** @param {number} to */
  function move(to) {
    at = Math.min(Math.max(to, 0), queue.length);
    input.value = "";
    literal = false;
    draw();
  }

  function drawStrip() {
    /** @param {Doubt} doubt @param {number} index */
    const tile = (doubt, index) =>
      h(
        "li",
        {
          class: classes({
            current: index === at,
            refused: doubt.refused,
            changed: doubt.answer !== undefined && doubt.answer !== doubt.text,
            done: doubt.answer !== undefined,
          }),
          onclick: () => move(index),
        },
        cutout(doubt),
        h(
          "span",
          { class: "print" },
          doubt.refused ? "未存" : doubt.answer === "" ? "删" : (doubt.answer ?? (doubt.text || "漏？")),
        ),
      );
    const first = Math.max(at - 5, 0);
    fill(
      strip,
      queue.slice(first, first + 12).map((doubt, offset) => tile(doubt, first + offset)),
    );
    fill(counter, left > 0 ? `还有 ${number(left)} 个字值得一看` : "值得一看的字已经看完，其余按把握由低到高排列");
  }

  function draw() {
    const doubt = queue[at];
    input.hidden = !doubt;
    if (doubt) {
      const offers = doubt.offers.map((text, index) =>
        button([key(index + 1), h("span", { class: "print" }, text), markName(text)], () => answer(text), {
          class: "offer",
          tabindex: -1,
        }),
      );
      fill(
        stage,
        h(
          "div",
          { class: "pair" },
          cutout(doubt),
          h(
            "div",
            { class: classes({ read: true, print: true, unread: !doubt.text }), id: "read" },
            doubt.text || "这里没有读出字",
          ),
        ),
        h("div", { class: "context" }, inContext(doubt), sentence(doubt, doubt.answer)),
      );
      fill(
        choices,
        doubt.text
          ? button([key("Enter"), "无误"], () => answer(null), { class: "offer", tabindex: -1 })
          : button([key("Delete"), "不是文字"], () => answer(""), { class: "offer", tabindex: -1 }),
        offers,
      );
      fill(
        where,
        pageLink(job, doubt.page, "text", doubt.line),
        doubt.text && [" · ", h("a", { href: `#/sheet/${encodeURIComponent(doubt.text)}` }, `纵校“${doubt.text}”`)],
      );
    } else {
      fill(
        stage,
        exhausted ? h("p", { class: "ended" }, "队列里没有字了。") : h("p", { class: "waiting" }, "正在载入……"),
      );
      fill(choices);
      fill(where);
    }
    drawStrip();
    input.focus();
    prefetch();
  }

  // Digits and spaces are taken as they arrive in the field: some input methods hide their keys.
  /** @param {InputEvent} event */
  function oninput(event) {
    if (event.isComposing || literal) return;
    const typed = input.value.normalize("NFKC");
    if (typed === " ") answer(null);
    else if (/^[1-4]$/.test(typed) && queue[at]?.offers[Number(typed) - 1]) answer(queue[at].offers[Number(typed) - 1]);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (composing(event) || isOn(event, "select, dialog *") || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" && isOn(event, "a, button")) return;
    const act = {
      Enter: () => event.repeat || answer(input.value || null),
      Delete: !input.value && (() => event.repeat || answer("")),
      ArrowDown: () => move(at + 1),
      ArrowUp: () => move(at - 1),
      Escape: () => move(at),
      F2: () => {
        literal = true;
        input.value = queue[at]?.text ?? "";
        input.select();
      },
    }[event.key];
    if (!act) return event.key === "Tab" || input.focus();
    event.preventDefault();
    act();
  }

  const input = h("input", {
    class: "print",
    id: "answer",
    oninput,
    autocomplete: "off",
    placeholder: "输入正字，再按 Enter",
    "aria-label": "正字",
  });
  const [stage, choices, where, counter] = ["stage", "row", "quiet", "quiet"].map((name) => h("div", { class: name }));
  const strip = h("ol", { class: "strip" });
  const keys = [
    ["Enter", "无误"],
    ["1–4", "选候选字"],
    ["Delete", "多出的字"],
    ["↓", "跳过"],
    ["↑", "返回"],
    ["F2", "输入数字、补漏字"],
    ["Ctrl+Z", "撤销"],
  ];
  await fetchMore(true);
  if (signal.aborted) return;
  fill(
    root,
    h(
      "section",
      { class: "sheet doubts" },
      h("div", { class: "row apart" }, h("div", { class: "row" }, scopeChooser(job, reload), counter), where),
      stage,
      h("div", { class: "row answers" }, choices, input),
      strip,
      h(
        "p",
        { class: "keys" },
        keys.map(([name, meaning]) => h("span", null, key(name), meaning)),
      ),
    ),
  );
  draw();
  addEventListener("keydown", onkeydown, { signal });
  events.addEventListener(
    "undone",
    (event) => {
      const { detail } = /** @type {CustomEvent<Saved[]>} */ (event);
      const index = queue.findIndex((doubt) => doubt.act === detail);
      if (index < 0) return;
      mark(queue[index], undefined);
      queue[index].saving = null;
      move(index);
    },
    { signal },
  );
  signal.addEventListener("abort", () => post("doubts", { ...asking, afresh: true, count: 0 }).catch(() => {}));
  await who().catch(() => {});
  input.focus();
}
