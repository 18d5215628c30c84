// The tape: trades here and away, newest first.

import { amended } from "../address.js";
import { h } from "../dom.js";
import { clock, count, words } from "../format.js";
import { instrumentLink, muted, panel, tabs } from "../parts/layout.js";
import { olderThan, pager, table } from "../parts/tables.js";

export const TAPE_PAGE = 16;
const OUR_MARKET = "ARCO";

function what({ instrument, market, kind, busted }) {
  const notes = [
    busted && "busted",
    market !== OUR_MARKET && market,
    kind !== "electronic" && words(kind).toLowerCase(),
  ];
  const note = notes.filter(Boolean).join(", ");
  return h("span", { title: note }, instrumentLink(instrument), " ", muted(note));
}

const COLUMNS = [
  ["Time", (trade) => clock(trade.time), "muted"],
  ["Instrument", what, "rest"],
  ["Qty", (trade) => count(trade.qty), "num"],
  ["Price", (trade) => trade.price, "num"],
];

export function tape({ prints }, params) {
  const tools = tabs("Which trades", [
    ["All", amended({ tape: null, before: null }), !params.tape],
    ["This instrument", amended({ tape: "chosen", before: null }), !!params.tape],
  ]);
  const options = {
    key: (trade) => trade.number,
    rowClass: (trade) => trade.busted && "struck",
    none: "No trades yet.",
  };
  return panel(
    { title: "Tape", tools, class: "flowing" },
    table(COLUMNS, prints, options),
    pager(params, "before", olderThan(prints, TAPE_PAGE)),
  );
}
