// Talking to the server, and keeping the page's live parts fresh. The server renders everything.

// From /static/ this reaches the desk's own, both in a browser and in the source.
import { present } from "../../desk/static/dom.js";

export class Refused extends Error {}

export const HEADERS = { "X-Chengpin": "room" };
const main = present(document.querySelector("main"));

/**
 * @param {string} url
 * @param {object} body
 * @returns {Promise<RoomAnswer>}
 */
export async function post(url, body) {
  const headers = { ...HEADERS, "Content-Type": "application/json" };
  const response = await fetch(url, { method: "POST", headers, body: JSON.stringify(body) }).catch(() => {
    throw new Refused("连不上服务器。请检查网络，再试一次。");
  });
  const answer = await response.json().catch(() => null);
  if (!response.ok) throw new Refused(answer?.message ?? `服务器出错（${response.status}）。请管理员查看它的输出。`);
  return answer;
}

/** @param {Element} element @returns {element is FormField} */
export const isField = (element) => element.matches("input, select, textarea");

/** @param {FormField} field */
function isChanged(field) {
  if (!(field instanceof HTMLSelectElement)) return field.value !== field.defaultValue;
  return (
    field.selectedIndex !==
    Math.max(
      [...field.options].findIndex((option) => option.defaultSelected),
      0,
    )
  );
}

/** @param {Element} part */
export const changedIn = (part) => [...part.querySelectorAll("[name]")].filter(isField).filter(isChanged);

/**
 * A form's fields as JSON. Of those named `values.…` only the changed are sent, so that no one else's change is undone.
 * @param {Element} form
 */
export function fieldsOf(form) {
  /** @type {Record<string, string>} */
  const values = {};
  /** @type {Record<string, unknown>} */
  const body = { values };
  for (const field of [...form.querySelectorAll("[name]")].filter(isField)) {
    if (field instanceof HTMLInputElement && field.type === "checkbox") body[field.name] = field.checked;
    else if (!field.name.startsWith("values.")) body[field.name] = field.value;
    else if (isChanged(field)) values[field.name.slice("values.".length)] = field.value;
  }
  return body;
}

/** As the server last sent them, since the reader may have unfolded something since. */
const served = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));
let [timer, asked] = [0, 0];

/**
 * Replaces the live parts that have changed, but none in which something is typed, other than in `saved`.
 * @param {Element} [saved]
 */
export async function refresh(saved) {
  clearTimeout(timer);
  const [mine, began] = [++asked, performance.now()];
  const response = await fetch(location.href).catch(() => null);
  const text = response?.ok ? await response.text().catch(() => "") : "";
  if (mine !== asked) return;
  const fresh = new DOMParser().parseFromString(text, "text/html");
  for (const part of fresh.querySelectorAll("[data-live]")) {
    const old = document.getElementById(part.id);
    if (!old || served.get(part.id) === part.outerHTML) continue;
    const typed = changedIn(old).filter((field) => !saved?.contains(field));
    const focused = [...old.querySelectorAll(":focus")].some(isField);
    if (!(saved && old.contains(saved)) && (typed.length || focused)) continue;
    served.set(part.id, part.outerHTML);
    old.replaceWith(part);
  }
  main.dataset.poll = fresh.querySelector("main")?.dataset.poll ?? main.dataset.poll;
  poll(performance.now() - began);
}

/** A large job takes the server a while, and is then asked less often. @param {number} took */
export function poll(took = 0) {
  const wait = Math.max(1000 * Number(main.dataset.poll), 4 * took);
  if (Number(main.dataset.poll)) timer = setTimeout(() => (document.hidden ? poll() : refresh()), wait);
}
