// The order ticket, to take the other side of a client's order.

import { post } from "../api.js";
import { h } from "../dom.js";
import { instrument } from "../format.js";
import { choice, decimal, field, form, lines, parseLines, whole } from "../parts/forms.js";
import { badge, orderLink, panel } from "../parts/layout.js";

const KINDS = [
  ["", "Limit or market"],
  ...[
    "inside-limit",
    "now",
    "pnp",
    "pnp-blind",
    "pnp-light",
    "liquidity-adding",
    "tracking",
    "stop",
    "stop-limit",
    "all-or-none",
  ],
];
const CAPACITIES = ["firm", "customer", "professional", "broker-dealer", "market-maker", "away-market-maker"];
const SELF_TRADE = [
  ["", "Allow"],
  ["newest", "Cancel newest"],
  ["oldest", "Cancel oldest"],
  ["both", "Cancel both"],
];
const LEG = /^(?<side>buy|sell)\s+(?<ratio>\d+)\s+(?<instrument>\S+)$/i;

export const orderOutcome = (order) => [
  orderLink(order.order_id),
  " ",
  badge(order.status),
  " ",
  order.events.at(-1)?.text,
];

export function ticket({ book, listed, series }, params) {
  const example = `buy 1 ${series[0]?.instrument ?? "XYZ271217C00050000"}`;
  const enter = async ({ legs, ...terms }) =>
    orderOutcome(await post("orders", { ...terms, instrument: book.instrument, legs: parseLines(legs, LEG, example) }));
  const isStock = book.instrument === listed.symbol && !params.legs;
  return panel(
    {
      title: "Ticket",
      note: params.legs ? `${listed.symbol} complex order` : instrument(book.instrument),
      class: "ticket",
    },
    form(
      "ticket",
      "Send order",
      enter,
      choice("Side", ["buy", "sell"], { name: "side", value: params.side ?? "buy" }),
      whole("Quantity", { name: "qty", value: isStock ? listed.round_lot : 1, required: true }),
      decimal("Price", { name: "price", value: params.price, placeholder: "Market", "data-search": true }),
      choice("Time in force", ["day", "ioc", "fok", "gtc", "gtd"], { name: "time_in_force" }),
      choice("Capacity", CAPACITIES, { name: "capacity" }),
      field("Firm", { name: "firm", placeholder: "HOUSE" }),
      h(
        "details",
        { open: !!params.legs },
        h("summary", "Order type, reserve, stop and legs"),
        h(
          "div.fields",
          choice("Type", KINDS, { name: "kind" }),
          whole("Display size", { name: "display" }),
          decimal("Stop", { name: "stop" }),
          field("ClOrdID", { name: "client_id", placeholder: "TICKET", maxlength: 64 }),
          choice("Self-trade", SELF_TRADE, { name: "self_trade" }),
          field("Good till", { name: "expire_day", type: "date" }),
          lines("Legs, one to a line", { name: "legs", value: params.legs, rows: 2, placeholder: example }),
        ),
      ),
    ),
  );
}
