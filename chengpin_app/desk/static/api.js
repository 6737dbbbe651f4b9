// Talking to the server. Addresses are relative to the job's page.

export class Refused extends Error {
  /** @param {string} message @param {number} [status] 0 where no answer came. */
  constructor(message, status = 400, id = "") {
    super(message);
    this.status = status;
    this.id = id;
  }
}

/**
 * What a caught error says.
 * @param {unknown} error
 */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {string} path @param {RequestInit} [options] */
async function request(path, options) {
  const cut = () => {
    throw new Refused("连不上校对台的服务器。请确认网络通畅、服务器还在运行。", 0);
  };
  const response = await fetch(`api/${path}`, options).catch(cut);
  const body = await response.json().catch(() => (response.ok ? cut() : null));
  if (response.ok) return body;
  throw new Refused(body?.message ?? `服务器出错（${response.status}）。请查看它的日志。`, response.status, body?.id);
}

/**
 * @template {keyof Gets} Path
 * @param {Path} path
 * @param {Record<string, string | number | null>} [query]
 * @returns {Promise<Gets[Path]>}
 */
export function get(path, query = {}) {
  const given = Object.entries(query).flatMap(([name, value]) => (value == null ? [] : [[name, String(value)]]));
  return request(given.length ? `${path}?${new URLSearchParams(given)}` : path);
}

/**
 * @template {keyof Posts} Path
 * @param {Path} path
 * @param {Posts[Path]["body"]} [body]
 * @returns {Promise<Posts[Path]["answer"]>}
 */
export const post = (path, body, seconds = 600) =>
  request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-Chengpin": "desk" },
    body: JSON.stringify(body ?? {}),
    signal: AbortSignal.timeout(1000 * seconds),
  });

/** @param {string} picture @param {Box} box */
export function piece(picture, box, longest = 1600) {
  const [left, top, right, bottom] = box.map(Math.round);
  return `${picture}&left=${left}&top=${top}&right=${right}&bottom=${bottom}&longest=${longest}`;
}
