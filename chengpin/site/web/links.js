"use strict";
// Addresses. People keep and cite them, so their form must not change.

/** @param {string[]} parts @param {Record<string, string | number | undefined>} [parameters] */
function link(parts, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value || value === 0);
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return `#/${parts.map(encodeURIComponent).join("/")}${String(query) && `?${query}`}`;
}

/** @returns {Place} */
function currentPlace() {
  const [, path, query] = present(location.hash.match(/^#?\/?([^?]*)\??(.*)$/));
  return { parts: path.split("/").map(decodeURIComponent), parameters: Object.fromEntries(new URLSearchParams(query)) };
}

/** @param {Card} card */
function titleLink(card) {
  return link([card.kind === "newspaper" ? "calendar" : "read", card.id]);
}

async function copyLink() {
  const address = location.href;
  try {
    await navigator.clipboard.writeText(address);
    toast("本页的链接已复制");
  } catch {
    prompt("本页的链接", address); // plain http has no clipboard
  }
}
