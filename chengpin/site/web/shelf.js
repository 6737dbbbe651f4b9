"use strict";
// The shelf: covers with their facts, narrowed down by touch alone.

const CARDS_A_PAGE = 24;
/** @type {Record<string, string>} */
const KINDS = { newspaper: "报纸", book: "图书", guji: "古籍" };
/** @type {Facet[]} */
const FACETS = [
  { key: "kind", name: "类别", valuesOf: (card) => [card.kind], label: (kind) => KINDS[kind] },
  { key: "publisher", name: "出版者", valuesOf: (card) => card.publisher.split("；"), label: String, sorted: true },
  { key: "decade", name: "年代", valuesOf: decadesOf, label: (decade) => `${decade} 年代`, sorted: true },
];

/** @param {Card} card */
function decadesOf(card) {
  const decades = (card.date.match(/\d{4}/g) ?? []).map((year) => Math.floor(Number(year) / 10));
  const length = decades.length ? present(decades.at(-1)) - decades[0] + 1 : 0;
  return Array.from({ length }, (_, index) => `${decades[0] + index}0`);
}

/** @param {Card} card */
function extentOf(card) {
  if (card.kind === "newspaper") return `${card.units} 期，共 ${card.pages} 版`;
  if (card.kind === "guji") return `${card.units} 册，共 ${card.pages} 叶`;
  return `${card.pages} 页${card.withheld ? `（可试读 ${card.pages - card.withheld} 页）` : ""}`;
}

/** @param {Card} card @param {string[]} [words] */
function factsOf(card, words = []) {
  const facts = { 作者: card.authors, 出版者: card.publisher, 总页数: extentOf(card), 出版时间: card.date };
  return el(
    "dl.facts",
    {},
    Object.entries(facts).flatMap(([name, value]) => [
      el("dt", {}, name),
      value ? el("dd", {}, withMarks(value, words)) : el("dd.unknown", {}, "未著录"),
    ]),
  );
}

/** @param {Card} card @param {string[]} [words] */
function cardOf(card, words = []) {
  return el(
    "a.card",
    { href: titleLink(card) },
    el("div.cover", {}, el("img", { src: card.cover, alt: "", loading: "lazy" }), el("span", {}, KINDS[card.kind])),
    el("h3", {}, withMarks(card.title, words)),
    factsOf(card, words),
  );
}

/**
 * One page of cards, with the way to the others.
 * @param {Card[]} cards
 * @param {string[]} parts
 * @param {LinkParameters} parameters
 * @param {string[]} [words]
 */
function cardGrid(cards, parts, parameters, words = [], size = CARDS_A_PAGE) {
  const pages = Math.ceil(cards.length / size);
  const page = Math.min(Math.max(Number.parseInt(parameters.page ?? "", 10) || 1, 1), pages);
  /** @param {string} label @param {number} to */
  const step = (label, to) => to >= 1 && to <= pages && chip(label, link(parts, { ...parameters, page: to }));
  return [
    el(
      "div.cards",
      {},
      cards.slice((page - 1) * size, page * size).map((card) => cardOf(card, words)),
    ),
    pages > 1 && el("nav.pager", {}, step("上一屏", page - 1), `${page} / ${pages}`, step("下一屏", page + 1)),
  ];
}

/** @param {LinkParameters} parameters @returns {View} */
function shelfView(parameters) {
  /** @param {Card} card @param {Facet} facet */
  const passes = (card, facet) => {
    const wanted = parameters[facet.key];
    return !wanted || facet.valuesOf(card).includes(wanted);
  };
  const rows = FACETS.map((facet) => {
    const others = site.titles.filter((card) => FACETS.every((other) => other === facet || passes(card, other)));
    const values = [...new Set(others.flatMap(facet.valuesOf))].filter(Boolean);
    if (facet.sorted) values.sort(new Intl.Collator("zh").compare);
    /** @param {string} label @param {string} value */
    const choice = (label, value) =>
      chip(label, link([], { ...parameters, page: "", [facet.key]: value }), (parameters[facet.key] ?? "") === value);
    return (
      (values.length > 0 || parameters[facet.key]) &&
      chipRow(facet.name, [choice("全部", ""), ...values.map((value) => choice(facet.label(value), value))])
    );
  });
  const cards = site.titles.filter((card) => FACETS.every((facet) => passes(card, facet)));
  const body = cards.length ? cardGrid(cards, [], parameters) : el("p.notice", {}, "这里还没有文献。");
  return { element: el("div.sheet", {}, rows, body) };
}
