"use strict";
// A newspaper's calendar. An issue's id is its date, YYYYMMDD.

/** @param {string} id @param {LinkParameters} parameters @returns {Promise<View>} */
async function calendarView(id, parameters) {
  const { card, abstract, units } = await loadTitle(id);
  const months = [...new Set(units.map((unit) => unit.id.slice(0, 6)))];
  const month = months.find((each) => each === parameters.month) ?? months[0],
    year = month.slice(0, 4);
  /** @param {string | undefined} wanted */
  const to = (wanted) => link(["calendar", id], { month: wanted });
  const years = [...new Set(months.map((each) => each.slice(0, 4)))].map((each) =>
    chip(`${each} 年`, to(months.find((other) => other.startsWith(each))), each === year),
  );
  const ofYear = Array.from({ length: 12 }, (_, index) => {
    const each = year + String(index + 1).padStart(2, "0"),
      label = `${index + 1} 月`;
    return months.includes(each) ? chip(label, to(each), each === month) : el("span.button.chip.absent", {}, label);
  });
  return {
    title: card.title,
    element: el(
      "div.sheet.paper",
      {},
      el(
        "aside",
        {},
        el("img", { src: card.cover, alt: "" }),
        el("div", {}, el("h1", {}, card.title), factsOf(card), el("p", {}, abstract)),
      ),
      el("section", {}, chipRow("年份", years), chipRow("月份", ofYear), monthGrid(id, month, units)),
    ),
  };
}

/** @param {string} id @param {string} month @param {ListedUnit[]} issues */
function monthGrid(id, month, issues) {
  const year = Number(month.slice(0, 4)),
    number = Number(month.slice(4));
  const blanks = (new Date(Date.UTC(year, number - 1, 1)).getUTCDay() + 6) % 7;
  const days = Array.from({ length: new Date(Date.UTC(year, number, 0)).getUTCDate() }, (_, index) => {
    const day = el("b", {}, String(index + 1));
    const issue = issues.find((each) => each.id === month + String(index + 1).padStart(2, "0"));
    if (!issue) return el("div.day", {}, day);
    return el(
      "a.day",
      { href: link(["read", id, issue.id]), "aria-label": `${issue.name} ${issue.number}` },
      el("img", { src: `${issue.folder}/0/thumb.jpg`, alt: "", loading: "lazy" }),
      day,
      el("small", {}, issue.number || `${issue.pages} 版`),
    );
  });
  days[0].style.gridColumnStart = String(blanks + 1);
  return el(
    "div.month",
    {},
    [..."一二三四五六日"].map((name) => el("span", {}, name)),
    days,
  );
}
