// Building elements. Strings only ever become text nodes, so nothing from a scan or a person is read as HTML.

/**
 * For what cannot be missing, such as a part of the page's own HTML.
 * @template T
 * @param {T | null | undefined} value
 */
export function present(value) {
  if (value == null) throw new TypeError("A value that must be there is missing.");
  return value;
}

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element
 * @param {Attributes | null | undefined} attributes
 * @param {Child} children
 */
function dress(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, children);
}

/** @param {Child} child @returns {(Node | string)[]} */
const nodesOf = (child) => (Array.isArray(child) ? child.flatMap(nodesOf) : child ? [child] : []);

/**
 * @template {Element} E
 * @param {E} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...nodesOf(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes | null} [attributes]
 * @param {...Child} children
 */
export const h = (tag, attributes, ...children) => dress(document.createElement(tag), attributes, children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes | null} [attributes]
 * @param {...Child} children
 */
export const svg = (tag, attributes, ...children) =>
  dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {Child} label @param {() => unknown} onclick @param {Attributes} [attributes] */
export const button = (label, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, label);

/** @param {string | number} name */
export const key = (name) => h("kbd", null, String(name));

/** @param {Record<string, unknown>} flags */
export const classes = (flags) =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .join(" ");

/**
 * @template Thing
 * @template Key
 * @param {Thing[]} things
 * @param {(thing: Thing) => Key} keyOf
 */
export function grouped(things, keyOf) {
  /** @type {Map<Key, Thing[]>} */
  const groups = new Map();
  for (const thing of things) groups.set(keyOf(thing), [...(groups.get(keyOf(thing)) ?? []), thing]);
  return groups;
}

/** @param {number} value */
export const number = (value) => value.toLocaleString("zh-CN");

/** @param {string} iso */
export const time = (iso) => new Date(iso).toLocaleString("zh-CN", { dateStyle: "short", timeStyle: "short" });

/** @param {string[] | null} heads @param {Child[][]} rows */
export const table = (heads, rows) =>
  h(
    "table",
    null,
    heads &&
      h(
        "tr",
        null,
        heads.map((head) => h("th", null, head)),
      ),
    rows.map((cells) =>
      h(
        "tr",
        null,
        cells.map((cell) => h("td", null, cell)),
      ),
    ),
  );

/**
 * Whether a key belongs to an input method. Safari ends the composition first, and then marks the key with 229.
 * @param {KeyboardEvent} event
 */
export const composing = (event) => event.isComposing || event.keyCode === 229;

/** By how many of a grid's cells an arrow key moves. @param {KeyboardEvent} event @param {Element} grid */
export function arrowStep(event, grid) {
  const columns = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
  return { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
}

/** @param {Event} event @param {string} selector */
export const isOn = (event, selector) => event.target instanceof Element && event.target.matches(selector);

/** @param {Event} event */
export const typingIn = (event) => isOn(event, "input, select, textarea, [contenteditable], dialog *");

/** Takes the focus from whatever has it, so that a field that is being edited is saved. */
export function leaveField() {
  const active = document.activeElement;
  if (active instanceof HTMLElement || active instanceof SVGElement) active.blur();
}

/** Open until it is closed, and then gone. @param {Attributes | null} attributes @param {...Child} children */
export function modal(attributes, ...children) {
  const dialog = h("dialog", attributes, children);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Asks for one line of text. Gives null if the person thinks better of it.
 * @param {string} question
 * @param {{ value?: string, hint?: Child, optional?: boolean, maxlength?: number }} [options]
 * @returns {Promise<string | null>}
 */
export function ask(question, { value = "", hint = "", optional = false, maxlength = 1000 } = {}) {
  const input = h("input", { value, maxlength, "aria-label": question });
  const answer = () => (optional || input.value.trim()) && dialog.close("yes");
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || composing(event)) return;
    event.preventDefault();
    answer();
  });
  /** @type {HTMLDialogElement} */
  const dialog = modal(
    null,
    h("h2", null, question),
    hint && h("p", { class: "quiet" }, hint),
    input,
    h(
      "div",
      { class: "row end" },
      button("取消", () => dialog.close()),
      button("确定", answer, { class: "primary" }),
    ),
  );
  input.select();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes" ? input.value.trim() : null)),
  );
}

/** @type {number | undefined} */
let fading;

/** @param {string} text */
export function toast(text) {
  const element = fill(present(document.getElementById("toast")), text);
  element.classList.add("shown");
  clearTimeout(fading);
  fading = setTimeout(() => element.classList.remove("shown"), 2500);
}

/**
 * Stays until it is dismissed: a fast proofreader is several characters on when a refusal arrives.
 * @param {...Child} content
 */
export function warn(...content) {
  /** @type {HTMLElement} */
  const line = h(
    "p",
    null,
    h("span", { class: "grow" }, content),
    button("知道了", () => line.remove()),
  );
  const alerts = present(document.getElementById("alerts"));
  [...alerts.children].find((old) => old.textContent === line.textContent)?.remove();
  alerts.append(line);
}
