// The complex book: each strategy that has resting orders, beside what its legs' quotes add up to.

import { amended } from "../address.js";
import { h } from "../dom.js";
import { count, legs, price } from "../format.js";
import { muted, panel } from "../parts/layout.js";
import { stepper, table } from "../parts/tables.js";

export const COMPLEX_PAGE = 10;

const typed = (strategy) => strategy.legs.map((leg) => `${leg.side} ${leg.ratio} ${leg.instrument}`).join("\n");

function depth(strategy, name) {
  const level = ({ price: at, size }) => {
    const href = amended({ legs: typed(strategy), side: name === "bid" ? "sell" : "buy", price: at });
    return h("span.level", { key: at }, muted(`${count(size)} at `), h("a", { href, class: name }, at));
  };
  const levels = strategy[`${name}s`].map(level);
  if (!levels.length) return muted("–");
  return name === "bid" ? levels.reverse() : levels;
}

const COLUMNS = [
  ["Strategy", (strategy) => legs(strategy.legs), "prose spaced"],
  ["Bids", (strategy) => depth(strategy, "bid"), "num"],
  ["Offers", (strategy) => depth(strategy, "ask"), "num"],
  ["Implied by the legs", ({ implied }) => `${price(implied.bid)} × ${price(implied.ask)}`, "num"],
];

export function complexBook({ strategies }, params) {
  const none = "No complex orders rest in this class. Send one with NewOrderMultileg (AB), or give the ticket legs.";
  return panel(
    "Complex book",
    table(COLUMNS, strategies.slice(0, COMPLEX_PAGE), { key: typed, none }),
    stepper(params, "strategies", COMPLEX_PAGE, strategies.length > COMPLEX_PAGE),
  );
}
