// The list of orders, and finding one by its ClOrdID or OrderID.

import { get, path, url } from "../api.js";
import { h } from "../dom.js";
import { count, instant, legs, size, visible, words } from "../format.js";
import { fileLink } from "../parts/files.js";
import { check, choice, field, filters, verbatim } from "../parts/forms.js";
import { badge, instrumentLink, muted, orderLink, panel, side } from "../parts/layout.js";
import { busiest } from "../parts/sessions.js";
import { PAGE, olderThan, pager, table } from "../parts/tables.js";

const ORDER_ID = /^\S+-\d+$/;
const EVERY_FIRM = "*";
const HOUSE = "HOUSE";

const COLUMNS = [
  ["Time", (order) => instant(order.time), "muted"],
  ["OrderID", (order) => orderLink(order.order_id)],
  ["ClOrdID", (order) => h("span.clipped", { title: order.client_id }, visible(order.client_id))],
  ["Firm", (order) => order.firm],
  ["Side", (order) => side(order.side)],
  ["Qty", (order) => count(order.qty), "num"],
  ["Instrument", (order) => (order.legs.length ? legs(order.legs) : instrumentLink(order.instrument)), "rest"],
  ["Price", (order) => order.price ?? muted("Market"), "num"],
  ["Type", (order) => [words(order.kind), " ", muted(words(order.time_in_force))]],
  ["Capacity", (order) => words(order.capacity), "muted"],
  ["Status", (order) => badge(order.status)],
  ["Filled", (order) => size(order.filled), "num"],
  ["Average", (order) => (order.filled ? order.average_price : ""), "num"],
  ["Leaves", (order) => size(order.leaves), "num"],
];

export function orders() {
  const unknown = new Set();
  let usual;

  async function list({ find, firm, open, before }) {
    if (!find) return get("orders", { firm, open, before, limit: PAGE });
    const named = await get("orders", { client_id: find, firm, open, limit: PAGE });
    if (named.length || !ORDER_ID.test(find) || unknown.has(find)) return named;
    return get(path`orders/${find}`).then(
      (order) => [order],
      () => {
        unknown.add(find);
        return [];
      },
    );
  }

  async function load(params) {
    const traders = (await get("sessions")).filter(({ settings }) => !settings.drop_copy.length);
    // The simulated market's orders would bury a tester's own, so the list starts on the busiest session's firm.
    usual ??= busiest(traders)?.settings.firm;
    const firm = params.find || params.firm === EVERY_FIRM ? undefined : (params.firm ?? usual);
    return { firm, firms: [...new Set(traders.map(({ settings }) => settings.firm))], rows: list({ ...params, firm }) };
  }

  return { load, view };
}

function view({ rows, firm, firms }, params) {
  const { find, open } = params;
  const choices = [[EVERY_FIRM, "All firms"], ...verbatim([...new Set([...firms, HOUSE, firm ?? HOUSE])])];
  const tools = [
    fileLink("Orders as CSV", url("orders.csv", { firm, open }), "orders.csv"),
    fileLink("Trades as CSV", url("trades.csv"), "trades.csv"),
  ];
  let none = "No orders yet. Send one over FIX, or from the ticket on the Market page.";
  if (find)
    none = `No order has the ClOrdID or OrderID “${find}”. One that got a Reject (3) is only in its session's messages.`;
  else if (firm || open) none = `${firm ?? "The venue"} has no ${open ? "open " : ""}orders.`;
  return panel(
    { title: "Orders", note: "Choose an OrderID for its story", tools, class: "flowing" },
    filters(
      ["before"],
      choice("Firm", choices, { name: "firm", value: firm ?? EVERY_FIRM, disabled: !!find }),
      field("ClOrdID or OrderID", { name: "find", type: "search", value: find, wide: true, "data-search": true }),
      check("Open only", { name: "open", checked: !!open }),
    ),
    table(COLUMNS, rows, { key: (order) => order.order_id, none }),
    pager(params, "before", find ? null : olderThan(rows)),
  );
}
