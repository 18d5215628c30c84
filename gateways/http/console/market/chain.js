// The option chain: calls to the left of each strike and puts to the right, with the stock above them.

import { amended } from "../address.js";
import { h } from "../dom.js";
import { count, day, instrument as named, price, size } from "../format.js";
import { empty, muted, panel, tabs } from "../parts/layout.js";
import { stepper } from "../parts/tables.js";

export const CHAIN_PAGE = 30;
const HEADINGS = ["", "Volume", "Last", "Size", "Bid", "Ask", "Size", "NBBO"];

/** The address that chooses an instrument and, with a side and a price, fills the ticket in. */
export const choosing = (instrument, side = null, at = null) =>
  amended({ instrument, side, price: at, legs: null, before: null });

function quoted(quote, name) {
  if (quote[name] == null) return muted("–");
  const [side, verb] = name === "bid" ? ["sell", "Sell"] : ["buy", "Buy"];
  const props = {
    href: choosing(quote.instrument, side, quote[name]),
    class: quote[name] === quote.nbbo[name] ? `${name} best` : name,
    title: `${verb} ${named(quote.instrument)} at ${quote[name]}`,
    tabindex: -1,
  };
  return h("a", props, quote[name]);
}

const nbbo = (quote) => `${price(quote.nbbo.bid)} × ${price(quote.nbbo.ask)}`;

function half(quote, label, chosen, inTheMoney) {
  if (!quote) return h("td", { colspan: HEADINGS.length });
  const current = quote.instrument === chosen;
  const link = {
    href: choosing(quote.instrument),
    "aria-label": named(quote.instrument),
    "aria-current": current && "true",
  };
  const cells = [
    h("a", link, label),
    muted(size(quote.volume)),
    quote.last,
    muted(size(quote.bid_size)),
    quoted(quote, "bid"),
    quoted(quote, "ask"),
    muted(size(quote.ask_size)),
    nbbo(quote),
  ];
  const shade = current ? "chosen" : inTheMoney && "in-the-money";
  return cells.map((cell, at) => h(at ? "td.num" : "td", { class: shade }, cell));
}

function grid(series, stock, chosen) {
  const strikes = new Map();
  for (const quote of series)
    strikes.set(quote.strike, { ...strikes.get(quote.strike), [quote.call ? "call" : "put"]: quote });
  const spot = Number(stock.last ?? stock.nbbo.bid ?? Number.NaN);
  const row = ([strike, { call, put }]) =>
    h(
      "tr",
      { key: strike },
      half(call, "Call", chosen, strike < spot),
      h("th.strike", { scope: "row" }, strike),
      half(put, "Put", chosen, strike > spot),
    );
  const headings = (right) => HEADINGS.map((text) => h(text ? "th.num" : "th", { scope: "col" }, text || right));
  return h(
    "div.scroll",
    h(
      "table.chain",
      h("thead", h("tr", headings("Calls"), h("th.strike", { scope: "col" }, "Strike"), headings("Puts"))),
      h("tbody", [...strikes].sort(([a], [b]) => a - b).map(row)),
    ),
  );
}

function underlying(stock, chosen) {
  const current = stock.instrument === chosen;
  return h(
    "p.underlying",
    { class: current && "chosen" },
    h("a", { href: choosing(stock.instrument), "aria-current": current && "true" }, `${stock.instrument} stock`),
    h("span", muted("Last "), h("b", price(stock.last))),
    h("span", muted("OX "), quoted(stock, "bid"), muted(" × "), quoted(stock, "ask")),
    h("span", muted("NBBO "), nbbo(stock)),
    h("span", muted("Volume "), count(stock.volume)),
  );
}

export function chain({ listed, series, expiration, book }, params) {
  const tab = (date) => [day(date), amended({ expiration: date, series: null }), date === expiration];
  const note = "Bid and Ask are OX's, bold when at the NBBO. Choose a price to trade with it";
  return panel(
    { title: "Option chain", note, tools: tabs("Expirations", listed.expirations.map(tab)) },
    underlying(book.instrument === listed.symbol ? book : listed.stock, book.instrument),
    series.length ? grid(series.slice(0, CHAIN_PAGE), listed.stock, book.instrument) : empty("No series is listed."),
    stepper(params, "series", CHAIN_PAGE, series.length > CHAIN_PAGE),
  );
}
