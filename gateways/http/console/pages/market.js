// One class's market: the chain, and the chosen instrument's depth, chart, tape and ticket.

import { to } from "../address.js";
import { get, path } from "../api.js";
import { h } from "../dom.js";
import { listing } from "../format.js";
import { CHAIN_PAGE, chain } from "../market/chain.js";
import { CHART_TRADES, chart } from "../market/chart.js";
import { COMPLEX_PAGE, complexBook } from "../market/complex.js";
import { LEVELS, ladder } from "../market/ladder.js";
import { TAPE_PAGE, tape } from "../market/tape.js";
import { ticket } from "../market/ticket.js";
import { choice, filters, verbatim } from "../parts/forms.js";
import { badge, empty, muted, panel, stack, tabs } from "../parts/layout.js";
import { offsetOf } from "../parts/tables.js";

const MOST_TABS = 10;

async function load(params) {
  const classes = await get("classes");
  const instrument = params.instrument ?? classes[0]?.symbol;
  if (!instrument) return {};
  const book = await get(path`books/${instrument}`, { levels: LEVELS });
  const { symbol, expiration: own } = listing(book.instrument);
  const listed = classes.find((each) => each.symbol === symbol);
  if (!listed) throw new Error(`${symbol} is a test symbol. It has no market: each order's outcome is staged.`);
  const expiration = params.expiration ?? own ?? listed.expirations[0];
  const series = { expiration, offset: offsetOf(params, "series"), limit: CHAIN_PAGE + 1 };
  const strategies = { offset: offsetOf(params, "strategies"), limit: COMPLEX_PAGE + 1, levels: 3 };
  return {
    classes,
    listed,
    book,
    expiration,
    series: get(path`classes/${symbol}/chain`, series),
    strategies: get(path`classes/${symbol}/complex`, strategies),
    history: get("trades", { instrument, limit: CHART_TRADES }),
    prints: get("trades", { instrument: params.tape && instrument, before: params.before, limit: TAPE_PAGE }),
  };
}

function classPicker(classes, symbol) {
  const symbols = classes.map((each) => each.symbol);
  if (symbols.length <= MOST_TABS) {
    return tabs(
      "Classes",
      symbols.map((each) => [each, to("market", { instrument: each }), each === symbol]),
    );
  }
  const stale = ["expiration", "series", "strategies", "before", "side", "price", "legs"];
  return filters(stale, choice("Class", verbatim(symbols), { name: "instrument", value: symbol }));
}

function view(data, params) {
  const { classes, listed, book } = data;
  if (!listed) return panel("Market", empty("No classes are listed. Add [[classes]] to the configuration."));
  const terms = `${listed.ticks} ticks${listed.price_improving ? ", price improving" : ""} · LMM ${listed.lmm}`;
  return stack(
    h("div.bar", classPicker(classes, listed.symbol), badge(listed.phase), muted(listed.fault || terms)),
    h(
      "div.market",
      stack(
        chain(data, params),
        h("div.instrument", ladder(book), chart(book, data.history)),
        complexBook(data, params),
      ),
      stack(ticket(data, params), tape(data, params)),
    ),
  );
}

export const market = () => ({ load, view });
