// Where the user is: #/page?name=value. Every choice of what to look at is in the address, so it can be shared.

import { query } from "./api.js";

export function here() {
  const [, page = "", search] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page, params: Object.fromEntries(new URLSearchParams(search)) };
}

export const to = (page, params = {}) => `#/${page}${query(params)}`;

/** This page, with some choices changed. Null removes one. */
export function amended(changes) {
  const { page, params } = here();
  return to(page, { ...params, ...changes });
}
