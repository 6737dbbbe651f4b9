// Boxes are [left, top, right, bottom] in the page's pixels.

import { svg } from "./dom.js";

/** @param {Box} box */
export const width = (box) => box[2] - box[0];
/** @param {Box} box */
export const height = (box) => box[3] - box[1];
/** @param {Box} box */
export const centre = (box) => [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
/** @param {Box} box @param {number} x */
export const grown = (box, x, y = x) => [box[0] - x, box[1] - y, box[2] + x, box[3] + y];
/** @param {Box} box @param {Point} point */
export const holds = (box, [x, y]) => box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3];
/** @param {Box} box @param {number} wide @param {number} high */
export const about = (box, wide, high) => grown([...centre(box), ...centre(box)], wide / 2, high / 2).map(Math.round);
/** @param {Box} box */
export const placed = (box) => ({ x: box[0], y: box[1], width: width(box), height: height(box) });
/** @param {Box} box */
export const viewBox = (box) => `${box[0]} ${box[1]} ${width(box)} ${height(box)}`;
/** @param {Box} box @param {Attributes} attributes @param {...Child} children */
export const rect = (box, attributes, ...children) => svg("rect", { ...placed(box), ...attributes }, children);

/** @param {Box[]} boxes */
export const around = (boxes) =>
  [0, 1, 2, 3].map((edge) => Math[edge < 2 ? "min" : "max"](...boxes.map((box) => box[edge])));
