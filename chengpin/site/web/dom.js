"use strict";
// Making elements. Text from a delivery only ever becomes a text node.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

/** `tag` may carry classes, as in "a.card.large". */
function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  return filled(document.createElement(name), { class: classes.join(" ") || null, ...attributes }, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, label);
}

function chip(label, href, chosen) {
  return el("a.button.chip", { href, "aria-current": chosen && "true" }, label);
}

function chipRow(name, chips) {
  return el("nav.chips", { "aria-label": name }, el("span", {}, name), el("div", {}, chips));
}

/** Brings a child to the middle of its scrolling parent, and scrolls nothing else. */
function centreIn(parent, child, behavior = "auto") {
  const outer = parent.getBoundingClientRect(), inner = child.getBoundingClientRect();
  parent.scrollBy({
    left: inner.left + inner.width / 2 - outer.left - outer.width / 2,
    top: inner.top + inner.height / 2 - outer.top - outer.height / 2,
    behavior,
  });
}

let toastTimer;
function toast(message, seconds = 3) {
  const note = document.getElementById("toast");
  note.textContent = message;
  note.hidden = !message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (note.hidden = true), seconds * 1000);
}
