// The venue's public HTTP API. The token lasts as long as the tab, and travels only in a header.

const TOKEN = "oxsim-token";
const PATIENCE_MS = 15_000;

export class Unreachable extends Error {}
export class Unauthorized extends Error {}

/** The venue's time spent on this tab's reads, in milliseconds, as its Server-Timing headers tell. */
export const meter = { spent: 0 };

export const token = () => sessionStorage.getItem(TOKEN);
export const setToken = (value) => sessionStorage.setItem(TOKEN, value);

/** path`orders/${id}` escapes what is put into it. */
export const path = (parts, ...values) => String.raw({ raw: parts }, ...values.map(encodeURIComponent));

export function query(values) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "" && value !== false);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export const url = (route, values = {}) => `api/${route}${query(values)}`;

async function request(address, options, read) {
  const headers = token() ? { Authorization: `Bearer ${token()}` } : {};
  let response;
  try {
    response = await fetch(address, { cache: "no-store", headers, ...options });
    if (response.ok) return await read(response);
  } catch {
    throw new Unreachable("The venue did not answer.");
  }
  if (response.status === 401) throw new Unauthorized("The venue wants its token.");
  if (response.status > 500) throw new Unreachable(`The venue did not answer (status ${response.status}).`);
  const { detail } = await response.json().catch(() => ({}));
  throw new Error(detail ?? `The venue answered with status ${response.status}.`);
}

const parse = (response) =>
  response.headers.get("content-type")?.includes("json") ? response.json() : response.text();

export function get(route, values) {
  return request(url(route, values), { signal: AbortSignal.timeout(PATIENCE_MS) }, (response) => {
    meter.spent += Number(/venue;dur=([\d.]+)/.exec(response.headers.get("server-timing"))?.[1] ?? 0);
    return parse(response);
  });
}

export const send = (method, route, body) => request(url(route), { method, body: JSON.stringify(body) }, parse);
export const post = (route, body) => send("POST", route, body);
export const file = (address) => request(address, {}, (response) => response.blob());

/** Like Promise.all over an object, but it waits for every request, so that rounds never overlap. */
export async function all(requests) {
  await Promise.allSettled(Object.values(requests));
  const results = await Promise.all(Object.values(requests));
  return Object.fromEntries(Object.keys(requests).map((name, at) => [name, results[at]]));
}

/** Remembers one answer, and asks again only when `stamp` differs. */
export function remembered() {
  let last = null;
  return async (stamp, ask) => {
    const key = JSON.stringify(stamp);
    if (last?.key !== key) last = { key, answer: await ask() };
    return last.answer;
  };
}
