// The leaf of an ancient book: each character's box, size and kind, and brackets.

import { piece } from "../api.js";
import { around, centre, grown, holds, rect } from "../boxes.js";
import { ask, button, classes, fill, grouped, h, key, toast } from "../dom.js";
import { findCharacter, operators } from "../rare.js";

const BRACKETS = { box: "加框", square: "中括号", octagon: "八边形" };
const PARTS = { whole: "完整的一对", opening: "头括号（跨叶）", closing: "尾括号（跨叶）" };
const LEGEND = { large: "大字", small: "小字", blur: "模糊字", gaiji: "集外字", reversed: "阴文", bracket: "括号" };

/** @typedef {[key: string, label: string, run: () => unknown]} Command */

/** @type {Panel} */
export function leaf({ job, index, viewer, body, act, onKey }) {
  const shown = h("div", { class: "selection" });
  const part = h(
    "select",
    { "aria-label": "括号类型" },
    Object.entries(PARTS).map(([value, name]) => h("option", { value }, name)),
  );
  /** @type {Page} */
  let data;
  /** @type {PlacedChar[]} */
  let chars = [];
  /** @type {PlacedChar[]} */
  let chosen = [];

  /** @param {PlacedChar[]} some @param {MouseEvent} [event] */
  function choose(some, event) {
    chosen = event?.shiftKey ? [...new Set([...chosen, ...some])] : some;
    viewer.drawing(
      (box, own) =>
        choose(
          chars.filter((char) => holds(box, centre(char.box))),
          own,
        ),
      "点选或框选字；右键拖动平移",
    );
    fill(
      viewer.cursor,
      chosen.map((char) => rect(grown(char.box, 3), { class: "chosen" })),
    );
    fill(
      shown,
      chosen.length
        ? [
            h("img", { src: piece(data.picture, grown(around(chosen.map((char) => char.box)), 8), 600), alt: "" }),
            h(
              "span",
              { class: "print" },
              chosen
                .slice(0, 24)
                .map((char) => char.ids || char.text)
                .join(""),
            ),
          ]
        : h("span", { class: "quiet" }, "还没有选字。"),
    );
  }

  const places = () => chosen.map((char) => char.place);
  /** @param {() => unknown} work */
  const onChosen = (work) => () => (chosen.length ? work() : toast("请先在图上选字。"));
  /** @param {CharStyle} changes */
  const style = (changes) => onChosen(() => act({ kind: "style", chars: places(), style: changes }));
  /** @param {string} hint @param {(box: Box) => unknown} work */
  const drawn = (hint, work) => () =>
    viewer.drawing((box) => {
      choose(chosen);
      work(box);
    }, `${hint}；Esc 取消`);

  const retype = onChosen(async () => {
    if (chosen.length > 1) return toast("请只选一个字。要改几个字，可用“文字”页。");
    const text = await ask("改为", { value: chosen[0].illegible ? "" : chosen[0].text });
    if (text) act({ kind: "chars", chars: places(), text }, data.seen, `的“${text}”`);
  });

  const gaiji = onChosen(async () => {
    const hint = ["结构符在前，部件在后，如 ⿰木寸。写不出可留空。", operators()];
    const [chars, { seen }] = [places(), data];
    const ids = await ask("集外字的 IDS", { value: chosen[0].ids ?? "", hint, optional: true });
    if (ids !== null) act({ kind: "style", chars, style: { illegible: "gaiji", ids } }, seen, `的集外字 ${ids}`);
  });

  const findRare = onChosen(async () => {
    const [chars, { seen, picture }, [{ box, text }]] = [places(), data, chosen];
    const found = await findCharacter(job, { page: index, picture, box, text }, text);
    if (found && "text" in found) act({ kind: "chars", chars, text: found.text }, seen, `的“${found.text}”`);
    else if (found)
      act({ kind: "style", chars, style: { illegible: "gaiji", ...found } }, seen, `的集外字 ${found.ids}`);
  });

  const add = drawn("框出漏掉的字，小字每次框一行", async (box) => {
    const text = await ask("框里的字", { hint: "认不出的字先写 〓，再标为模糊字或集外字。" });
    if (text) act({ kind: "new-line", box, text }, data.seen, `的“${text}”`);
  });

  /** @type {Record<string, Command[]>} */
  const groups = {
    字: [
      ["E", "改字", retype],
      ["F", "查字", findRare],
      ["A", "补字", add],
      ["X", "删字", onChosen(() => act({ kind: "chars", chars: places(), text: "" }))],
      [
        "R",
        "重画字框",
        () => (chosen.length === 1 ? drawn("框出这个字", (place) => style({ place })())() : toast("请只选一个字。")),
      ],
    ],
    大小: [
      ["L", "大字", style({ small: false })],
      ["S", "小字", style({ small: true })],
    ],
    字形: [
      ["B", "模糊字", style({ illegible: "blur" })],
      ["G", "集外字", gaiji],
      ["Y", "阴文", () => style({ reversed: chosen[0]?.ornament !== "reversed" })()],
    ],
    括号: [
      ...Object.entries(BRACKETS).map(
        /** @returns {Command} */ ([name, label], number) => [
          String(number + 1),
          label,
          () => style({ bracket: { style: name, part: part.value } })(),
        ],
      ),
      ["0", "去掉括号", style({ bracket: "none" })],
    ],
    图: [["I", "框出插图", drawn("框出插图", (box) => act({ kind: "role", box, role: { name: "picture" } }))]],
  };

  viewer.onClick = (place, event) =>
    choose(chars.filter((char) => holds(grown(char.box, 2), place)).slice(0, 1), event);
  onKey((event) => {
    const command = Object.values(groups)
      .flat()
      .find(([letter]) => [`Key${letter}`, `Digit${letter}`].includes(event.code));
    if (event.key === "Escape") choose([]);
    if (!command) return;
    event.preventDefault();
    command[2]();
  });
  fill(
    body,
    shown,
    Object.entries(groups).map(([title, commands]) =>
      h(
        "div",
        { class: "row" },
        h("span", { class: "quiet label" }, title),
        commands.map(([letter, label, run]) => button([key(letter), label], run)),
        title === "括号" && part,
      ),
    ),
    h(
      "p",
      { class: "row legend" },
      Object.entries(LEGEND).map(([name, label]) => h("span", { class: name }, label)),
    ),
  );

  return (fresh) => {
    data = fresh;
    const before = chosen.map((char) => centre(char.box));
    chars = data.lines.flatMap((line, number) =>
      line.chars.map((char, at) => ({ ...char, small: line.small, place: [number, at] })),
    );
    /** @param {PlacedChar} char */
    const kind = (char) =>
      char.illegible ?? (char.ornament === "reversed" ? "reversed" : char.small ? "small" : "large");
    const bracketed = grouped(
      chars.filter((char) => char.bracket || char.ornament === "boxed"),
      (char) => `${char.place[0]} ${char.bracket?.group}`,
    );
    fill(
      viewer.marks,
      chars.map((char) => rect(char.box, { class: classes({ region: true, [kind(char)]: true }) })),
      [...bracketed.values()].map((some) =>
        rect(grown(around(some.map((char) => char.box)), 7), { class: "region bracket" }),
      ),
      data.pictures.map((box) => rect(box, { class: "region picture" })),
    );
    choose(chars.filter((char) => before.some((place) => holds(char.box, place))));
  };
}
