// Tables, and the links that page through long lists.

import { amended } from "../address.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { empty } from "./layout.js";

export const PAGE = 50;

/** A column is [heading, cell(row), classes]. `key` names a row, so that it keeps its element as the list moves. */
export function table(columns, rows, { key, none, rowClass }) {
  if (!rows.length) return empty(none);
  const heading = ([text, , classes]) => h("th", { scope: "col", class: classes }, text);
  const line = (row) =>
    h(
      "tr",
      { key: key?.(row), class: rowClass?.(row) },
      columns.map(([, cell, classes]) => h("td", { class: classes }, cell(row))),
    );
  return h("div.scroll", h("table", h("thead", h("tr", columns.map(heading))), h("tbody", rows.map(line))));
}

function step(text, changes) {
  return changes ? h("a", { href: amended(changes) }, text) : h("span.muted", text);
}

/** For a list that is newest first. `name` is the address's parameter, and `older` its next value. */
export function pager(params, name, older) {
  if (!params[name] && older == null) return null;
  return h(
    "footer.pager",
    h("span.muted", params[name] ? "An earlier page: what is new does not appear here" : "The latest"),
    step("‹ Newest", params[name] && { [name]: null }),
    step("Older ›", older != null && { [name]: older }),
  );
}

/** The cursor after a full page of numbered rows. */
export const olderThan = (rows, limit = PAGE) => (rows.length === limit ? rows.at(-1).number : null);

export const offsetOf = (params, name) => Math.max(0, Number.parseInt(params[name], 10) || 0);

/** For a list that is paged by offset. */
export function stepper(params, name, limit, more, total) {
  const from = offsetOf(params, name);
  if (!from && !more) return null;
  return h(
    "footer.pager",
    h("span.muted", total == null ? `From ${count(from + 1)}` : `From ${count(from + 1)} of ${count(total)}`),
    step("‹ Previous", from > 0 && { [name]: Math.max(0, from - limit) || null }),
    step("Next ›", more && { [name]: from + limit }),
  );
}

/** A table of a list that the API sends whole. */
export function pagedTable(params, name, columns, rows, options) {
  const { limit = PAGE } = options;
  const from = offsetOf(params, name);
  return [
    table(columns, rows.slice(from, from + limit), options),
    stepper(params, name, limit, from + limit < rows.length, rows.length),
  ];
}
