// One order's story: each step with its rule and the NBBO, and the FIX messages that it caused.

import { to } from "../address.js";
import { get, path, remembered, send } from "../api.js";
import { h } from "../dom.js";
import { count, day, instant, legs, price, visible, words } from "../format.js";
import { messageDetail, messageTable } from "../parts/fix.js";
import { button } from "../parts/forms.js";
import {
  badge,
  facts,
  instrumentLink,
  muted,
  orderLink,
  panel,
  rule,
  sessionLink,
  side,
  stack,
} from "../parts/layout.js";
import { PAGE, offsetOf, pagedTable, stepper } from "../parts/tables.js";

export function story() {
  const decoded = remembered();

  async function load(params) {
    if (!params.id) throw new Error("The address names no order.");
    const order = await get(path`orders/${params.id}`);
    const offset = offsetOf(params, "messages");
    const ask = async () => {
      const page = await get(path`orders/${params.id}/messages`, { offset, limit: PAGE });
      return page.map((message, at) => ({ ...message, place: offset + at + 1 }));
    };
    return { order, messages: decoded([params.id, order.time, offset, order.messages.length], ask) };
  }

  return { load, view };
}

function view({ order, messages }, params) {
  const chosen = messages.find((message) => message.place === Number(params.message)) ?? messages[0];
  const more = offsetOf(params, "messages") + PAGE < order.messages.length;
  const log = panel(
    "FIX messages",
    messageTable(messages, {
      id: (message) => message.place,
      chosen: chosen?.place,
      leading: [["Session", (message) => sessionLink(message.session)]],
      none: "None: the order did not come over FIX, and its firm has no session to report to.",
    }),
    stepper(params, "messages", PAGE, more, order.messages.length),
  );
  const told = stack(summary(order), steps(order, params), log);
  return h("div", { class: chosen && "split" }, told, chosen && messageDetail(chosen));
}

function summary(order) {
  const cancel = async () => {
    const { status } = await send("DELETE", path`orders/${order.order_id}`);
    return `${order.order_id} is ${words(status).toLowerCase()}.`;
  };
  const what = order.legs.length ? legs(order.legs) : instrumentLink(order.instrument);
  return panel(
    { title: `Order ${order.order_id}`, tools: order.leaves > 0 && button("Cancel as the exchange", cancel) },
    h(
      "p.headline",
      side(order.side),
      ` ${count(order.qty)} `,
      what,
      ` at ${order.price ?? "market"} `,
      badge(order.status),
    ),
    facts([
      ["ClOrdID", h("code", visible(order.client_id))],
      ["Firm", order.firm],
      ["Session", order.session && sessionLink(order.session)],
      ["Sponsor", order.sponsor],
      ["Type", `${words(order.kind)}, ${words(order.time_in_force)}`],
      ["Capacity", words(order.capacity)],
      ["Stop", order.stop],
      ["Display", order.display],
      ["Entered", day(order.time)],
      ["Filled", order.filled ? `${count(order.filled)} at ${order.average_price}` : "0"],
      ["Leaves", count(order.leaves)],
      ["Routed away", order.away || null],
    ]),
  );
}

function sentence({ text, behind }) {
  const told = visible(text);
  return behind && told.endsWith(behind) ? [told.slice(0, -behind.length), orderLink(behind)] : told;
}

function execution({ exec_id, kind }, session) {
  if (!["filled", "leg-filled"].includes(kind)) return muted(exec_id);
  return h(
    "a",
    { href: to("controls", { group: "trades", session, exec_id }), title: "Bust or correct this trade" },
    exec_id,
  );
}

function steps(order, params) {
  const nbbo = (step) => [h("span.bid", price(step.best_bid)), muted(" × "), h("span.ask", price(step.best_ask))];
  const columns = [
    ["Time", (step) => instant(step.time), "muted"],
    ["Step", (step) => badge(step.kind === "noted" ? step.reason.replace(/^routed-.*/, "routed") : step.kind)],
    ["What happened, and why", sentence, "prose"],
    ["Rule", (step) => rule(step.rule)],
    ["NBBO", nbbo, "num"],
    ["ExecID", (step) => execution(step, order.session)],
  ];
  const none = "Its steps are older than the history that is kept.";
  return panel({ title: "Story", class: "story" }, pagedTable(params, "steps", columns, order.events, { none }));
}
