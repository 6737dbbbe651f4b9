// Building elements. Strings only ever become text nodes, so nothing from a scan or a person is read as HTML.

function dress(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false && child !== ""));
  return element;
}

export const h = (tag, attributes, ...children) => dress(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (label, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, label);

export const key = (name) => h("kbd", null, name);

export const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");

export function grouped(things, keyOf) {
  const groups = new Map();
  for (const thing of things) groups.set(keyOf(thing), [...(groups.get(keyOf(thing)) ?? []), thing]);
  return groups;
}

export const number = (value) => value.toLocaleString("zh-CN");

export const time = (iso) => new Date(iso).toLocaleString("zh-CN", { dateStyle: "short", timeStyle: "short" });

export const table = (heads, rows) =>
  h("table", null, heads && h("tr", null, heads.map((head) => h("th", null, head))),
    rows.map((cells) => h("tr", null, cells.map((cell) => h("td", null, cell)))));

/** Whether a key belongs to an input method. Safari ends the composition first, and then marks the key with 229. */
export const composing = (event) => event.isComposing || event.keyCode === 229;

export const typingIn = (event) => event.target.matches("input, select, textarea, [contenteditable], dialog *");

/** Asks for one line of text. Gives null if the person thinks better of it. */
export function ask(question, { value = "", hint = "", optional = false, maxlength = 1000 } = {}) {
  const input = h("input", { value, maxlength, "aria-label": question });
  const answer = () => (optional || input.value.trim()) && dialog.close("yes");
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || composing(event)) return;
    event.preventDefault();
    answer();
  });
  const dialog = h("dialog", null, h("h2", null, question), hint && h("p", { class: "quiet" }, hint), input,
    h("div", { class: "row end" }, button("取消", () => dialog.close()), button("确定", answer, { class: "primary" })));
  document.body.append(dialog);
  dialog.showModal();
  input.select();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes" ? input.value.trim() : null);
    }));
}

let fading;

export function toast(text) {
  const element = fill(document.getElementById("toast"), text);
  element.classList.add("shown");
  clearTimeout(fading);
  fading = setTimeout(() => element.classList.remove("shown"), 2500);
}

/** Stays until it is dismissed: a fast proofreader is several characters on when a refusal arrives. */
export function warn(...content) {
  const line = h("p", null, h("span", null, content), button("知道了", () => line.remove()));
  const alerts = document.getElementById("alerts");
  [...alerts.children].find((old) => old.textContent === line.textContent)?.remove();
  alerts.append(line);
}
