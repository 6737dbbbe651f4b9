// Talking to the server. Addresses are relative to the job's page.

export class Refused extends Error {}

async function request(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Refused("连不上校对台的服务器。请确认它还在运行，再试一次。");
  });
  const body = await response.json().catch(() => null);
  if (!response.ok) throw new Refused(body?.message ?? `服务器出错（${response.status}）。请查看它的日志。`);
  return body;
}

export function get(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  return request(given.length ? `${path}?${new URLSearchParams(given)}` : path);
}

export const post = (path, body = {}) =>
  request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-Chengpin": "desk" },
    body: JSON.stringify(body),
  });

export function piece(picture, box, longest = 1600) {
  const [left, top, right, bottom] = box.map(Math.round);
  return `${picture}&${new URLSearchParams({ left, top, right, bottom, longest })}`;
}
