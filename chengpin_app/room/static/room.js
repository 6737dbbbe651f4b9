// Gives the pages' data- attributes their effect: buttons and forms that post, cells that save, and places to drop on.

import { ask, composing, present, toast, warn } from "../../desk/static/dom.js";
import { chooseFiles, droppedFiles } from "./dropped.js";
import { changedIn, fieldsOf, poll, post, Refused, refresh } from "./page.js";
import { upload } from "./uploading.js";

const target = /** @type {HTMLElement | null} */ (document.querySelector("[data-announce]"));
let [saving, leaving] = [Promise.resolve(), false];

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refused)) return;
  event.preventDefault();
  warn(event.reason.message);
});

addEventListener("beforeunload", (event) => {
  const forms = [...document.querySelectorAll("form.sheet[data-post]")];
  if (!leaving && (document.querySelector(".unsaved") || forms.flatMap(changedIn).length)) event.preventDefault();
});

/** @param {HTMLElement} source @param {object} fields @param {HTMLButtonElement | null} button */
async function act(source, fields, button) {
  if (button) button.disabled = true;
  try {
    await saving;
    const answer = await post(present(source.dataset.post), { ...JSON.parse(source.dataset.body ?? "{}"), ...fields });
    present(document.getElementById("alerts")).replaceChildren();
    leaving = Boolean(answer.go || answer.reload);
    if (answer.go) location.assign(answer.go);
    else if (answer.reload) location.reload();
    else await refresh(source);
    if (answer.said) toast(answer.said);
  } finally {
    if (button) button.disabled = false;
  }
}

addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  if (form instanceof HTMLFormElement && form.dataset.post)
    act(form, fieldsOf(form), form.querySelector("button.primary"));
});

addEventListener("click", async (event) => {
  const button = event.target instanceof Element ? event.target.closest("button") : null;
  if (!button) return;
  const { pick, how = "drop", at = "", post: url, confirm: question, ask: wanted, answer = "", hint } = button.dataset;
  if (pick && target) {
    await upload(target, await chooseFiles({ folder: pick === "folder", several: how !== "replace" }), { how, at });
  } else if (url && wanted) {
    const typed = await ask(wanted, { value: answer, hint });
    if (typed) await act(button, { answer: typed }, button);
  } else if (url && (!question || confirm(question))) {
    const form = button.dataset.with && document.querySelector(button.dataset.with);
    await act(button, form ? fieldsOf(form) : {}, button);
  }
});

// The cells of a list are saved one after another, each against the text that it had.
addEventListener("change", ({ target: cell }) => {
  const grid = cell instanceof HTMLTextAreaElement && cell.closest("table[data-cells]");
  if (!(grid instanceof HTMLElement && cell instanceof HTMLTextAreaElement)) return;
  cell.classList.add("unsaved");
  const own = saving.then(async () => {
    const [text, { row, column }] = [cell.value, cell.dataset];
    const place = JSON.parse(present(grid.dataset.body));
    await post(present(grid.dataset.cells), { ...place, row, column, text, was: cell.defaultValue });
    cell.defaultValue = text;
    cell.classList.remove("unsaved");
    toast("已保存。");
    refresh();
  });
  saving = own.catch((error) => warn(error.message));
});

// What was typed before this script had loaded would never be saved, so cells are served read-only.
for (const cell of document.querySelectorAll("table[data-cells] textarea")) cell.removeAttribute("readonly");

addEventListener("keydown", (event) => {
  const cell = event.target;
  const isOneLine = cell instanceof HTMLTextAreaElement && cell.rows === 1;
  if (!isOneLine || event.key !== "Enter" || event.shiftKey || composing(event)) return;
  event.preventDefault();
  if (cell.form) cell.form.requestSubmit();
  else cell.blur();
});

for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(name, async (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault(); // or the browser would leave the page to show the file
    document.body.classList.toggle("dragging", name === "dragover" && target !== null);
    if (name !== "drop") return;
    if (!target) throw new Refused("请先新建或打开一个任务，再把文件拖到它的页面上。");
    const chosen = await droppedFiles(event.dataTransfer).catch(() => {
      throw new Refused("读不到拖入的某个文件，它的路径也许太长。请把文件夹移到浅一些的位置，再拖入一次。");
    });
    await upload(target, chosen);
  });
}

// An address may name a field, which may be folded away.
const wanted = decodeURIComponent(location.hash.slice(1));
const named = wanted && (document.getElementsByName(`values.${wanted}`)[0] ?? document.querySelector("#text:target"));
if (named instanceof HTMLElement) {
  named.closest("details")?.setAttribute("open", "");
  named.focus();
}

poll();
