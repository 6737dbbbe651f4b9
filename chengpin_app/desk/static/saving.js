// Corrections go into the outbox while the proofreader goes on, and are undone from the last.

import { toast } from "./dom.js";
import { events, send } from "./outbox.js";

/**
 * This tab's acts that are not undone, by what `save` gave for each.
 * @type {Map<Promise<Saved[]>, { page: number, of: string }[]>}
 */
const acts = new Map();

/** @param {number} page @param {string} what */
const about = (page, what) => ({ link: `#/page/${page + 1}`, label: [`第 ${page + 1} 页`, what] });

/** @param {{ answer: Promise<Saved | null> }[]} letters */
const answers = async (letters) =>
  (await Promise.all(letters.map(({ answer }) => answer))).filter((saved) => saved !== null);

/**
 * One act. Gives the corrections saved, which are fewer if any was refused.
 * @param {...Change} changes
 */
export function save(...changes) {
  const letters = changes.map(({ page, label, ...body }) => ({
    page,
    ...send({ path: `pages/${page}/corrections`, body, ...about(page, label) }),
  }));
  const act = answers(letters);
  acts.set(
    act,
    letters.map(({ page, token }) => ({ page, of: token })),
  );
  act.then((saved) => saved.length || acts.delete(act));
  return act;
}

/**
 * Of corrections by their numbers, or of what `save` gave. Gives the undoings saved.
 * @param {CorrectionRef[] | Promise<Saved[]>} act
 */
export function undo(act) {
  const named = Array.isArray(act) ? act : (acts.get(act) ?? []);
  if (!Array.isArray(act)) acts.delete(act);
  return answers(
    [...named]
      .reverse()
      .map(({ page, ...body }) => send({ path: `pages/${page}/undo`, body, ...about(page, "的撤销") })),
  );
}

/** Tells of "undone", with the act. */
export async function undoLast() {
  const act = [...acts.keys()].at(-1);
  if (!act) return toast("没有可撤销的修改。更早的修改可在“记录”里撤销。");
  if (!(await undo(act)).length) return;
  toast(`已撤销：${(await act)[0]?.summary ?? ""}`);
  events.dispatchEvent(new CustomEvent("undone", { detail: act }));
}
