// How a page is made from its scan: rotation and crop, or a call for a new scan.

import { centre, holds, rect } from "../boxes.js";
import { ask, button, fill, h, svg } from "../dom.js";

const EDGES = ["左", "上", "右", "下"];
const TURNS = [
  { by: 3, label: "左转 90°" },
  { by: 1, label: "右转 90°" },
  { by: 2, label: "转 180°" },
];

/** @type {Panel} */
export function frame({ viewer, body, act }) {
  const angle = h("input", { type: "number", step: 0.1, min: -45, max: 45, oninput: () => draw() });
  const slider = h("input", {
    type: "range",
    step: 0.05,
    min: -6,
    max: 6,
    "aria-label": "微调",
    oninput: () => {
      angle.value = slider.value;
      draw();
    },
  });
  const edges = EDGES.map(() => h("input", { type: "number", min: 0, oninput: () => draw() }));
  const cut = h("p", { class: "banner warning" });
  const crop = () => edges.map((input) => Math.round(Number(input.value)));
  /** @type {Page} */
  let data;

  /** @param {Box} box */
  function setCrop(box) {
    for (const [index, edge] of box.entries()) {
      edges[index].value = String(Math.min(Math.max(edge, 0), data.frame.size[index % 2]));
    }
    draw();
  }

  function charactersCut() {
    const [wide, high] = data.frame.size;
    const turn = new DOMMatrix()
      .translate(wide / 2, high / 2)
      .rotate(Number(angle.value) - data.frame.rotation)
      .translate(data.frame.crop[0] - wide / 2, data.frame.crop[1] - high / 2);
    const places = data.lines
      .flatMap((line) => line.chars)
      .map((char) => turn.transformPoint(new DOMPoint(...centre(char.box))));
    return places.filter(({ x, y }) => !holds(crop(), [x, y])).length;
  }

  function draw() {
    const [wide, high] = data.frame.size,
      [left, top, right, bottom] = crop(),
      step = Math.max(wide, high) / 16;
    slider.value = angle.value;
    viewer.pictures.setAttribute(
      "transform",
      `rotate(${Number(angle.value) - data.frame.rotation} ${wide / 2} ${high / 2})`,
    );
    const grid = Array.from(
      { length: 16 },
      (_, line) =>
        `M${line * step} 0V${line * step < wide ? high : 0}M0 ${line * step}H${line * step < high ? wide : 0}`,
    );
    fill(
      viewer.marks,
      svg("path", { class: "grid", d: grid.join("") }),
      svg("path", { class: "shade", d: `M0 0H${wide}V${high}H0ZM${left} ${top}H${right}V${bottom}H${left}Z` }),
      right > left && bottom > top && rect(crop(), { class: "here" }),
    );
    const lost = charactersCut();
    cut.hidden = !lost;
    fill(cut, `有 ${lost} 个字在裁切框之外，保存后会从成品里去掉。`);
  }

  async function rescan() {
    const reason = await ask("为什么要重扫？", { hint: "换上新的扫描件或撤销这个标记之前，检查不会通过。" });
    if (reason) act({ kind: "rescan", reason });
  }

  viewer.drawing(setCrop, "拖动画出裁切框；右键拖动平移");
  fill(
    body,
    h("h2", null, "纠偏和裁切"),
    h("div", { class: "row" }, h("label", null, "顺时针角度 ", angle), slider),
    h(
      "div",
      { class: "row" },
      EDGES.map((name, index) => h("label", null, `${name} `, edges[index])),
    ),
    cut,
    h(
      "div",
      { class: "row" },
      button("保存", () => act({ kind: "frame", rotation: Number(angle.value), crop: crop() }), { class: "primary" }),
      button("不裁切", () => setCrop([0, 0, ...data.frame.size])),
      h("span", { class: "quiet" }, "文字和校改随图移动，不重新识别。"),
    ),
    h("h2", null, "方向不对"),
    h(
      "div",
      { class: "row" },
      TURNS.map(({ by, label }) => button(label, () => act({ kind: "turn", by }))),
    ),
    h("p", { class: "quiet" }, "倒着读出的文字没有用，所以重新生成时这一张会按新方向识别一次。"),
    h("h2", null, "图像不能用"),
    button("标为须重扫", rescan),
  );

  return (fresh) => {
    const same = JSON.stringify(data?.frame) === JSON.stringify(fresh.frame);
    data = fresh;
    if (same) return;
    viewer.show(data.frame.picture, data.frame.size);
    angle.value = String(Math.round(100 * data.frame.rotation) / 100);
    setCrop(data.frame.crop);
  };
}
