// The depth ladder: offers above bids, with away quotes and the interest that no member can see.

import { h } from "../dom.js";
import { count, instrument, price, size } from "../format.js";
import { empty, muted, panel } from "../parts/layout.js";
import { choosing } from "./chain.js";

export const LEVELS = 6;

function levels(book, name) {
  const found = new Map();
  const level = (at) => found.get(at) ?? found.set(at, { price: at, shown: 0, hidden: [], away: [] }).get(at);
  for (const each of book[`${name}s`]) level(each.price).shown = each.size;
  for (const each of book.hidden) if ((each.side === "buy") === (name === "bid")) level(each.price).hidden.push(each);
  for (const each of book.away) if (each[name] != null && each.firm) level(each[name]).away.push(each);
  return [...found.values()].sort((a, b) => b.price - a.price);
}

function row(book, name, level, widest) {
  const hidden = ({ size: qty, queue }) =>
    h("span.hidden", { title: "Hidden: no member sees it" }, `${count(qty)} ${queue}`);
  const awaySize = level.away.reduce((sum, each) => sum + each[`${name}_size`], 0);
  const markets = level.away.map((each) => `${each.market} ${count(each[`${name}_size`])}`).join(", ");
  const href = choosing(book.instrument, name === "bid" ? "sell" : "buy", level.price);
  return h(
    "tr",
    { key: level.price },
    h("td.num", Number(level.price) ? h("a", { href, class: name }, level.price) : muted("Market")),
    h("td.num.depth", { class: `${name}s`, "--share": `${(100 * level.shown) / widest}%` }, size(level.shown)),
    h("td.prose", level.hidden.map(hidden)),
    h("td.num.muted", { title: markets }, size(awaySize)),
  );
}

export function ladder(book) {
  const [asks, bids] = [levels(book, "ask"), levels(book, "bid")];
  const widest = Math.max(1, ...[...asks, ...bids].map((level) => level.shown));
  const heading = (text, classes) => h("th", { scope: "col", class: classes }, text);
  const body = h(
    "table.ladder",
    h(
      "thead",
      h("tr", heading("Price", "num"), heading("Displayed", "num"), heading("Hidden"), heading("Away", "num")),
    ),
    h(
      "tbody",
      asks.map((level) => row(book, "ask", level, widest)),
      h("tr.inside", h("td", { colspan: 4 }, muted("NBBO "), `${price(book.nbbo.bid)} × ${price(book.nbbo.ask)}`)),
      bids.map((level) => row(book, "bid", level, widest)),
    ),
  );
  const nothing = empty("Nothing is bid or offered, here or away. Enter an order from the ticket.");
  return panel({ title: "Depth", note: instrument(book.instrument) }, asks.length + bids.length ? body : nothing);
}
