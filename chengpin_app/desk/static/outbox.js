// The one queue of everything that is to be saved. A letter is in the browser's storage before it is sent, and leaves
// only when the server has it or a person has read its refusal. The server knows a letter that comes twice by its token.

import { messageOf, post, Refused } from "./api.js";
import { knownName, me, randomId, tab, who } from "./person.js";
import { Shelf } from "./shelf.js";

const PATIENCE_SECONDS = 20;
const TRIES_AFTER_A_FAULT = 3;

/** Tells of "status" when anything below changes, and of "saved" with the server's answer. */
export const events = new EventTarget();
/** @type {Shelf<Letter>} */
const shelf = new Shelf("outbox");
/** @type {{ letter: Letter, settle?: (saved: Saved | null) => void }[]} */
const queue = [];
/** Why the first letter cannot be sent just now. @type {Refused | null} */
export let stalled = null;
let wake = () => {};
let latest = 0;

export const pending = () => queue.length;
export const announce = () => events.dispatchEvent(new Event("status"));

/** @param {Letter} letter */
const isMine = (letter) => !me.name || letter.who === me.name;
const stored = () => shelf.entries().map(([, letter]) => letter);
export const refused = () => stored().filter((letter) => letter.refusal && isMine(letter));
/** They wait until their writers log in at this browser. */
export const ofOthers = () => stored().filter((letter) => !isMine(letter));

/**
 * `answer` is null if it is refused.
 * @param {Pick<Letter, "path" | "body" | "label" | "link">} content
 */
export function send(content) {
  latest = Math.max(latest + 1, Date.now());
  const letter = { ...content, token: `${tab}:${randomId()}`, who: knownName(), at: latest };
  shelf.put(letter.token, letter);
  /** @type {Promise<Saved | null>} */
  const answer = new Promise((settle) => enqueue({ letter, settle }));
  return { token: letter.token, answer };
}

/** @param {Letter} letter */
export function discard(letter) {
  shelf.drop(letter.token);
  announce();
}

/** @param {Letter} letter */
export function sendAgain({ refusal: _, ...letter }) {
  shelf.put(letter.token, letter);
  enqueue({ letter });
}

/** Takes up what a reload or a closed tab has left. */
export function adopt(leastAge = 0) {
  const left = stored().filter((letter) => !letter.refusal && isMine(letter) && letter.at <= Date.now() - leastAge);
  for (const letter of left.sort((one, other) => one.at - other.at))
    if (!queue.some((own) => own.letter.token === letter.token)) enqueue({ letter });
  announce();
}

/** Resolves when all is sent, or cannot be for now. */
export const settled = () =>
  new Promise((resolve) => {
    const look = () =>
      !queue.length || stalled ? resolve(null) : events.addEventListener("status", look, { once: true });
    look();
  });

/** @param {(typeof queue)[number]} entry */
function enqueue(entry) {
  if (queue.push(entry) === 1) work();
  announce();
}

async function work() {
  const { letter, settle } = queue[0];
  // Another tab may have sent a letter that this one only adopted.
  const saved = await (settle || shelf.get(letter.token) ? deliver(letter) : null);
  stalled = null;
  queue.shift();
  if (queue.length) work();
  settle?.(saved);
  if (saved) events.dispatchEvent(new CustomEvent("saved", { detail: saved }));
  announce();
}

/** @param {Letter} letter */
async function deliver(letter) {
  for (let tries = 1, faults = 0; ; tries += 1) {
    try {
      letter.who ??= await who();
      const body = { ...letter.body, who: letter.who, token: letter.token };
      const saved = await post(letter.path, body, PATIENCE_SECONDS);
      shelf.drop(letter.token);
      return saved;
    } catch (error) {
      const fault = error instanceof Refused ? error : new Refused(messageOf(error));
      const passes = [0, 401, 408, 429].includes(fault.status) || fault.status > 500;
      if (!passes && (fault.status < 500 || ++faults >= TRIES_AFTER_A_FAULT)) {
        if (fault.id === "desk.no-change") shelf.drop(letter.token);
        else shelf.put(letter.token, { ...letter, refusal: { message: fault.message, status: fault.status } });
        return null;
      }
      stalled = fault;
      announce();
      await new Promise((resolve) => {
        wake = () => resolve(null);
        setTimeout(wake, Math.min(250 * 2 ** tries, 5000));
      });
    }
  }
}

for (const name of ["online", "focus"]) addEventListener(name, () => wake());
addEventListener("storage", announce);
setInterval(() => adopt(2000 * PATIENCE_SECONDS), 10_000);
