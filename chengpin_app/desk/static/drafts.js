// Typing that is under way. It is kept at each key, and is back in its field after a reload.

import { announce } from "./outbox.js";
import { me } from "./person.js";
import { Shelf } from "./shelf.js";

/** @type {Shelf<Draft>} */
const shelf = new Shelf("draft");

export const drafts = () => shelf.entries().filter(([, draft]) => draft.who === me.name);

/** @param {string} link The view in which they were typed. */
export const draftsAt = (link) => drafts().filter(([, draft]) => draft.link === link);

/** @param {string} key @param {Omit<Draft, "who">} draft */
export function keepDraft(key, draft) {
  shelf.put(key, { ...draft, who: me.name });
  announce();
}

/** @param {string} key */
export function dropDraft(key) {
  shelf.drop(key);
  announce();
}
