"use strict";
// The kiosk's pinyin keyboard. It offers only characters that the collection has.

const KEY_ROWS = ["1234567890", "qwertyuiop", "asdfghjkl", "zxcvbnm"];

class Keyboard {
  /** Each syllable's characters. @type {Record<string, string>} */
  syllables = {};

  /** @param {HTMLInputElement} input */
  constructor(input) {
    const form = present(input.form);
    this.input = input;
    this.spelt = "";
    this.candidates = el("div.candidates");
    const rows = KEY_ROWS.map((row) =>
      el(
        "div.keys",
        {},
        [...row].map((key) => button(key, () => this.press(key))),
      ),
    );
    rows[3].append(button("退格", () => this.erase(), { class: "wide" }));
    this.element = el(
      "div.keyboard",
      { hidden: "", role: "group", "aria-label": "屏幕键盘" },
      this.candidates,
      rows,
      el(
        "div.keys",
        {},
        button("收起", () => this.hide(), { class: "wide" }),
        button("清空", () => this.write("", ""), { class: "wide" }),
        button("空格", () => this.space(), { class: "wide space" }),
        button("检索", () => form.requestSubmit(), { class: "wide primary" }),
      ),
    );
    input.inputMode = "none";
    input.addEventListener("click", () => this.show());
    // Letters that were never turned into characters are searched for as they are.
    form.addEventListener("submit", () => this.write(input.value + this.spelt, ""), true);
    form.addEventListener("submit", () => this.hide());
    addEventListener("hashchange", () => this.hide());
    document.body.append(this.element);
  }

  async show() {
    this.element.hidden = false;
    this.write(this.input.value, "");
    this.syllables = await despiteRebuild(() => load(`${site.search}/keyboard.js`));
    this.write(this.input.value, this.spelt);
  }

  hide() {
    this.element.hidden = true;
    this.spelt = "";
  }

  /** @param {string} key */
  press(key) {
    if (/\d/.test(key)) this.write(this.input.value + this.spelt + key, "");
    else this.write(this.input.value, this.spelt + key);
  }

  erase() {
    if (this.spelt) this.write(this.input.value, this.spelt.slice(0, -1));
    else this.write([...this.input.value].slice(0, -1).join(""), "");
  }

  space() {
    if (this.spelt) {
      const [letters, first] = this.candidates.querySelectorAll("button");
      (first ?? letters).click();
    } else this.write(`${this.input.value} `, "");
  }

  /** @param {string} value @param {string} spelt */
  write(value, spelt) {
    this.input.value = value;
    this.spelt = spelt;
    const offers = this.offers().map(([char, used]) =>
      button(char, () => this.write(this.input.value + char, spelt.slice(used))),
    );
    const letters = button(spelt, () => this.write(this.input.value + spelt, ""), { class: "spelt" });
    this.candidates.replaceChildren(...(spelt ? [letters, ...offers] : [el("span", {}, "输入拼音，再点选汉字")]));
    this.candidates.scrollLeft = 0;
  }

  /** [character, letters used]: of the syllable itself, of those that it begins, then of those that begin it. */
  offers() {
    if (!this.spelt) return [];
    const { spelt, syllables } = this,
      all = Object.keys(syllables);
    /** @type {Map<string, number>} */
    const offers = new Map();
    const longer = all.filter((each) => each.startsWith(spelt)).sort((one, other) => one.length - other.length);
    const shorter = all.filter((each) => spelt.startsWith(each)).sort((one, other) => other.length - one.length);
    for (const syllable of [...longer, ...shorter]) {
      for (const char of syllables[syllable]) if (!offers.has(char)) offers.set(char, syllable.length);
    }
    return [...offers].slice(0, 300);
  }
}
