"use strict";
// Reading a book, a volume or an issue: which spread is open, and what follows from that.

const SWIPE_BEGINS = 14,
  SWIPE_TURNS = 90,
  FLICK_SPEED = 500,
  HIT_SIZE = 36; // of a character that a search has found, in the screen's pixels
/** The screens of phone.css, on which the panel and the pages take turns. */
const smallScreen = matchMedia("(max-width: 640px), (max-height: 500px)");

/** @param {string[]} parts @param {LinkParameters} parameters @returns {Promise<View>} */
async function readingView([id, unitId, pageName], parameters) {
  const [title] = await Promise.all([loadTitle(id), loadZoom()]);
  const listed = unitId ? title.units.find((unit) => unit.id === unitId) : title.units[0];
  if (!listed) throw new Unavailable("没有这一期或这一册。");
  const unit = { ...listed, ...(await load(`${listed.folder}/unit.js`)) };
  const named = pageName === "last" ? unit.pages.length - 1 : unit.pages.findIndex((p) => p.names.includes(pageName));
  if (pageName && named < 0) throw new Unavailable(title.card.withheld ? "这一页不在试读范围内。" : "没有这一页。");
  if (parameters.q) await loadFolding();
  return new Reading(title, unit, Math.max(named, 0), parameters);
}

class Reading {
  /** @type {Spread[]} */
  spreads = [];
  /** @type {boolean | undefined} */
  paired;
  /** Of the open spread among them. */
  place = 0;
  /** @type {Turn | null} */
  turn = null;
  /** @type {number | null} */
  article = null;
  /** @type {Viewer | undefined} */
  startedViewer;

  /** @param {Title} title @param {Unit} unit @param {number} page @param {LinkParameters} parameters */
  constructor(title, unit, page, { q: query, article = "" }) {
    this.whole = title;
    this.unit = unit;
    this.page = page;
    this.query = query;
    this.words = query ? wordsOf(query) : [];
    this.title = `${title.card.title} ${unit.name}`.trim();
    this.linkedArticle = /^\d+$/.test(article) && unit.articles[Number(article) - 1] ? Number(article) - 1 : null;
    this.panel = new Panel(title, unit, {
      heading: (heading) => {
        this.clearDesk();
        this.goTo(heading.page, { heading, article: heading.article });
      },
      page: (index) => {
        this.clearDesk();
        this.goTo(index);
      },
      closeArticle: () => {
        this.clearDesk();
        this.settle({});
        this.viewer.fit();
      },
    });
    this.toolbar = new Toolbar(title, unit, query, {
      step: (direction) => {
        this.clearDesk();
        this.step(direction);
      },
      page: this.panel.on.page,
      zoom: (factor) => this.viewer.zoomBy(factor),
      fit: () => this.viewer.fit(),
      togglePanel: () => {
        if (smallScreen.matches && this.article != null) this.settle({});
        this.element.classList.toggle("bare");
        this.panel.scroll("auto");
      },
    });
    this.screen = el("div.viewer");
    this.stage = el("div.stage", {}, this.screen);
    this.preview = el("p.preview");
    this.desk = el("div.desk", {}, title.card.withheld > 0 && this.preview, this.stage);
    this.element = el("div.reading", {}, this.panel.element, this.desk, this.toolbar.element);
    this.clearDesk();
  }

  /** Puts the panel away where it would hide the pages. */
  clearDesk() {
    if (smallScreen.matches) this.element.classList.add("bare");
  }

  /** It stays until the visitor has tried again or turned the page, or the network is back. */
  offerRetry() {
    if (this.desk.querySelector(".failure")) return;
    this.desk.append(
      el("p.failure", { role: "alert" }, "内容没能载入，可能是网络中断，或网站刚刚更新过。", retryButton()),
    );
  }

  /** It needs its element to be on the page, so there is none before `start`. */
  get viewer() {
    return present(this.startedViewer);
  }

  start() {
    this.startedViewer = new Viewer(this.screen, {
      tap: (target) => {
        const number = target?.closest("[data-article]")?.getAttribute("data-article");
        if (number) this.goTo(Number(target?.closest("svg")?.dataset.page), { article: Number(number) });
      },
      drag: (distance) => this.drag(distance),
      release: (distance, speed) => this.release(distance, speed),
      resize: () => this.stopped || this.layOut(),
      failure: () => this.offerRetry(),
    });
    this.layOut({ article: this.linkedArticle, toHit: true });
  }

  stop() {
    this.stopped = true;
    this.viewer.destroy();
  }

  /** @param {KeyboardEvent} event */
  key({ key }) {
    const forwards = this.unit.leftwards ? -1 : 1,
      last = this.unit.pages.length - 1;
    const direction = { ArrowRight: forwards, ArrowLeft: -forwards, PageDown: 1, PageUp: -1 }[key];
    const action = direction
      ? () => this.step(direction)
      : {
          Home: () => this.goTo(0),
          End: () => this.goTo(last),
          Escape: this.panel.on.closeArticle,
          "+": () => this.viewer.zoomBy(1.6),
          "=": () => this.viewer.zoomBy(1.6),
          "-": () => this.viewer.zoomBy(1 / 1.6),
        }[key];
    action?.();
    return Boolean(action);
  }

  /** @param {Focus} [focus] */
  layOut(focus = { article: this.article, toHit: Boolean(this.viewer.framed) }) {
    const paired = this.stage.clientWidth > 1.15 * this.stage.clientHeight;
    if (paired === this.paired) return this.viewer.refit();
    this.turn?.land?.();
    this.paired = paired;
    this.spreads = spreadsOf(this.unit, paired);
    this.open(this.page, focus);
  }

  /** @param {number} page */
  placeOf(page) {
    return this.spreads.findIndex((spread) => pagesOf(spread).includes(page));
  }

  /** @param {number} direction */
  step(direction) {
    this.turn?.land?.();
    const spread = this.spreads[this.place + direction],
      neighbour = this.toolbar.neighbours[(direction + 1) / 2];
    if (spread) this.goTo(pagesOf(spread)[0]);
    else if (neighbour) {
      const parts = ["read", this.whole.card.id, neighbour.id, ...(direction < 0 ? ["last"] : [])];
      location.hash = link(parts, { q: this.query });
    } else if (direction > 0) toast(this.whole.card.withheld ? "试读到此为止" : "已经是最后一页");
  }

  /** @param {number} page @param {Focus} [focus] */
  goTo(page, focus = {}) {
    this.turn?.land?.();
    const place = this.placeOf(page);
    if (place === this.place) {
      this.page = page;
      return this.settle(focus);
    }
    this.lift(place).fall(place > this.place ? 1 : 0, () => this.open(page, focus));
  }

  /**
   * Takes up the leaf that lies between this spread and another.
   * @param {number} place
   */
  lift(place) {
    const backwards = place < this.place,
      ends = [this.spreads[this.place], this.spreads[place]];
    this.stage.querySelector(".turn")?.remove();
    const [earlier, later] = backwards ? ends.reverse() : ends;
    this.turn = new Turn(this.stage, this.unit, earlier, later, backwards);
    this.turn.draw(Number(backwards));
    this.stage.classList.add("turning");
    return this.turn;
  }

  /**
   * Positive for a movement that turns forwards.
   * @param {number} distance
   */
  forwards(distance) {
    return this.unit.leftwards ? distance : -distance;
  }

  /** @param {number} distance */
  drag(distance) {
    this.turn?.land?.();
    const pulled = this.forwards(distance),
      direction = Math.sign(pulled);
    if (!this.turn && Math.abs(pulled) > SWIPE_BEGINS && this.spreads[this.place + direction]) {
      this.lift(this.place + direction);
    }
    const start = Number(this.turn?.backwards);
    this.turn?.draw(Math.min(Math.max(start + pulled / this.stage.clientWidth, 0), 1));
  }

  /** @param {number} distance @param {number} speed */
  release(distance, speed) {
    const pulled = this.forwards(distance),
      direction = Math.sign(pulled);
    const meant = Math.abs(pulled) > SWIPE_TURNS || this.forwards(speed) * direction > FLICK_SPEED;
    if (!this.turn) return meant && Math.abs(pulled) > SWIPE_BEGINS && this.step(direction);
    const turns = meant && direction < 0 === this.turn.backwards;
    const page = turns ? pagesOf(this.spreads[this.place + direction])[0] : this.page;
    this.turn.fall(Number(turns !== this.turn.backwards), () => this.open(page, {}));
  }

  /** @param {number} page @param {Focus} focus */
  open(page, focus) {
    if (this.stopped) return;
    const fallen = this.turn?.element; // stays until the zoomable pages have taken its place
    this.page = page;
    this.place = this.placeOf(page);
    this.turn = null;
    this.stage.classList.remove("turning");
    this.desk.querySelector(".failure")?.remove();
    const layers = this.viewer.show(this.unit, this.spreads[this.place], () => fallen?.remove());
    for (const [index, layer] of layers) {
      drawArticles(layer, this.unit, index);
      if (this.words.length) this.markHits(layer, index, focus.toHit && index === page && focus.article == null);
    }
    for (const near of [this.place + 1, this.place - 1].flatMap((place) => pagesOf(this.spreads[place] ?? {}))) {
      new Image().src = `${this.unit.folder}/${near}/page.jpg`;
    }
    this.settle(focus);
  }

  /** @param {SVGElement} layer @param {number} page @param {boolean | undefined} closeIn */
  async markHits(layer, page, closeIn) {
    const box = await drawHits(layer, this.unit, page, this.words);
    await this.viewer.placed;
    if (!box || !closeIn || !layer.isConnected) return;
    const [left, top, right, bottom] = box,
      scale = Math.min((smallScreen.matches ? 0.7 : 1) * (HIT_SIZE / Math.max(right - left, bottom - top, 1)), 2);
    if (scale > 1.1 * this.viewer.scaleOf(page)) this.viewer.frame(page, box, scale);
  }

  /**
   * Brings the panel, the toolbar and the address into line with the open spread.
   * @param {Focus} focus
   */
  settle({ heading, article = null }) {
    const seen = pagesOf(this.spreads[this.place]),
      name = this.unit.pages[this.page].names[0];
    this.article = article;
    this.panel.follow(
      this.page,
      seen,
      heading ?? this.unit.headings.find((h) => article != null && h.article === article),
    );
    this.toolbar.follow(seen);
    const { pages, withheld } = this.whole.card,
      ended = seen.includes(this.unit.pages.length - 1);
    this.preview.classList.toggle("ended", ended);
    this.preview.textContent = ended
      ? `试读到此为止。全书 ${pages} 页，其余 ${withheld} 页不公开。`
      : `可试读前 ${pages - withheld} 页`;
    const parameters = { q: this.query, article: article == null ? "" : article + 1 };
    history.replaceState(history.state, "", link(["read", this.whole.card.id, this.unit.id, name], parameters));
    if (article == null) {
      if (!this.panel.article.hidden) this.clearDesk();
      this.panel.hideArticle();
    } else this.openArticle(article);
    this.lightArticle();
  }

  async lightArticle() {
    await this.viewer.placed;
    for (const group of this.stage.querySelectorAll("[data-article]")) {
      group.classList.toggle("lit", Number(group.getAttribute("data-article")) === this.article);
    }
  }

  /** @param {number} number */
  async openArticle(number) {
    const article = this.unit.articles[number],
      outlines = outlinesOn(article, this.page);
    if (outlines.length) this.viewer.frame(this.page, boxAround(outlines.flat()));
    const texts = await load(`${this.unit.folder}/articles.js`);
    if (this.article !== number) return;
    this.element.classList.remove("bare");
    this.panel.showArticle(article, texts[number], this.words, (page) => this.goTo(page, { article: number }));
  }
}
