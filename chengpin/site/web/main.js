"use strict";
// Showing what the address names.

const queryBox = /** @type {HTMLInputElement} */ (document.getElementById("query"));
/** @type {View | undefined} */
let view;
let latestAsked = 0;

/** @param {{ parts: string[], parameters: LinkParameters }} place @returns {View | Promise<View>} */
function viewOf({ parts: [kind, ...rest], parameters }) {
  if (kind === "read") return readingView(rest, parameters);
  if (kind === "calendar") return calendarView(rest[0], parameters);
  return kind === "search" ? resultsView(parameters) : shelfView(parameters);
}

/** @param {unknown} error */
function messageOf(error) {
  if (error instanceof Unavailable) return error.message;
  if (error instanceof URIError) return "这个链接不完整。";
  console.error(error);
  return "页面出了问题。";
}

/** @param {unknown} error @returns {View} */
function failureView(error) {
  return {
    element: el(
      "div.notice",
      {},
      el("p", {}, messageOf(error)),
      button("重试", () => show({ afresh: true })),
      el("a.button", { href: link([]) }, "返回书架"),
    ),
  };
}

async function show({ afresh = false } = {}) {
  const asked = ++latestAsked,
    main = present(document.querySelector("main"));
  main.setAttribute("aria-busy", "true");
  /** @type {View} */
  let next;
  try {
    if (!site.name) await loadShelf();
    else if (afresh) await loadShelf().catch(() => {}); // the shelf that we have is better than none
    const place = currentPlace();
    queryBox.value = place.parameters.q ?? "";
    next = await viewOf(place);
  } catch (error) {
    next = failureView(error);
  }
  if (asked !== latestAsked) return;
  view?.stop?.();
  view = next;
  main.replaceChildren(view.element);
  main.removeAttribute("aria-busy");
  main.scrollTop = 0;
  present(document.getElementById("home")).textContent = site.name;
  document.title = [view.title, site.name].filter(Boolean).join(" · ");
  for (const chosen of main.querySelectorAll(".chips [aria-current]")) centreIn(present(chosen.parentElement), chosen);
  view.start?.();
}

addEventListener("hashchange", () => show());
addEventListener("unhandledrejection", ({ reason }) => toast(messageOf(reason)));
addEventListener(
  "keydown",
  (event) => {
    const typing = event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey;
    if (!typing && view?.key?.(event)) event.preventDefault();
  },
  true,
);

if (isKiosk) {
  loadZoom(); // a kiosk stays open across upgrades, which delete this release's scripts
  startKiosk(queryBox, () => {
    history.replaceState(null, "", link([]));
    show({ afresh: true }); // which also brings in what was published overnight
  });
}
present(queryBox.form).addEventListener("submit", (event) => {
  event.preventDefault();
  queryBox.blur();
  if (queryBox.value.trim()) location.hash = link(["search"], { q: queryBox.value.trim() });
});
show();
