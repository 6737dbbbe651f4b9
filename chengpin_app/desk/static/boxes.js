// Boxes are [left, top, right, bottom] in the page's pixels.

import { svg } from "./dom.js";

export const width = (box) => box[2] - box[0];
export const height = (box) => box[3] - box[1];
export const centre = (box) => [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
export const grown = (box, x, y = x) => [box[0] - x, box[1] - y, box[2] + x, box[3] + y];
export const holds = (box, [x, y]) => box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3];
export const about = (box, wide, high) => grown([...centre(box), ...centre(box)], wide / 2, high / 2).map(Math.round);
export const placed = (box) => ({ x: box[0], y: box[1], width: width(box), height: height(box) });
export const viewBox = (box) => `${box[0]} ${box[1]} ${width(box)} ${height(box)}`;
export const rect = (box, attributes, ...children) => svg("rect", { ...placed(box), ...attributes }, children);

export const around = (boxes) => [0, 1, 2, 3].map((edge) => Math[edge < 2 ? "min" : "max"](...boxes.map((box) => box[edge])));
