"use strict";
// Making elements. Text from a delivery only ever becomes a text node.

/**
 * For what cannot be missing, such as a part of the page's own HTML.
 * @template T
 * @param {T | null | undefined} value
 */
function present(value) {
  if (value == null) throw new TypeError("A value that must be there is missing.");
  return value;
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  element.append(...children.flat().flatMap((child) => child || []));
  return element;
}

/**
 * `tag` may carry classes, as in "a.card.large".
 * @template {string} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Child | Child[])} children
 */
function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = /** @type {ElementOf<Tag>} */ (document.createElement(name));
  return filled(element, { class: classes.join(" ") || null, ...attributes }, children);
}

/** @param {keyof SVGElementTagNameMap} tag @param {Attributes} [attributes] @param {...(Child | Child[])} children */
function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} label @param {() => unknown} onclick @param {Attributes} [attributes] */
function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", onclick, ...attributes }, label);
}

/** @param {string} label @param {string} href @param {boolean} [chosen] */
function chip(label, href, chosen) {
  return el("a.button.chip", { href, "aria-current": chosen && "true" }, label);
}

/** @param {string} name @param {Child[]} chips */
function chipRow(name, chips) {
  return el("nav.chips", { "aria-label": name }, el("span", {}, name), el("div", {}, chips));
}

/**
 * Brings a child to the middle of its scrolling parent, and scrolls nothing else.
 * @param {Element} parent
 * @param {Element} child
 * @param {ScrollBehavior} [behavior]
 */
function centreIn(parent, child, behavior = "auto") {
  const outer = parent.getBoundingClientRect(),
    inner = child.getBoundingClientRect();
  parent.scrollBy({
    left: inner.left + inner.width / 2 - outer.left - outer.width / 2,
    top: inner.top + inner.height / 2 - outer.top - outer.height / 2,
    behavior,
  });
}

let toastTimer = 0;

/** @param {string} message */
function toast(message, seconds = 3) {
  const note = present(document.getElementById("toast"));
  note.textContent = message;
  note.hidden = !message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => {
    note.hidden = true;
  }, seconds * 1000);
}
