// The queue of doubts. The next ones and their pictures are fetched ahead, and saving goes on behind.

import { post } from "../api.js";
import { button, classes, composing, fill, h, isOn, key, number, toast } from "../dom.js";
import { showLikes } from "../likes.js";
import { events } from "../outbox.js";
import { tab, who } from "../person.js";
import { findCharacter } from "../rare.js";
import { save, undo } from "../saving.js";
import { asGaiji, cutout, inContext, markName, placeOf, reading, sentence, surroundingsUrl } from "./glyph.js";
import { remainingErrors } from "./remaining.js";
import { pageLink, scopeChooser, scopeQuery } from "./scope.js";

const AHEAD = 20;
const PICTURES_AT_ONCE = 2;

/** @param {ViewContext} context */
export async function doubts({ root, job, signal, reload }) {
  fill(root, h("p", { class: "waiting" }, "正在给各页的字排序……"));
  const asking = { tab, ...scopeQuery(job) };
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
    offered = "";

  async function fetchMore(afresh = false) {
    const batch = await post("doubts", { ...asking, afresh, count: 2 * AHEAD });
    if (afresh) left = batch.left;
    exhausted = batch.doubts.length === 0;
    for (const doubt of batch.doubts) {
      if (!known.has(placeOf(doubt))) queue.push(doubt);
      known.add(placeOf(doubt));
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
        .then(
          () => {
            doubt.ready = true;
            if (doubt === queue[at]) showReady();
          },
          async () => {
            await new Promise((resolve) => setTimeout(resolve, 1000));
            doubt.image = null;
          },
        )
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

  /** @param {string | null} text @param {string} [ids] Makes it a 集外字. */
  function answer(text, ids) {
    const doubt = queue[at];
    // A run of Enter must not declare that unread ink is no print.
    if (!doubt || (!doubt.text && text === null)) return;
    if (!text && !doubt.ready) return toast("图像还没有显示出来，看过再答。");
    if (doubt.saving) undo(doubt.saving);
    mark(doubt, text ?? doubt.text);
    doubt.refused = false;
    const change = ids === undefined ? reading([doubt], text) : asGaiji([doubt], ids);
    const saving = save(doubt.text ? { ...change, doubt: doubt.doubt } : change);
    doubt.saving = saving;
    saving.then((act) => {
      if (act.length || doubt.saving !== saving) return;
      Object.assign(doubt, { refused: true, saving: null });
      mark(doubt, undefined);
      drawStrip();
    });
    move(at + 1);
  }

  /** One answer for this doubt and all that are like it. */
  function answerAll() {
    const [doubt, now] = [queue[at], input.value || queue[at]?.text];
    if (!doubt?.text || [...now].length !== 1) return toast("只能把一个字改为另一个字，或确认它。");
    answer(input.value || null);
    if (doubt !== queue[at]) showLikes(job, { page: doubt.page, box: doubt.box, was: doubt.text, now });
  }

  async function findRare() {
    const doubt = queue[at];
    const found = doubt && (await findCharacter(job, doubt, [doubt.text, ...doubt.offers].join("")));
    if (found && doubt === queue[at]) "text" in found ? answer(found.text) : answer("〓", found.ids);
    input.focus();
  }

  /** Puts the next runner-up in the field, where Enter takes it. @param {number} step */
  function offer(step) {
    const texts = ["", ...(queue[at]?.offers ?? [])];
    input.value = texts.at((texts.indexOf(input.value) + step) % texts.length) ?? "";
    offered = input.value;
  }

  function showReady() {
    // A picture that failed to load is not asked for again until its element is made anew.
    if (queue[at].ready && queue[at].drawnWithout) drawStage(queue[at]);
    stage.toggleAttribute("data-ready", Boolean(queue[at].ready));
  }

  /** @param {Doubt} doubt */
  function drawStage(doubt) {
    doubt.drawnWithout = !doubt.ready;
    const read = h(
      "div",
      { class: classes({ read: true, print: true, unread: !doubt.text }), id: "read" },
      doubt.text || "这里没有读出字",
    );
    fill(
      stage,
      h("div", { class: "pair" }, cutout(doubt), read),
      h("div", { class: "context" }, inContext(doubt), sentence(doubt, doubt.answer)),
    );
  }

  /** @param {number} to */
  function move(to) {
    at = Math.min(Math.max(to, 0), queue.length);
    // A day's pictures would fill the memory.
    if (at > AHEAD) Object.assign(queue[at - AHEAD - 1], { image: null, thumbnail: null });
    input.value = "";
    offered = "";
    draw();
  }

  /** Kept once its picture is there, since making a dozen anew at every key is slow. @param {Doubt} doubt */
  function thumbnail(doubt) {
    if (doubt.ready) doubt.thumbnail ??= cutout(doubt);
    return doubt.thumbnail ?? cutout(doubt);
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
        thumbnail(doubt),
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
        button([key(`Alt+${index + 1}`), h("span", { class: "print" }, text), markName(text)], () => answer(text), {
          class: "offer",
          tabindex: -1,
        }),
      );
      drawStage(doubt);
      showReady();
      fill(
        choices,
        doubt.text
          ? button([key("Enter"), "无误"], () => answer(null), { class: "offer", tabindex: -1 })
          : button([key("Delete"), "不是文字"], () => answer(""), { class: "offer", tabindex: -1 }),
        offers,
        button([key("F3"), job.line === "guji" ? "查字／集外字" : "查字"], findRare, { class: "offer", tabindex: -1 }),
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
    if (!document.querySelector("dialog[open]")) input.focus();
    prefetch();
  }

  // A space is taken as it arrives in the field: some input methods hide their keys. A digit is text, like any other.
  /** @param {InputEvent} event */
  function oninput(event) {
    if (event.isComposing || event.inputType.startsWith("delete") || input.value.normalize("NFKC") !== " ") return;
    input.value = "";
    answer(null);
  }

  /** @param {KeyboardEvent} event */
  function onkeydown(event) {
    if (composing(event) || isOn(event, "select, dialog, dialog *") || event.ctrlKey || event.metaKey) return;
    if (["Enter", " "].includes(event.key) && isOn(event, "a, button, [type=checkbox]")) return;
    const picked = event.altKey && queue[at]?.offers[Number(event.code.replace(/Digit|Numpad/, "")) - 1];
    const choosing = !event.altKey && input.value === offered;
    const act = picked
      ? () => event.repeat || answer(picked)
      : {
          Enter: () => event.repeat || (event.shiftKey ? answerAll() : answer(input.value || null)),
          Delete: !input.value && (() => event.repeat || answer("")),
          " ": event.repeat && (() => {}),
          ArrowDown: () => move(at + 1),
          ArrowUp: () => move(at - 1),
          ArrowRight: choosing && (() => offer(1)),
          ArrowLeft: choosing && (() => offer(-1)),
          Escape: () => move(at),
          F2: () => {
            input.value = queue[at]?.text ?? "";
            offered = "";
            input.select();
          },
          F3: findRare,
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
    ["Shift+Enter", "同类的一并作答"],
    ["→", "填入候选字"],
    ["Delete", "多出的字"],
    ["↓", "跳过"],
    ["↑", "返回"],
    ["F2", "补漏字"],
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
      remainingErrors(job, signal),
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
      const { detail } = /** @type {CustomEvent<Promise<Saved[]>>} */ (event);
      const index = queue.findIndex((doubt) => doubt.saving === detail);
      if (index < 0) return;
      mark(queue[index], undefined);
      queue[index].saving = null;
      move(index);
    },
    { signal },
  );
  events.addEventListener(
    "answered",
    (event) => {
      const settled = new Set(/** @type {CustomEvent<Answered>} */ (event).detail.cells.map(placeOf));
      const [current, ahead] = [queue[at], queue.splice(at)];
      queue.push(...ahead.filter((doubt) => !settled.has(placeOf(doubt))));
      for (const place of settled) known.add(place);
      if (current === queue[at]) drawStrip();
      else move(at);
      post("doubts", { ...asking, count: 0 }).then((batch) => {
        left = batch.left;
        drawStrip();
      });
    },
    { signal },
  );
  signal.addEventListener("abort", () => post("doubts", { ...asking, afresh: true, count: 0 }).catch(() => {}));
  await who().catch(() => {});
  input.focus();
}
