// Talking to the server. Addresses are relative to the job's page.

export class Refused extends Error {}

/**
 * What a caught error says.
 * @param {unknown} error
 */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {string} path @param {RequestInit} [options] */
async function request(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Refused("连不上校对台的服务器。请确认它还在运行，再试一次。");
  });
  const body = await response.json().catch(() => null);
  if (!response.ok) throw new Refused(body?.message ?? `服务器出错（${response.status}）。请查看它的日志。`);
  return body;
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
export const post = (path, body) =>
  request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-Chengpin": "desk" },
    body: JSON.stringify(body ?? {}),
  });

/** @param {string} picture @param {Box} box */
export function piece(picture, box, longest = 1600) {
  const [left, top, right, bottom] = box.map(Math.round);
  return `${picture}&left=${left}&top=${top}&right=${right}&bottom=${bottom}&longest=${longest}`;
}
