// One character of a scan, alone and in its surroundings.

import { piece } from "../api.js";
import { about, grown, height, placed, rect, viewBox, width } from "../boxes.js";
import { h, svg } from "../dom.js";

/** @param {Glyph} glyph */
const square = (glyph, room = 1.2) => {
  const side = room * Math.max(glyph.size, width(glyph.box), height(glyph.box));
  return about(glyph.box, side, side);
};

/** @param {Glyph} glyph */
const surroundings = (glyph) => about(glyph.box, glyph.size * 19, glyph.size * (glyph.vertical ? 9 : 6));

/** @param {Glyph} glyph */
export const surroundingsUrl = (glyph) => piece(glyph.picture, surroundings(glyph), 2000);

/**
 * Both views are of one image, so one request ahead of time makes both appear at once.
 * @param {Glyph} glyph
 * @param {Box} shown
 * @param {string} name
 * @param {...Child} marks
 */
function drawing(glyph, shown, name, ...marks) {
  const image = svg("image", { href: surroundingsUrl(glyph), ...placed(surroundings(glyph)) });
  return svg("svg", { class: name, viewBox: viewBox(shown), role: "img" }, image, marks);
}

/**
 * Fades the neighbours, whose edges would otherwise catch the eye before the odd character does.
 * @param {Glyph} glyph
 */
function veil(glyph) {
  /** @param {Box} box */
  const outline = ([left, top, right, bottom]) => `M${left} ${top}H${right}V${bottom}H${left}Z`;
  const own = glyph.vertical
    ? grown(glyph.box, glyph.size / 6, glyph.size / 20)
    : grown(glyph.box, glyph.size / 20, glyph.size / 3);
  return svg("path", { class: "veil", d: outline(square(glyph, 2)) + outline(own) });
}

/** @param {Glyph} glyph */
export const cutout = (glyph) => drawing(glyph, square(glyph), "cutout", veil(glyph));

/** @param {Glyph} glyph */
export const tile = (glyph) => [
  h("img", { src: piece(glyph.picture, square(glyph), 128), loading: "lazy", alt: "", draggable: "false" }),
  svg("svg", { viewBox: viewBox(square(glyph)) }, veil(glyph)),
];

/** @param {Glyph} glyph */
export const inContext = (glyph) =>
  drawing(glyph, surroundings(glyph), "surroundings", rect(grown(glyph.box, glyph.size / 9), { class: "here" }));

/** With a neighbour or two on each side. @param {Glyph} glyph */
export function alongItsLine(glyph) {
  const [along, across] = [1.6 * glyph.size, 0.3 * glyph.size];
  const box = (glyph.vertical ? grown(glyph.box, across, along) : grown(glyph.box, along, across)).map(Math.round);
  const image = svg("image", { href: piece(glyph.picture, box, 480), ...placed(box) });
  return svg("svg", { viewBox: viewBox(box) }, image, rect(grown(glyph.box, glyph.size / 12), { class: "here" }));
}

/** The same in every list that has it. @param {{ page: number, box: Box }} glyph */
export const placeOf = (glyph) => `${glyph.page} ${glyph.box}`;

/** @param {Glyph} glyph */
export function sentence(glyph, text = glyph.text) {
  const [before, after] = [[...glyph.before], [...glyph.after]];
  const start = Math.max(before.length - glyph.in_line[0], 0);
  /** @param {string[]} chars */
  const faint = (chars) => h("span", { class: "quiet" }, chars.join(""));
  return h(
    "p",
    { class: "sentence print" },
    faint(before.slice(0, start)),
    before.slice(start).join(""),
    h("mark", null, text || (glyph.text ? "" : "　")),
    after.slice(0, glyph.in_line[1]).join(""),
    faint(after.slice(glyph.in_line[1])),
  );
}

/**
 * Tells apart marks that look alike.
 * @param {string} text
 */
export function markName(text) {
  /** @type {Record<string, string>} */
  const names = {
    "—": "破折号",
    "–": "短横",
    "…": "省略号",
    "·": "间隔号",
    一: "汉字",
    〇: "汉字",
    0: "数字",
    1: "数字",
  };
  const name =
    names[text] ?? (/[A-Za-z]/.test(text) ? "字母" : /[!-~]/.test(text) ? "半角" : /[！-～]/.test(text) ? "全角" : "");
  return name && h("small", { class: "quiet" }, name);
}

/**
 * What `save` takes. A `text` of null says that the characters are right. A glyph without text is a place where
 * nothing was read.
 * @param {Glyph[]} glyphs
 * @param {string | null} text
 * @returns {Change}
 */
export const reading = (glyphs, text) => ({
  page: glyphs[0].page,
  seen: glyphs[0].seen,
  label: (glyphs[0].text ? `的“${glyphs[0].text}”` : "没读出的一处") + (text ? `改为“${text}”` : ""),
  action: glyphs[0].text
    ? { kind: "chars", chars: glyphs.map((glyph) => [glyph.line, glyph.char]), text }
    : { kind: "query", box: glyphs[0].box, text: text ?? "" },
});

/** @param {Glyph[]} glyphs @param {string} ids @returns {Change} */
export const asGaiji = (glyphs, ids) => ({
  ...reading(glyphs, `集外字 ${ids}`),
  action: { kind: "style", chars: glyphs.map((glyph) => [glyph.line, glyph.char]), style: { illegible: "gaiji", ids } },
});
