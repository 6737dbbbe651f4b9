"use strict";
// The controls under the pages. They lie as the book does: in one that is read leftwards, "next" is on the left.

class Toolbar {
  /** @param {Title} title @param {Unit} unit @param {string | undefined} query @param {ToolbarEvents} on */
  constructor(title, unit, query, on) {
    const { card, units } = title;
    this.unit = unit;
    this.words = { newspaper: ["版", "期"], guji: ["叶", "册"], book: ["页", "册"] }[card.kind];
    this.neighbours = [-1, 1].map((step) => units[units.findIndex(({ id }) => id === unit.id) + step]);
    this.steps = [-1, 1].map((step) => button("", () => on.step(step), { class: "primary step" }));
    this.label = el("output");
    /** @type {HTMLInputElement} */
    this.slider = el("input", {
      type: "range",
      min: 0,
      max: unit.pages.length - 1,
      "aria-label": "页码",
      dir: unit.leftwards ? "rtl" : "ltr",
      oninput: () => {
        this.label.value = unit.pages[Number(this.slider.value)].label;
      },
      onchange: () => on.page(Number(this.slider.value)),
    });
    const [left, right] = unit.leftwards ? [...this.steps].reverse() : this.steps;
    const ways = [
      el("a.button", { href: wayBack("") }, "书架"),
      card.kind === "newspaper" &&
        el("a.button", { href: link(["calendar", card.id], { month: unit.id.slice(0, 6) }) }, "日历"),
      query && el("a.button", { href: wayBack("search", query) }, "检索结果"),
      button("目录", on.togglePanel),
    ];
    this.element = el(
      "div.toolbar",
      {},
      el("div", {}, ways),
      el("div.leafing", {}, left, el("label", {}, this.label, this.slider), right),
      el(
        "div",
        {},
        button("缩小", () => on.zoom(1 / 1.6), { class: "zoom" }),
        button("放大", () => on.zoom(1.6), { class: "zoom" }),
        button("整页", on.fit),
        button("链接", copyLink, { class: "web-only" }),
      ),
    );
  }

  /** @param {number[]} seen */
  follow(seen) {
    const count = this.unit.pages.length,
      ends = [seen[0] === 0, seen.at(-1) === count - 1];
    this.slider.value = String(ends[1] ? count - 1 : seen[0]);
    this.label.value = seen.map((index) => this.unit.pages[index].label).join("、");
    this.steps.forEach((step, side) => {
      step.textContent = `${"上下"[side]}一${this.words[ends[side] && this.neighbours[side] ? 1 : 0]}`;
      step.disabled = ends[side] && !this.neighbours[side];
    });
  }
}
