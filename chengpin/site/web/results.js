"use strict";
// What a search finds: titles by their facts, and pages by their text.

const HITS_AT_ONCE = 10,
  MOST_PAGES_TRIED = 20,
  TITLES_ABOVE_HITS = 6;
const SCOPES = { "": "全部", title: "题名", authors: "作者", publisher: "出版者", text: "全文" };

/** @param {string} name @returns {name is keyof typeof SCOPES} */
const isScope = (name) => Object.hasOwn(SCOPES, name);

/** @param {LinkParameters} parameters @returns {Promise<View>} */
async function resultsView(parameters) {
  await loadFolding();
  const { q: query = "", in: only, scope: asked = "" } = parameters,
    words = wordsOf(query);
  const scope = only ? "text" : isScope(asked) ? asked : "";
  const element = el("div.sheet");
  if (!words.length) return { element: filled(element, {}, [el("p.notice", {}, "请输入要找的文字。")]) };
  const choices = Object.entries(SCOPES).map(([key, name]) =>
    chip(name, link(["search"], { q: query, scope: key }), !only && key === scope),
  );
  const within = site.titles.find((card) => card.id === only);
  element.append(chipRow("范围", [within && chip(`《${within.title}》`, location.hash, true), ...choices]));
  if (scope !== "text" && !only) element.append(titlesFound(words, scope, parameters));
  if (!scope || scope === "text") element.append(await pagesFound(words, query, only));
  return { title: `检索 ${query}`, element };
}

/** @param {string[]} words @param {"" | "title" | "authors" | "publisher"} scope @param {LinkParameters} parameters */
function titlesFound(words, scope, parameters) {
  const cards = site.titles.filter((card) => {
    const facts = (scope ? [card[scope]] : [card.title, card.authors, card.publisher]).map(fold);
    return words.every((word) => facts.some((fact) => patternOf(word).test(fact)));
  });
  return el(
    "section.titles-found",
    {},
    el("h2", {}, cards.length ? `书目：${cards.length} 种` : "书目：没有找到"),
    cardGrid(cards, ["search"], parameters, words, scope ? CARDS_A_PAGE : TITLES_ABOVE_HITS),
  );
}

/** @param {string[]} words @param {string} query @param {string | undefined} only */
async function pagesFound(words, query, only) {
  const likely = await likelyPages(words);
  const waiting = likely.filter((page) => !only || page.title === only);
  const heading = el("h2"),
    list = el("div.hits"),
    more = button("更多结果", showMore);
  // The index is exact for one or two characters. Of longer words it leaves the last say to each page's text.
  const shared = Object.values(site.either).join("");
  const exact =
    words.length <= MOST_LOOKUPS &&
    words.every((word) => [...word].length <= 2 && ![...word].some((char) => shared.includes(char)));

  async function showMore() {
    const wanted = list.children.length + HITS_AT_ONCE;
    more.disabled = true;
    try {
      for (let tried = 0; waiting.length && list.children.length < wanted && tried < MOST_PAGES_TRIED; ) {
        const batch = waiting.slice(0, Math.min(wanted - list.children.length, MOST_PAGES_TRIED - tried));
        const found = await Promise.all(batch.map((page) => confirmed(page, words)));
        list.append(...found.filter((page) => page !== null).map((page) => hitOf(page, words, query)));
        tried += waiting.splice(0, batch.length).length;
      }
    } finally {
      more.disabled = false;
    }
    const count = list.children.length + waiting.length;
    heading.textContent = count ? `全文：${exact || !waiting.length ? "" : "约 "}${count} 页` : "全文：没有找到";
    more.hidden = !waiting.length;
  }

  await showMore();
  const ids = new Set(likely.map((page) => page.title));
  const narrower =
    !only &&
    ids.size > 1 &&
    chipRow(
      "只看",
      site.titles
        .filter((card) => ids.has(card.id))
        .map((card) => chip(card.title, link(["search"], { q: query, in: card.id }))),
    );
  return el("section.pages-found", {}, heading, narrower, list, el("div.pager", {}, more));
}

/** @param {FoundPage} page @param {string[]} words @param {string} query */
function hitOf(page, words, query) {
  const { start, end } = page.hits[0],
    card = present(site.titles.find((title) => title.id === page.title));
  const from = Math.max(start - 24, 0),
    to = end + 48;
  const excerpt = `${from ? "…" : ""}${page.chars.slice(from, to).join("")}${to < page.chars.length ? "…" : ""}`;
  return el(
    "a.hit",
    { href: link(["read", page.title, page.unit, page.pageName], { q: query }) },
    el("img", { src: `${page.folder}/${page.index}/thumb.jpg`, alt: "", loading: "lazy" }),
    el(
      "div",
      {},
      el("h3", {}, card.title),
      el("small", {}, [page.name, page.label, `${page.hits.length} 处`].filter(Boolean).join(" · ")),
      el("p", {}, withMarks(excerpt, words)),
    ),
  );
}
