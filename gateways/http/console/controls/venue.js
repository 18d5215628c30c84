// Halting and opening classes, the trading day, the clock and the reset.

import { get, path, post } from "../api.js";
import { h } from "../dom.js";
import { clock, count, day } from "../format.js";
import { button, field, form, hint } from "../parts/forms.js";
import { badge, facts, instrumentLink, panel, stack } from "../parts/layout.js";
import { pagedTable } from "../parts/tables.js";

const STEPS = [
  ["1 s", 1],
  ["3 s", 3],
  ["1 min", 60],
  ["1 hour", 3600],
];

function phaseButton({ symbol, phase }) {
  const [label, action, done] = phase === "open" ? ["Halt", "halt", "is halted"] : ["Open", "open", "is open"];
  const act = async () => {
    await post(path`classes/${symbol}/${action}`);
    return `${symbol} ${done}.`;
  };
  return button(label, act, { "aria-label": `${label} ${symbol}` });
}

const COLUMNS = [
  ["Class", (each) => instrumentLink(each.symbol)],
  ["State", (each) => badge(each.phase)],
  ["Open orders", (each) => count(each.open_orders), "num"],
  ["", (each) => each.fault, "prose"],
  ["", phaseButton, "num"],
];

async function advance(seconds) {
  const { time } = await post("clock/advance", { seconds });
  return `It is now ${clock(time)} on ${day(time)}.`;
}

function clockPanel(about) {
  const manual = form(
    "clock",
    "Advance",
    ({ seconds }) => advance(seconds),
    field("Seconds", { name: "seconds", type: "number", min: 0, step: "any", required: true }),
    hint("Whatever falls due on the way happens, in order."),
  );
  const wall = hint(
    'The market follows the wall clock. To hold time still and advance it, set clock = "manual" in [venue].',
  );
  const tools =
    about.clock === "manual" && STEPS.map(([label, seconds]) => button(`+${label}`, () => advance(seconds)));
  return panel({ title: "Clock", tools }, about.clock === "manual" ? manual : h("div.form", wall));
}

function dayPanel(about) {
  const end = async () => `${day((await post("day/end")).day)} is closed.`;
  const start = async () => `${day((await post("day/start")).day)} has begun.`;
  return panel(
    "Trading day",
    facts([
      ["Day", day(about.day)],
      ["Schedule", about.schedule],
    ]),
    h(
      "div.form",
      hint("The close expires Day orders. Neither button touches a live session's sequence numbers."),
      h("div.actions", button("End the day", end), button("Start the next day", start)),
    ),
  );
}

function resetPanel() {
  const reset = async () => {
    await post("reset");
    return "The venue is reset.";
  };
  const effect =
    "Ends every order, forgets quotes, trades, routes, alerts, faults and ClOrdIDs, and restarts every FIX session.";
  const ask = `Reset the venue? ${effect}`;
  return panel(
    "Reset",
    h("div.form", hint(effect), h("div.actions", button("Reset the venue", reset, { ask, class: "danger" }))),
  );
}

function view({ classes }, params, about) {
  const options = { key: (each) => each.symbol, none: "No classes are listed.", limit: 20 };
  return h(
    "div.halves",
    panel(
      { title: "Classes", note: "Opening holds an auction in each series" },
      pagedTable(params, "classes", COLUMNS, classes, options),
    ),
    stack(dayPanel(about), clockPanel(about), resetPanel()),
  );
}

export const venue = () => ({ load: () => ({ classes: get("classes") }), view });
