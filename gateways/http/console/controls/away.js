// Playing an away market: its quotes, its answers to routed orders, its trades, and the orders that it sends us.

import { get, path, post, send } from "../api.js";
import { h } from "../dom.js";
import { orderOutcome } from "../market/ticket.js";
import { button, check, choice, decimal, form, hint, lines, parseLines, verbatim, whole } from "../parts/forms.js";
import { empty, panel } from "../parts/layout.js";
import { instrumentField, instrumentList, suggestions } from "./instruments.js";

const FILL = /^(?<qty>\d+)(?:\s*(?:at|@)?\s*(?<=\D)(?<price>[\d.]+))?$/;
const LINKAGE = [
  ["pa", "P/A"],
  ["principal", "Principal"],
  ["satisfaction", "Satisfaction"],
];

async function setQuote({ mic, instrument, ...quote }) {
  await send("PUT", path`away/${mic}/quotes/${instrument}`, quote);
  return `${mic} quotes ${quote.bid ?? "no bid"} × ${quote.ask ?? "no offer"}.`;
}

async function scriptReply({ mic, fills, ...reply }) {
  await post(path`away/${mic}/replies`, { ...reply, fills: parseLines(fills, FILL, "5 at 2.10") });
  return `${mic} will give this answer to an order routed to it.`;
}

async function printTrade({ mic, ...trade }) {
  await post(path`away/${mic}/trades`, trade);
  return `${mic} printed ${trade.qty} at ${trade.price}.`;
}

function dropButton({ mic, replies_waiting }) {
  return button(`Drop ${replies_waiting} waiting at ${mic}`, async () => {
    await send("DELETE", path`away/${mic}/replies`);
    return `${mic} will fill at its quote again.`;
  });
}

const sendOrder = async ({ mic, ...order }) => orderOutcome(await post(path`away/${mic}/linkage-orders`, order));

function view({ markets, names }, params) {
  if (!markets.length)
    return panel("Away markets", empty("There are no away markets. Add [[away]] to the configuration."));
  const market = choice("Market", verbatim(markets.map((each) => each.mic)), { name: "mic" });
  const instrument = instrumentField(names, params.instrument);
  const terms = [
    whole("Quantity", { name: "qty", required: true }),
    decimal("Price", { name: "price", required: true }),
  ];
  const scripted = markets.filter((each) => each.replies_waiting).map(dropButton);
  const quoted = (label, name) => [decimal(label, { name }), whole(`${label} size`, { name: `${name}_size`, min: 0 })];
  return h(
    "div.halves.level",
    panel(
      "Set a quote",
      form(
        "quote",
        "Set quote",
        setQuote,
        instrument,
        market,
        quoted("Bid", "bid"),
        quoted("Ask", "ask"),
        hint("An empty side is withdrawn. In a simulated class, the simulation will move the quote again."),
      ),
    ),
    panel(
      { title: "Script a reply", tools: scripted },
      form(
        "reply",
        "Queue reply",
        scriptReply,
        market,
        whole("Delay in ms", { name: "delay_ms", min: 0, placeholder: "Its latency" }),
        check("Never answer", { name: "silent" }),
        lines("Fills, one to a line", { name: "fills", rows: 2, placeholder: "5 at 2.10" }),
        hint("The answer to the next order routed there. What the fills leave is cancelled, so no fills declines it."),
      ),
    ),
    panel(
      "Print an away trade",
      form(
        "print",
        "Print trade",
        printTrade,
        instrument,
        market,
        terms,
        hint("It can elect stops, or trade through our quote."),
      ),
    ),
    panel(
      "Send OX a Linkage order",
      form(
        "linkage",
        "Send order",
        sendOrder,
        instrument,
        market,
        choice("Kind", LINKAGE, { name: "kind" }),
        choice("Side", ["buy", "sell"], { name: "side" }),
        terms,
      ),
    ),
    instrumentList(names),
  );
}

export function away() {
  const names = suggestions();
  return { load: () => ({ markets: get("away"), names: names() }), view };
}
