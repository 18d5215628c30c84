// Market makers' obligations, and surveillance alerts.

import { get } from "../api.js";
import { h } from "../dom.js";
import { count, instant, percent } from "../format.js";
import { badge, instrumentLink, orderLink, panel, rule, stack } from "../parts/layout.js";
import { PAGE, olderThan, pagedTable, pager, table } from "../parts/tables.js";

const NO_MAKERS = "No classes are listed, so no maker is appointed.";

function gauge(share, required) {
  const props = {
    "--share": `${100 * (share ?? 0)}%`,
    "--required": `${100 * required}%`,
    class: share < required && "short",
  };
  return [percent(share), h("span.gauge", props)];
}

const verdict = (met) => badge(met ? "met" : "short");

const QUOTING = [
  ["Firm", (row) => row.firm],
  ["Class", (row) => instrumentLink(row.symbol)],
  ["Role", (row) => (row.lmm ? "Lead" : "Maker"), "muted"],
  ["Time two-sided", (row) => gauge(row.quoted, row.required), "num"],
  ["Required", (row) => percent(row.required), "num muted"],
  ["Over all series", (row) => percent(row.coverage), "num"],
  ["Standing", (row) => [verdict(row.met), row.risk_tripped && badge("tripped", "Risk limit tripped")], "rest"],
];

const VOLUME = [
  ["Firm", (maker) => maker.firm],
  ["Contracts", (maker) => count(maker.volume), "num"],
  ["In its own classes", (maker) => gauge(maker.appointed_share, maker.required_share), "num"],
  ["Required", (maker) => percent(maker.required_share), "num muted"],
  ["Standing", (maker) => verdict(maker.volume_met), "rest"],
];

const ALERTS = [
  ["Time", (alert) => instant(alert.time), "muted"],
  ["Kind", (alert) => badge("warning", "Exposure")],
  ["Firm", (alert) => alert.firm],
  ["Instrument", (alert) => instrumentLink(alert.instrument)],
  ["What was seen", (alert) => alert.text, "prose"],
  ["Rule", (alert) => rule(alert.rule)],
  ["Orders", (alert) => alert.orders.map((id) => h("span.pair", orderLink(id)))],
];

function view({ standings, alerts }, params) {
  const appointments = standings.flatMap(({ firm, classes }) => classes.map((each) => ({ firm, ...each })));
  const none =
    "No alerts. One is raised when a firm trades with its own customer's order before exposing it to the market.";
  return stack(
    h(
      "div.halves.level",
      panel(
        { title: "Quoting obligations", note: "Rule 6.37, this quarter. Measured, never enforced" },
        pagedTable(params, "quoting", QUOTING, appointments, {
          key: (row) => `${row.firm} ${row.symbol}`,
          none: NO_MAKERS,
          limit: 15,
        }),
      ),
      panel(
        { title: "Volume obligations", note: "Rule 6.37, this quarter" },
        pagedTable(params, "volume", VOLUME, standings, { key: (maker) => maker.firm, none: NO_MAKERS, limit: 15 }),
      ),
    ),
    panel(
      "Surveillance",
      table(ALERTS, alerts, { key: (alert) => alert.number, none }),
      pager(params, "before", olderThan(alerts)),
    ),
  );
}

const load = (params) => ({
  standings: get("makers"),
  alerts: get("surveillance", { first: "newest", beyond: params.before, limit: PAGE }),
});

export const makers = () => ({ load, view });
