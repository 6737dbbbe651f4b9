"use strict";
// What is drawn over a scan: the outlines of articles, and the hits of a search.

/** @param {Point[]} points */
function boxAround(points) {
  const xs = points.map(([x]) => x),
    ys = points.map(([, y]) => y);
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** @param {Article} article @param {number} page */
function outlinesOn(article, page) {
  return article.regions.filter(([index]) => index === page).map(([, polygon]) => polygon);
}

/**
 * The largest lie lowest, so that one inside another can be touched.
 * @param {SVGElement} layer
 * @param {Unit} unit
 * @param {number} page
 */
function drawArticles(layer, unit, page) {
  const drawn = unit.articles.flatMap((article, number) => {
    const polygons = outlinesOn(article, page);
    if (!polygons.length) return [];
    const [left, top, right, bottom] = boxAround(polygons.flat());
    const shapes = polygons.map((polygon) => svg("polygon", { points: polygon.join(" ") }));
    const group = svg("g", { class: "article", "data-article": number }, svg("title", {}, article.title), shapes);
    return [{ group, area: (right - left) * (bottom - top) }];
  });
  layer.append(...drawn.sort((one, other) => other.area - one.area).map(({ group }) => group));
}

/**
 * Returns the box of the first character marked, if there is one.
 * @param {SVGElement} layer
 * @param {Unit} unit
 * @param {number} page
 * @param {string[]} words
 */
async function drawHits(layer, unit, page, words) {
  const hits = findWords([...(await load(`${unit.folder}/${page}/text.js`)).text], words);
  if (!hits.length) return null;
  const edges = await load(`${unit.folder}/${page}/boxes.js`),
    boxes = [];
  for (const { start, end } of hits) {
    for (let index = start; index < end; index++) boxes.push(edges.slice(4 * index, 4 * index + 4));
  }
  layer.append(
    svg(
      "g",
      { class: "found" },
      boxes.map(([x, y, right, bottom]) => svg("rect", { x, y, width: right - x, height: bottom - y })),
    ),
  );
  return boxes[0];
}
