// A floor broker's cross, and how it was allocated.

import { post } from "../api.js";
import { h } from "../dom.js";
import { count, words } from "../format.js";
import { check, choice, decimal, field, form, hint, lines, parseLines, whole } from "../parts/forms.js";
import { badge, empty, orderLink, panel, rule } from "../parts/layout.js";
import { table } from "../parts/tables.js";
import { instrumentField, instrumentList, suggestions } from "./instruments.js";

const RESPONSE = /^(?<firm>\S+)\s+(?<qty>\d+)\s+(?:at\s+)?(?<price>[\d.]+)(?:\s+(?<role>\S+))?$/;
const EXAMPLE = "MM1 20 at 2.10 market-maker";

const COLUMNS = [
  ["Order", (fill) => fill.order],
  ["With", (fill) => words(fill.with)],
  ["Firm", (fill) => fill.firm],
  ["Qty", (fill) => count(fill.qty), "num"],
  ["Price", (fill) => fill.price, "num"],
  ["Why", (fill) => fill.text, "prose"],
  ["Rule", (fill) => rule(fill.rule)],
];

function allocation(result) {
  if (!result) return panel("Allocation", empty("After a cross, this shows who traded and under which rule."));
  const fills = [
    ...result.fills.map((fill) => ({ ...fill, order: "Agency" })),
    ...result.contra_fills.map((fill) => ({ ...fill, order: "Contra" })),
  ];
  const orders = [result.order_id, result.contra_order_id].filter(Boolean).map((id) => [orderLink(id), " "]);
  return panel(
    {
      title: "Allocation",
      note: orders,
      tools: badge(result.status === "executed" ? "filled" : "rejected", words(result.status)),
    },
    h("p.remark", result.reason, " ", rule(result.rule)),
    result.left.map((left) =>
      h("p.remark", orderLink(left.order_id), `: the ${count(left.qty)} left to ${left.side} are ${left.outcome}.`),
    ),
    table(COLUMNS, fills, { none: "Nothing traded." }),
  );
}

export function floor() {
  const names = suggestions();
  let result = null;

  async function cross({ crowd, ...terms }) {
    result = null;
    result = await post("floor/crosses", {
      ...terms,
      midpoint: !terms.price,
      crowd: parseLines(crowd, RESPONSE, EXAMPLE),
    });
  }

  const view = (data) =>
    h(
      "div.halves",
      panel(
        "Cross on the floor",
        form(
          "cross",
          "Cross",
          cross,
          instrumentField(data.names),
          choice("Kind", ["regular", "customer", "facilitation", "solicitation"], { name: "kind" }),
          choice("Agency side", ["buy", "sell"], { name: "side" }),
          whole("Quantity", { name: "qty", required: true }),
          decimal("Price", { name: "price", placeholder: "Midpoint" }),
          field("Firm", { name: "firm", required: true }),
          field("Contra firm", { name: "contra_firm", placeholder: "The same" }),
          check("“G” exemption", { name: "g_exemption" }),
          check("Post what is left", { name: "post" }),
          lines("The crowd, in the order spoken", { name: "crowd", placeholder: EXAMPLE }),
          hint("The crowd is opposite the agency order. A role is market-maker, member or non-member."),
        ),
      ),
      allocation(result),
      instrumentList(data.names),
    );

  return { load: () => ({ names: names() }), view };
}
