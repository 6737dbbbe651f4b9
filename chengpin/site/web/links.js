"use strict";
// Addresses. People keep and cite them, so their form must not change.

function link(parts, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value || value === 0));
  return `#/${parts.map(encodeURIComponent).join("/")}${String(query) && `?${query}`}`;
}

function currentPlace() {
  const [, path, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  return { parts: path.split("/").map(decodeURIComponent), parameters: Object.fromEntries(new URLSearchParams(query)) };
}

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
