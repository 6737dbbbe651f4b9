// What the browser keeps of one job through a reload, a crash or a night.

/** @template Thing */
export class Shelf {
  #prefix;
  /** What there was no room for. @type {Map<string, string>} */
  #unstored = new Map();

  /** @param {string} name */
  constructor(name) {
    this.#prefix = `chengpin.${name}.${location.pathname}`;
  }

  /** @param {string} key @returns {Thing | null} */
  get(key) {
    return JSON.parse(this.#unstored.get(key) ?? localStorage.getItem(this.#prefix + key) ?? "null");
  }

  /** @param {string} key @param {Thing} thing */
  put(key, thing) {
    try {
      localStorage.setItem(this.#prefix + key, JSON.stringify(thing));
      this.#unstored.delete(key);
    } catch {
      this.#unstored.set(key, JSON.stringify(thing));
    }
  }

  /** @param {string} key */
  drop(key) {
    this.#unstored.delete(key);
    localStorage.removeItem(this.#prefix + key);
  }

  /** @returns {[key: string, thing: Thing][]} */
  entries() {
    const stored = Object.keys(localStorage).filter((key) => key.startsWith(this.#prefix));
    const keys = new Set([...stored.map((key) => key.slice(this.#prefix.length)), ...this.#unstored.keys()]);
    return [...keys].flatMap((key) => {
      const thing = this.get(key);
      return thing ? [[key, thing]] : [];
    });
  }
}
