// A printed line's image, to stand directly above its text. Lengths are in the text's em.

import { piece } from "../api.js";
import { centre, grown, height, width } from "../boxes.js";
import { h } from "../dom.js";

const LARGEST = 28;
const CELL = 48;
/** Between the characters of a column, whose cut-outs are wider than the type. */
const GAP = 0.4;
/** The room left at each end, where a character may have been missed. */
const MARGIN = 0.8;

/** @type {WeakMap<Element, () => unknown>} */
const painters = new WeakMap();
const nearSight = new IntersectionObserver((changes) => {
  for (const { target } of changes.filter((change) => change.isIntersecting)) {
    nearSight.unobserve(target);
    painters.get(target)?.();
  }
});

/** @param {Line} line */
const squares = (line) => line.chars.reduce((sum, char) => sum + (char.text < "\u0250" ? 0.55 : 1), 0);

/**
 * A column is cut between its characters and laid out in a row. Nothing between them is left out.
 * @param {Line} line
 * @param {string} picture
 */
function columnAsRow(line, picture) {
  const size = Math.max(line.size, 1);
  const box = grown(line.box, Math.max((1.15 * size - width(line.box)) / 2, 1), MARGIN * size).map(Math.round);
  const middles = line.chars.map((char) => centre(char.box)[1]);
  const [first, last] = [line.chars[0].box, line.chars[line.chars.length - 1].box];
  const between = line.chars.slice(1).map((char, at) => (line.chars[at].box[3] + char.box[1]) / 2);
  const cuts = [box[1], first[1] - 1, ...between, last[3] + 1, box[3]];
  if (middles.some((middle, at) => at > 0 && middle < middles[at - 1])) return null;
  const cells = [MARGIN, ...line.chars.map((char) => (char.text < "\u0250" ? 0.55 : 1) + GAP), MARGIN];
  const length = cells.reduce((sum, cell) => sum + cell);
  const canvas = h("canvas", { width: Math.round(CELL * length), height: Math.round(1.4 * CELL) });
  painters.set(canvas, async () => {
    const image = Object.assign(new Image(), { src: piece(picture, box, Math.min(2 * CELL * cells.length, 8000)) });
    const pen = canvas.getContext("2d");
    if (
      !(await image.decode().then(
        () => pen,
        () => null,
      )) ||
      !pen
    )
      return;
    const scale = image.height / height(box);
    let left = 0;
    cells.forEach((cell, at) => {
      const long = Math.max(cuts[at + 1] - cuts[at], 1);
      const factor = Math.min((CELL * cell) / width(box), canvas.height / long);
      const place = [left, (canvas.height - long * factor) / 2, width(box) * factor, long * factor];
      pen.drawImage(
        image,
        0,
        (cuts[at] - box[1]) * scale,
        image.width,
        long * scale,
        place[0],
        place[1],
        place[2],
        place[3],
      );
      left += CELL * cell;
    });
  });
  nearSight.observe(canvas);
  return { image: canvas, length };
}

/** @param {Line} line @param {string} picture */
function row(line, picture) {
  const size = Math.max(line.size, 1);
  const box = grown(line.box, MARGIN * size, size / 8);
  const longest = Math.min(Math.round((CELL * Math.max(width(box), height(box))) / size) + 16, 8000);
  const image = h("img", { loading: "lazy", src: piece(picture, box, longest), alt: "" });
  image.style.aspectRatio = `${width(box)} / ${height(box)}`;
  return { image, length: width(box) / size };
}

/**
 * The image, and the type in which the text keeps to one row and in step with it.
 * @param {Line} line
 * @param {string} picture
 */
export function lineImage(line, picture) {
  const { image, length } = (line.vertical && !line.turned && columnAsRow(line, picture)) || row(line, picture);
  const slack = (length - 2 * MARGIN - squares(line)) / line.chars.length;
  const spacing = Math.min(Math.max(slack, -0.1), 1);
  const needed = Math.max(length, squares(line) + spacing * line.chars.length + 2 * MARGIN) + 1;
  image.style.width = `${length}em`;
  return {
    image,
    whole: { fontSize: `min(${LARGEST}px, ${100 / needed}cqw)` },
    text: { letterSpacing: `${spacing}em`, paddingLeft: `${MARGIN + (line.vertical ? GAP / 2 : 0)}em` },
  };
}
