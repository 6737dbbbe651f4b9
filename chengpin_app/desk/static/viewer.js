// A scan that zooms and pans, with marks over it. A panel says what a click and a drag mean.

import { piece } from "./api.js";
import { about, around, centre, grown, height, holds, placed, rect, viewBox, width } from "./boxes.js";
import { button, fill, h, present, svg } from "./dom.js";

const LONGEST = 3600;

export class Viewer {
  /** Set by a panel. @type {((point: Point, event: PointerEvent) => unknown) | null} */
  onClick = null;
  /** Without it, a drag pans. @type {((box: Box, event: PointerEvent) => unknown) | null} */
  #onBox = null;
  #view = [0, 0, 0, 0];
  picture = "";
  whole = [0, 0, 0, 0];
  detail = svg("image");
  sharpening = 0;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.pictures = svg("g");
    this.marks = svg("g");
    this.cursor = svg("g");
    this.band = svg("g");
    this.canvas = svg("svg", { class: "scan" }, this.pictures, this.marks, this.cursor, this.band);
    this.hint = h("div", { class: "hint" });
    const tools = h(
      "div",
      { class: "zoom" },
      button("＋", () => this.zoom(1 / 1.5), { title: "放大" }),
      button("－", () => this.zoom(1.5), { title: "缩小" }),
      button("整页", () => this.fit()),
    );
    this.element = h("div", { class: "viewer" }, this.canvas, this.hint, tools);
    this.canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        this.zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), this.point(event));
      },
      { passive: false, signal },
    );
    this.canvas.addEventListener("pointerdown", (event) => this.#drag(event));
    this.canvas.addEventListener("mousedown", (event) => event.preventDefault());
    this.canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  /** @param {string} picture @param {number[]} size */
  show(picture, [wide, high]) {
    const whole = [0, 0, wide, high];
    if (picture === this.picture && String(whole) === String(this.whole)) return;
    this.picture = picture;
    this.whole = whole;
    this.detail = svg("image");
    const src = piece(picture, whole, LONGEST);
    const onerror = () =>
      fetch(src)
        .then((response) => response.json())
        .then(({ message }) => fill(this.hint, message));
    fill(
      this.pictures,
      svg("image", { href: src, ...placed(whole), preserveAspectRatio: "none", onerror }),
      this.detail,
    );
    this.fit();
  }

  /**
   * Until it is called without arguments, dragging draws a box.
   * @param {((box: Box, event: PointerEvent) => unknown) | null} [onBox]
   */
  drawing(onBox = null, hint = "") {
    this.#onBox = onBox;
    this.canvas.classList.toggle("drawing", Boolean(onBox));
    fill(this.hint, hint);
  }

  fit() {
    this.#look(grown(this.whole, width(this.whole) / 60));
  }

  /** @param {number} factor @param {Point} [fixed] */
  zoom(factor, [x, y] = centre(this.#view)) {
    const wide = width(this.#view) * factor;
    if (wide < 60 || wide > 4 * width(this.whole)) return;
    this.#look(this.#view.map((edge, index) => (index % 2 ? y + (edge - y) * factor : x + (edge - x) * factor)));
  }

  /**
   * Brings the box into sight, large enough to read if its type has this size.
   * @param {Box} box
   */
  reveal(box, size = 0) {
    const frame = this.canvas.getBoundingClientRect();
    const scale = present(this.canvas.getScreenCTM()).a;
    const fitting = 0.92 * Math.min(frame.width / width(box), frame.height / height(box));
    const wanted = Math.min(size * scale < 14 && size ? 22 / size : scale, fitting);
    const seen = about(this.#view, frame.width / scale, frame.height / scale);
    if (wanted !== scale || !holds(seen, box) || !holds(seen, box.slice(2)))
      this.#look(about(box, frame.width / wanted, frame.height / wanted));
  }

  /** @param {MouseEvent} event */
  point(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      present(this.canvas.getScreenCTM()).inverse(),
    );
    return [Math.round(x), Math.round(y)];
  }

  /** @param {Box} view */
  #look(view) {
    this.#view = view;
    this.canvas.setAttribute("viewBox", viewBox(view));
    clearTimeout(this.sharpening);
    // A large sheet came reduced, so what is in sight is fetched again at full size.
    if (Math.max(...this.whole) > LONGEST && width(view) < width(this.whole) / 2) {
      this.sharpening = setTimeout(() => {
        const box = grown(view, width(view) / 4, height(view) / 4).map((edge, index) =>
          Math.round(Math.min(Math.max(edge, 0), this.whole[2 + (index % 2)])),
        );
        const detail = svg("image", { href: piece(this.picture, box, LONGEST), ...placed(box) });
        this.detail.replaceWith(detail);
        this.detail = detail;
      }, 250);
    }
  }

  /** @param {PointerEvent} down */
  #drag(down) {
    const start = this.point(down),
      before = this.#view,
      scale = present(this.canvas.getScreenCTM()).a;
    const draws = this.#onBox && down.button === 0;
    const ended = new AbortController();
    /** @param {PointerEvent} event */
    const boxTo = (event) => around([start, this.point(event)].map((point) => [...point, ...point]));
    let moved = false;
    this.canvas.setPointerCapture(down.pointerId);
    /**
     * @param {"pointermove" | "pointerup" | "lostpointercapture"} name
     * @param {(event: PointerEvent) => void} handle
     */
    const listen = (name, handle) => this.canvas.addEventListener(name, handle, { signal: ended.signal });
    listen("pointermove", (event) => {
      const shift = [event.clientX - down.clientX, event.clientY - down.clientY];
      moved ||= Math.hypot(...shift) > 4;
      if (moved && draws) fill(this.band, rect(boxTo(event), { class: "band" }));
      else if (moved) this.#look(before.map((edge, index) => edge - shift[index % 2] / scale));
    });
    listen("pointerup", (event) => {
      if (!moved && down.button === 0) this.onClick?.(start, event);
      else if (moved && draws) this.#onBox?.(boxTo(event), event);
    });
    listen("lostpointercapture", () => {
      ended.abort();
      fill(this.band);
    });
  }
}

/**
 * A name at the top left of a box, in type that suits the page.
 * @param {Viewer} viewer
 * @param {Box} box
 * @param {string} text
 */
export function caption(viewer, box, text, name = "") {
  const size = Math.max(...viewer.whole) / 62;
  return svg(
    "text",
    {
      x: Math.max(box[0], 0),
      y: Math.max(box[1] - size / 4, size),
      "font-size": size,
      "stroke-width": size / 4,
      class: `title-tag ${name}`,
    },
    text,
  );
}
