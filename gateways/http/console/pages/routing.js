// Away markets' quotes, the orders routed to them, and the routing broker's account.

import { to } from "../address.js";
import { get, path, post } from "../api.js";
import { h } from "../dom.js";
import { count, day, instant, instrument as named, listing, price, size } from "../format.js";
import { choice, decimal, filters, form, verbatim } from "../parts/forms.js";
import { badge, facts, instrumentLink, muted, orderLink, panel, side, stack } from "../parts/layout.js";
import { PAGE, olderThan, pagedTable, pager, table } from "../parts/tables.js";

const MOST_SERIES = 500;
const VIA = { pa: "Linkage P/A", principal: "Linkage Principal", satisfaction: "Satisfaction", broker: "Broker" };

async function load(params) {
  const classes = await get("classes");
  const symbol = params.class ?? classes[0]?.symbol;
  const instrument = listing(params.instrument ?? "").symbol === symbol ? params.instrument : symbol;
  return {
    classes,
    listed: symbol && get(path`classes/${symbol}`, { limit: MOST_SERIES }),
    book: symbol && get(path`books/${instrument}`, { levels: 1 }),
    markets: get("away"),
    routes: get("routes", { first: "newest", beyond: params.before, limit: PAGE }),
    broker: get("broker"),
  };
}

function quotes({ classes, listed, book, markets }) {
  const away = markets.map((market) => ({ ...market, ...book?.away.find((quote) => quote.market === market.mic) }));
  const quoted = (name) => (row) =>
    h("span", { class: row[name] && row[name] === book.nbbo[name] && "best" }, price(row[name]));
  const remarks = (row) => [
    row.firm === false && badge("not-firm"),
    row.replies_waiting > 0 && badge("warning", `${row.replies_waiting} scripted`),
    row.private_to && muted(`Private to ${row.private_to}`),
  ];
  const columns = [
    ["Market", (row) => row.mic ?? h("b", "OX")],
    ["Size", (row) => size(row.bid_size), "num muted"],
    ["Bid", quoted("bid"), "num bid"],
    ["Ask", quoted("ask"), "num ask"],
    ["Size", (row) => size(row.ask_size), "num muted"],
    ["Latency", (row) => row.mic && `${count(row.latency_ms)} ms`, "num muted"],
    ["", remarks],
  ];
  const stage = h("a.button", { href: to("controls", { group: "away", instrument: book?.instrument }) }, "Set a quote");
  const instruments = listed && [listed.symbol, ...listed.series].map((name) => [name, named(name)]);
  return panel(
    { title: "Away quotes", note: "Bold is the NBBO", tools: stage },
    listed &&
      filters(
        [],
        choice("Class", verbatim(classes.map((each) => each.symbol)), { name: "class", value: listed.symbol }),
        choice("Instrument", instruments, { name: "instrument", value: book.instrument }),
      ),
    table(columns, book && away.length ? [book, ...away] : [], {
      key: (row) => row.mic ?? "",
      none: "There are no away markets. Add [[away]] to the configuration.",
    }),
  );
}

function routed(routes, params) {
  const columns = [
    ["Time", (route) => instant(route.time), "muted"],
    ["Order", (route) => (route.order_id ? orderLink(route.order_id) : muted("Broker's own"))],
    ["To", (route) => route.market],
    ["Via", (route) => VIA[route.via]],
    ["Account", (route) => route.account],
    ["Side", (route) => side(route.side)],
    ["Qty", (route) => count(route.qty), "num"],
    ["Instrument", (route) => instrumentLink(route.instrument)],
    ["Price", (route) => route.price, "num"],
    ["Status", (route) => badge(route.status)],
    ["Away fills", (route) => route.fills.map((fill) => `${count(fill.qty)} at ${fill.price}`).join(", "), "rest"],
  ];
  const none = "Nothing has been routed. An order routes when an away market shows a better price than OX.";
  return panel(
    "Routes",
    table(columns, routes, { key: (route) => route.number, none }),
    pager(params, "before", olderThan(routes)),
  );
}

function account(broker, params) {
  const signed = (amount) => h("b", { class: amount < 0 ? "ask" : amount > 0 && "bid" }, amount);
  const held = Object.keys(broker.positions);
  const positions = [
    ["Position", instrumentLink],
    ["Qty", (name) => count(broker.positions[name]), "num"],
    ["Lots", (name) => broker.lots[name]?.map((lot) => `${count(lot.qty)} at ${lot.price}`).join(", "), "rest"],
  ];
  const closes = [
    ["At the close of", (report) => day(report.day)],
    ["Result", (report) => signed(report.pnl), "num"],
    ["", (report) => (report.flat ? badge("flat") : badge("warning", "Not flat")), "rest"],
  ];
  const liquidate = async (terms) => {
    await post("broker/liquidate", terms);
    return "The position is closed.";
  };
  const none = "No positions. The broker takes one on when an away fill is an odd lot, in sub-pennies, or late.";
  return panel(
    { title: "Routing broker", tools: broker.flat ? badge("flat") : badge("warning", "Holds positions") },
    facts([
      ["Realized result", signed(broker.pnl)],
      ["Cash", broker.cash],
    ]),
    pagedTable(params, "positions", positions, held, { key: String, none, limit: 8 }),
    held.length > 0 &&
      form(
        "liquidate",
        "Liquidate",
        liquidate,
        choice(
          "Position",
          held.map((name) => [name, named(name)]),
          { name: "instrument" },
        ),
        decimal("At price", { name: "price", required: true }),
      ),
    broker.reports.length > 0 && pagedTable(params, "closes", closes, broker.reports.toReversed(), { limit: 5 }),
  );
}

const view = (data, params) =>
  stack(h("div.halves.level", quotes(data), account(data.broker, params)), routed(data.routes, params));

export const routing = () => ({ load, view });
