"use strict";
// The panel beside the pages: contents that follow the reading, thumbnails, the title's facts, and an open article.

class Panel {
  /** @param {Title} title @param {Unit} unit @param {PanelEvents} on */
  constructor(title, unit, on) {
    this.unit = unit;
    this.on = on;
    this.entries = unit.headings.map((heading) =>
      button(heading.title, () => on.heading(heading), { style: `--level:${heading.level}`, class: "entry" }),
    );
    this.thumbnails = unit.pages.map((page, index) =>
      el(
        "button.thumbnail",
        { onclick: () => on.page(index) },
        el("img", { src: `${unit.folder}/${index}/thumb.jpg`, alt: "", loading: "lazy" }),
        page.label,
      ),
    );
    const volumes =
      title.card.kind !== "guji"
        ? this.entries
        : title.units.flatMap((volume) => [
            el("a.entry.volume", { href: link(["read", title.card.id, volume.id]) }, volume.name),
            ...(volume.id === unit.id ? this.entries : []),
          ]);
    const manifest =
      unit.iiif &&
      el("p.web-only", {}, el("a.button", { href: `${site.iiif}/${unit.iiif}/manifest.json` }, "IIIF 清单"));
    /** @type {Record<string, HTMLElement>} */
    this.panes = {
      目录: el("nav.pane.contents", { "aria-label": "目录" }, volumes),
      缩略图: el("div.pane.thumbnails", {}, this.thumbnails),
      简介: el("div.pane.about", {}, factsOf(title.card), el("p", {}, title.abstract), manifest),
    };
    this.tabs = Object.keys(this.panes).map((name) => button(name, () => this.choose(name), { role: "tab" }));
    this.article = el("article", { hidden: "" });
    const issue = [unit.name, unit.number].filter(Boolean).join(" · ");
    this.element = el(
      "aside.panel",
      {},
      el("h1", {}, title.card.title, issue && el("small", {}, issue)),
      el("div.tabs", { role: "tablist" }, this.tabs),
      Object.values(this.panes),
      this.article,
    );
    this.choose("目录");
  }

  /** @param {string} name */
  choose(name) {
    for (const tab of this.tabs) {
      tab.setAttribute("aria-selected", String(tab.textContent === name));
      this.panes[tab.textContent].hidden = tab.textContent !== name;
    }
    this.scroll("auto");
  }

  /**
   * Marks the heading that was chosen, or else the first on the page, or else the one that runs on to it.
   * @param {number} page
   * @param {number[]} seen
   * @param {Heading | undefined} chosen
   */
  follow(page, seen, chosen) {
    const headings = this.unit.headings;
    const before = headings.filter((heading) => heading.page < page).sort((one, other) => one.page - other.page);
    const current =
      chosen ?? headings.find((heading) => heading.page >= page && seen.includes(heading.page)) ?? before.at(-1);
    for (const [index, entry] of this.entries.entries()) {
      entry.setAttribute("aria-current", String(headings[index] === current));
    }
    for (const [index, thumbnail] of this.thumbnails.entries()) {
      thumbnail.setAttribute("aria-current", String(seen.includes(index)));
    }
    this.scroll("smooth");
  }

  /** @param {ScrollBehavior} behavior */
  scroll(behavior) {
    for (const pane of Object.values(this.panes)) {
      const current = pane.querySelector("[aria-current=true]");
      if (current && !pane.hidden) centreIn(pane, current, behavior);
    }
  }

  /**
   * @param {Article} article
   * @param {string[]} paragraphs
   * @param {string[]} words
   * @param {(page: number) => void} goTo
   */
  showArticle(article, paragraphs, words, goTo) {
    const pages = [...new Set(article.regions.map(([page]) => page))];
    /** @param {"small" | "h2" | "h3" | "p"} tag @param {string} text */
    const line = (tag, text) => text && el(tag, {}, withMarks(text, words));
    this.article.replaceChildren(
      el(
        "div.actions",
        {},
        button("关闭文章", this.on.closeArticle),
        pages.length > 1 && pages.map((page) => button(this.unit.pages[page].label, () => goTo(page))),
      ),
      el(
        "div.text",
        {},
        line("small", article.column),
        line("h3", article.kicker),
        line("h2", article.title),
        line("h3", article.subtitle),
        line("small", article.authors),
        paragraphs.map((paragraph) => line("p", paragraph)),
        paragraphs.length > 0 && el("small", {}, "文字由扫描件识别而来，请以版面为准。"),
      ),
    );
    this.article.hidden = false;
  }

  hideArticle() {
    this.article.hidden = true;
  }
}
