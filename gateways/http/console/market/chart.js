// The latest trades of one instrument, as a stepped line over their sizes. Lengths are percentages of the plot.

import { h } from "../dom.js";
import { clock, count, instrument, plural } from "../format.js";
import { empty, panel } from "../parts/layout.js";

export const CHART_TRADES = 100;
const PRICES = { top: 4, bottom: 78 };
const TALLEST_BAR = 16;

/** Round prices, about four of them, that enclose `low` and `high`. */
function gridPrices(low, high) {
  const rough = Math.max((high - low) / 4, 0.01);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((times) => times * unit).find((each) => each >= rough - 1e-9);
  const flat = low === high ? 1 : 0;
  const [first, last] = [Math.floor(low / step + 1e-6) - flat, Math.ceil(high / step - 1e-6) + flat];
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

function plot(trades) {
  const prices = trades.map((trade) => Number(trade.price));
  const times = trades.map((trade) => Date.parse(trade.time));
  const grid = gridPrices(Math.min(...prices), Math.max(...prices));
  const span = times.at(-1) - times[0];
  // A manual clock may stand still for every trade; they are then spaced evenly.
  const x = (at) => 1 + 97 * (span > 0 ? (times[at] - times[0]) / span : (at + 1) / trades.length);
  const y = (price) => PRICES.bottom - ((PRICES.bottom - PRICES.top) * (price - grid[0])) / (grid.at(-1) - grid[0]);
  const largest = Math.max(...trades.map((trade) => trade.qty));
  const line = `M0 ${y(prices[0])}${prices.map((price, at) => `H${x(at)}V${y(price)}`).join("")}H100`;
  const bars = trades.map((trade, at) => `M${x(at)} 100v${-1 - (TALLEST_BAR * trade.qty) / largest}`).join("");
  const dot = (trade, at) =>
    h(
      "circle",
      { key: trade.number, cx: `${x(at)}%`, cy: `${y(prices[at])}%`, r: at === trades.length - 1 ? 3.5 : 1.75 },
      h("title", `${clock(trade.time)}  ${count(trade.qty)} at ${trade.price} on ${trade.market}`),
    );
  const label = `${plural(trades.length, "trade")}, from ${trades[0].price} to ${trades.at(-1).price}`;
  return h(
    "div.chart",
    h(
      "svg",
      { role: "img", "aria-label": label },
      h(
        "svg",
        { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
        h("path.grid", { d: grid.map((price) => `M0 ${y(price)}H100`).join("") }),
        h("path.bars", { d: bars }),
        h("path.line", { d: line }),
      ),
      trades.map(dot),
      grid.map((price) => h("text", { x: "100%", y: `${y(price)}%`, dx: 8, dy: 4 }, price.toFixed(2))),
      h("text", { x: 0, y: "100%", dy: 15 }, clock(trades[0].time)),
      h("text", { x: "100%", y: "100%", dy: 15, "text-anchor": "end" }, clock(trades.at(-1).time)),
    ),
  );
}

export function chart(book, newestFirst) {
  const trades = newestFirst.filter((trade) => !trade.busted).reverse();
  const note = `${instrument(book.instrument)}${trades.length ? `, last ${plural(trades.length, "trade")}` : ""}`;
  return panel(
    { title: "Price", note, tools: trades.length > 0 && h("b", trades.at(-1).price) },
    trades.length ? plot(trades) : empty("No trades yet."),
  );
}
