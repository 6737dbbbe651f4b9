// What is inside a book's paragraphs: emphasis, readings and formulas.

import { get } from "../api.js";
import { centre, grown, holds, rect } from "../boxes.js";
import { ask, button, fill, h, key, toast } from "../dom.js";
import { caption } from "../viewer.js";

/** @type {Record<string, [letter: string, name: string]>} */
const EMPHASIS = {
  bold: ["B", "粗体"],
  italic: ["I", "斜体"],
  dotted: ["D", "着重号"],
  name: ["N", "专名线"],
  title: ["T", "书名线"],
  raised: ["U", "上标"],
  lowered: ["L", "下标"],
};

/** @type {Panel} */
export function emphasis({ index, viewer, body, act, onKey, signal }) {
  const proof = h("div", { class: "proof" });
  /** @type {InsideParagraphs} */
  let found = { looks: [], formulas: [] };
  /** @type {Line[]} */
  let lines = [];
  /** @type {Box | null} */
  let chosen = null;
  let asked = 0;

  const places = (box = chosen) =>
    lines.flatMap((line, number) =>
      line.chars.flatMap((char, at) => (box && holds(box, centre(char.box)) ? [[number, at]] : [])),
    );

  /** @param {Box | null} box */
  function choose(box) {
    chosen = box;
    fill(viewer.cursor, box && rect(box, { class: "chosen" }));
  }

  /** @param {string | null} name */
  function mark(name) {
    if (!places().length) return toast("请先在图上点选或框选文字。");
    act({ kind: "emphasis", chars: places(), emphasis: name });
  }

  async function ruby() {
    const chars = places();
    if (!chars.length) return toast("请先在图上点选或框选文字。");
    const value = chars.map(([number, at]) => found.looks[number][at].ruby).join(" ");
    const hint = "一字一音，用空格隔开；留空则去掉注音。";
    const readings = await ask("注音", { value: value.trim(), hint, optional: true });
    if (readings !== null) act({ kind: "ruby", chars, readings }, undefined, `的注音 ${readings} `);
  }

  let refused = "";
  async function formula() {
    const box = chosen;
    if (!box) return toast("请先在图上点选或框选公式。");
    const value = refused || (found.formulas.find((own) => holds(own.box, centre(box)))?.latex ?? "");
    const hint = "如 \\frac{a}{b}，交付为 MathML；留空则以图像交付。";
    const latex = await ask("公式的 LaTeX", { value, hint, optional: true });
    refused = "";
    if (latex === null) return;
    // What was refused is offered again, to be mended rather than typed anew.
    if (!(await act({ kind: "formula", box, latex }, undefined, `的公式 ${latex} `))) refused = latex;
  }

  const asText = () => (chosen ? act({ kind: "formula", box: chosen, is_text: true }) : toast("请先点选公式。"));

  /** @type {[letter: string, name: string, run: () => unknown][][]} */
  const commands = [
    Object.entries(EMPHASIS).map(([name, [letter, label]]) => [letter, label, () => mark(name)]),
    [
      ["X", "去掉字样", () => mark(null)],
      ["P", "注音", ruby],
      ["F", "公式", formula],
      ["W", "不是公式", asText],
    ],
  ];
  viewer.onClick = (place) => {
    const boxes = [...found.formulas, ...lines.flatMap((line) => line.chars)].map(({ box }) => box);
    choose(boxes.find((box) => holds(grown(box, 2), place)) ?? null);
  };
  viewer.drawing(choose, "点选一个字或公式，或框选几个字；右键拖动平移");
  onKey((event) => {
    const command = commands.flat().find(([letter]) => event.code === `Key${letter}`);
    if (command) {
      event.preventDefault();
      command[2]();
    } else if (event.key === "Escape") choose(null);
  });
  fill(
    body,
    h("h2", null, "把所选标为"),
    commands.map((row) =>
      h(
        "div",
        { class: "row" },
        row.map(([letter, name, run]) => button([key(letter), name], run)),
      ),
    ),
    proof,
  );

  /** @param {Char} char @param {Look} look */
  function shown(char, look) {
    const own = found.formulas.find(({ box }) => holds(box, centre(char.box)));
    const attributes = {
      class: [...look.emphasis.map((name) => `is-${name}`), own ? "is-formula" : ""].join(" "),
      onclick: () => choose(own?.box ?? char.box),
    };
    return h(look.ruby ? "ruby" : "span", attributes, char.text, look.ruby && h("rt", null, look.ruby));
  }

  return async (page) => {
    const turn = ++asked;
    const fresh = await get(`pages/${index}/emphasis`);
    if (turn !== asked || signal.aborted || fresh.looks.length !== page.lines.length) return;
    [found, lines] = [fresh, page.lines];
    fill(
      viewer.marks,
      lines.map((line, number) => {
        const marked = line.chars.filter((_, at) => found.looks[number][at]?.emphasis.length);
        return marked.map((char) => rect(char.box, { class: "region heading" }));
      }),
      found.formulas.map(({ box, latex }) => [
        rect(box, { class: "region formula" }),
        latex && caption(viewer, box, latex, "formula"),
      ]),
    );
    fill(
      proof,
      lines.map((line, number) =>
        h(
          "p",
          null,
          line.chars.map((char, at) => shown(char, found.looks[number][at] ?? { emphasis: [], ruby: "" })),
        ),
      ),
    );
  };
}
