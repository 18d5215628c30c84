// The feed's lines, and faults on them.

import { get, post } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { choice, form, hint, whole } from "../parts/forms.js";
import { badge, facts, panel } from "../parts/layout.js";
import { table } from "../parts/tables.js";

const KINDS = [
  ["drop", "Drop"],
  ["duplicate", "Duplicate"],
  ["reorder", "Reorder"],
  ["reset", "Reset numbers"],
];
const STREAMS = [
  ["a", "A"],
  ["b", "B"],
  ["tcp", "TCP"],
];

const COLUMNS = [
  ["Line", (line) => line.line, "num"],
  [
    "Destinations",
    (line) =>
      Object.entries(line.destinations).map(([stream, to]) => h("div", `${stream.toUpperCase()} `, h("code", to))),
  ],
  ["Next block", (line) => count(line.next_number), "num"],
  ["Messages", (line) => count(line.messages_sent), "num"],
  ["Failures", (line) => count(line.send_failures), "num"],
  [
    "Faults",
    (line) => line.faults.map(({ stream, kind, left }) => badge("warning", `${stream}: ${kind} ×${left}`)),
    "prose",
  ],
];

async function inject(fault) {
  await post("feed/faults", fault);
  return fault.kind === "reset" ? "The sequence numbers are reset." : "The fault will hit the stream's next blocks.";
}

function view({ status }) {
  return h(
    "div.halves",
    panel(
      "Feed",
      facts([
        ["Interface", status.interface],
        ["TTL", status.ttl],
        ["TCP", status.tcp ?? "Off"],
        ["TCP readers", status.tcp_readers],
        ["Retransmission", status.retransmission ?? "Off"],
        ["Retransmitted", count(status.messages_retransmitted)],
      ]),
      table(COLUMNS, status.lines, { key: (line) => line.line, none: "The feed has no lines. Add them to [feed]." }),
    ),
    panel(
      "Inject a feed fault",
      form(
        "feed",
        "Inject",
        inject,
        choice("Fault", KINDS, { name: "kind" }),
        choice("Stream", STREAMS, { name: "stream" }),
        whole("Blocks", { name: "count", value: 1 }),
        whole("Line", { name: "line", placeholder: "All" }),
        whole("Reset to", { name: "to", placeholder: "1" }),
        hint("A block is lost, sent twice, or sent after the next one, on one stream. A reset reaches all of them."),
      ),
    ),
  );
}

export const feed = () => ({ load: () => ({ status: get("feed") }), view });
