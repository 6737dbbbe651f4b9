"use strict";
// Showing what the address names.

const queryBox = /** @type {HTMLInputElement} */ (document.getElementById("query"));
/** @type {View | undefined} */
let view;
/** What the view shows, and the shelf that it was made from, if it is a list. @type {ShownList | undefined} */
let shownList;
let latestAsked = 0;
const PROGRAM = thisScript().src;

/** @param {Place} place @returns {View | Promise<View>} */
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

function retryButton() {
  return button("重试", () => show({ afresh: true }), { class: "retry" });
}

/** @param {unknown} error @returns {View} */
function failureView(error) {
  return {
    element: el(
      "div.notice",
      {},
      el("p", {}, messageOf(error)),
      retryButton(),
      el("a.button", { href: wayBack("") }, "返回书架"),
    ),
  };
}

async function show({ afresh = false } = {}) {
  const asked = ++latestAsked,
    main = present(document.querySelector("main"));
  // An address that is stamped has been gone back to. So has any list that is reached from an open book.
  const returning = history.state?.seen || view instanceof Reading;
  if (shownList?.titles === site.titles && view) keepList(shownList.address, view, main.scrollTop, shownList.place);
  if (afresh) leftLists.clear();
  main.setAttribute("aria-busy", "true");
  /** @type {View} */
  let next;
  /** @type {Place | undefined} */
  let place;
  const kept = returning ? leftLists.get(location.hash || link([])) : undefined;
  try {
    if (!site.name) await loadShelf();
    else if (afresh) await loadShelf().catch(() => {}); // the shelf that we have is better than none
    if (afresh && isUpgraded()) return location.reload();
    place = currentPlace();
    queryBox.value = place.parameters.q ?? "";
    next = kept?.view ?? (await despiteRebuild(() => viewOf(present(place))));
  } catch (error) {
    place = undefined;
    next = failureView(error);
  }
  if (asked !== latestAsked) return;
  view?.stop?.();
  view = next;
  const address = location.hash || link([]);
  shownList = place && !(view instanceof Reading) ? { address, place, titles: site.titles } : undefined;
  history.replaceState({ seen: true }, "");
  document.body.classList.toggle("is-reading", view instanceof Reading);
  main.replaceChildren(view.element);
  main.removeAttribute("aria-busy");
  main.scrollTop = kept?.scroll ?? 0;
  present(document.getElementById("home")).textContent = site.name;
  document.title = [view.title, site.name].filter(Boolean).join(" · ");
  for (const chosen of main.querySelectorAll(".chips [aria-current]")) centreIn(present(chosen.parentElement), chosen);
  view.start?.();
}

/** Whether the site now has another release's scripts than these. */
function isUpgraded() {
  return Boolean(site.program) && !PROGRAM.includes(`/${site.program}/`);
}

addEventListener("hashchange", () => show());
addEventListener("unhandledrejection", ({ reason }) => {
  if (reason instanceof Unavailable && view instanceof Reading) view.offerRetry();
  else toast(messageOf(reason));
});
addEventListener("online", () => {
  if (document.querySelector("main .retry")) show({ afresh: true });
  for (const image of document.images) if (image.complete && !image.naturalWidth) image.setAttribute("src", image.src);
});
addEventListener(
  "keydown",
  (event) => {
    const typing = event.target === queryBox || event.ctrlKey || event.metaKey || event.altKey;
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
