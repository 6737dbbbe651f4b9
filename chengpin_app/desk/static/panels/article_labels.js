// The labels of one article. The fields are made once, and the server's word never replaces what a person has typed.

import { button, composing, h, present } from "../dom.js";
import { dropDraft, keepDraft } from "../drafts.js";
import { randomId } from "../person.js";

/** @type {Record<keyof Labels, string>} */
const TITLES = {
  column: "栏目",
  kicker: "引题",
  title: "标题",
  subtitle: "副题",
  authors: "作者",
  goes_on: "下转",
  comes_from: "上接",
  is_picture: "独立的图片",
  dropped: "不标引（广告、报头等）",
};
/** @type {Record<string, string>} */
const HINTS = { authors: "几位作者用分号隔开", goes_on: "版次，如 4", comes_from: "版次，如 1" };
const NAMES = /** @type {(keyof Labels)[]} */ (Object.keys(TITLES));
const FLAGS = ["is_picture", "dropped"];
const OF_PICTURES = ["title", "authors", ...FLAGS];

/** @param {number} index @param {PanelContext["act"]} act @param {[string, Draft]} [draft] */
export function labelsForm(index, act, draft) {
  const key = draft?.[0] ?? randomId();
  const inputs = Object.fromEntries(
    NAMES.map((name) => [name, h("input", FLAGS.includes(name) ? { type: "checkbox", onchange: submit } : null)]),
  );
  /** What the server has, or has been sent. @type {Draft["fields"]} */
  const agreed = {};
  /** How often each field is on its way. @type {Record<string, number>} */
  const sending = Object.fromEntries(NAMES.map((name) => [name, 0]));
  /** @type {Pick<Draft, "number" | "seen" | "box"> | null} */
  let place = null;
  /** What was refused is not sent again until it is changed or asked for. */
  let refused = "";

  /** @param {string} name */
  const read = (name) => (FLAGS.includes(name) ? inputs[name].checked : inputs[name].value.trim());
  /** @param {string} name @param {string | boolean} value */
  function write(name, value) {
    if (typeof value === "boolean") inputs[name].checked = value;
    else if (read(name) !== value) inputs[name].value = value;
  }
  const typed = () =>
    Object.fromEntries(NAMES.filter((name) => read(name) !== agreed[name]).map((name) => [name, read(name)]));

  function note() {
    const fields = typed();
    for (const name of NAMES) {
      const unused = inputs.is_picture.checked && !OF_PICTURES.includes(name);
      inputs[name].disabled = unused && !(name in fields);
      inputs[name].placeholder = unused ? "图片不交付此项" : (HINTS[name] ?? "");
      inputs[name].classList.toggle("dirty", name in fields);
    }
    if (!Object.keys(fields).length) return dropDraft(key);
    keepDraft(key, {
      link: `#/page/${index + 1}/structure`,
      label: `第 ${index + 1} 页的篇目`,
      ...present(place),
      fields,
    });
  }

  async function submit() {
    const [fields, before] = [typed(), { ...agreed }];
    const names = NAMES.filter((name) => name in fields);
    if (!names.length || refused === JSON.stringify(fields)) return;
    const { number, seen } = present(place);
    const authors = inputs.authors.value.split(/[;；、,，]/).map((one) => one.trim());
    const labels = "authors" in fields ? { ...fields, authors: authors.filter(Boolean) } : fields;
    const words = names.map((name) => TITLES[name] + (FLAGS.includes(name) ? "" : `“${fields[name]}”`));
    const saving = act({ kind: "label-article", article: number, labels }, seen, `的${words.join("、")}`);
    Object.assign(agreed, fields);
    for (const name of names) sending[name] += 1;
    note();
    const saved = await saving;
    for (const name of names) {
      sending[name] -= 1;
      if (!saved && agreed[name] === fields[name]) agreed[name] = before[name];
    }
    refused = saved ? "" : JSON.stringify(typed());
    if (element.isConnected) note();
  }

  function insist() {
    refused = "";
    submit();
  }

  /** @param {Article} article @param {number} number @param {Seen} seen */
  function show(article, number, seen) {
    const busy = place ? typed() : {};
    // Typing stays with the page that it began on, so that another person's change meanwhile is noticed.
    if (!Object.keys(busy).length || refused) place = { number, seen, box: article.title_box };
    for (const name of NAMES.filter((own) => !sending[own])) {
      agreed[name] = name === "authors" ? article.authors.join("；") : article[name];
      if (!(name in busy)) write(name, agreed[name]);
    }
    for (const [name, value] of Object.entries(draft?.[1].fields ?? {})) write(name, value);
    draft = undefined;
    note();
  }

  /** @type {HTMLElement} */
  const element = h(
    "div",
    {
      class: "labels",
      "data-draft": key,
      oninput: note,
      onkeydown: (event) => event.key === "Enter" && !event.ctrlKey && !composing(event) && insist(),
    },
    NAMES.filter((name) => !FLAGS.includes(name)).map((name) =>
      h("label", { class: name }, h("span", null, TITLES[name]), inputs[name]),
    ),
    h(
      "div",
      { class: "row" },
      NAMES.filter((name) => FLAGS.includes(name)).map((name) => h("label", null, inputs[name], TITLES[name])),
      h("span", { class: "grow" }),
      button("保存", insist, { class: "primary" }),
    ),
  );
  // Leaving for another field of the form, or for another window, is not the end of it.
  element.addEventListener("focusout", ({ target, relatedTarget: next }) => {
    if (document.activeElement !== target && !(next instanceof Node && element.contains(next))) submit();
  });
  return { element, show, submit };
}
