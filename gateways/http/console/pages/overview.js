// The first page: what is wrong, who is logged on, what is open, and how to connect.

import { to } from "../address.js";
import { get, path, remembered, url } from "../api.js";
import { h } from "../dom.js";
import { clock, count, price, visible } from "../format.js";
import { copyButton, fileLink } from "../parts/files.js";
import { choice, filters, verbatim } from "../parts/forms.js";
import { badge, facts, muted, panel, sessionLink, stack } from "../parts/layout.js";
import { sessionChoice, sessionTable, VERSIONS } from "../parts/sessions.js";
import { pagedTable } from "../parts/tables.js";

const TEST_SYMBOLS = [
  ["Fills", "ZFILL"],
  ["Half fills", "ZPART"],
  ["Stays open", "ZHOLD"],
  ["Is rejected", "ZREJ"],
  ["Is cancelled", "ZCXL"],
  ["Is busted", "ZBUST"],
  ["Is corrected", "ZCORR"],
  ["Fills on a cancel", "ZLATE"],
];

export function overview() {
  const quickfix = remembered();

  async function connecting(sessions, params) {
    const session = sessions.find((each) => each.comp_id === params.session) ?? sessions[0];
    if (!session) return null;
    const version = session.settings.version ?? params.version ?? VERSIONS[0];
    const route = path`sessions/${session.comp_id}/quickfix.cfg`;
    const text = await quickfix([session.settings, session.has_password, version], () => get(route, { version }));
    return { session, version, text, href: url(route, { version }) };
  }

  return {
    async load(params) {
      const sessions = await get("sessions");
      const file = connecting(sessions, params);
      return { sessions, file, classes: get("classes"), problems: get("problems"), feed: get("feed") };
    },
    view: (data, params, venue) =>
      h(
        "div.split",
        stack(
          problems(data, params),
          panel("FIX sessions", sessionTable(data.sessions, params)),
          classes(data, params),
          panel(
            { title: "Test symbols", note: "Send an order in one of these to pick its outcome" },
            facts(TEST_SYMBOLS),
          ),
        ),
        connect(data, venue),
      ),
  };
}

// A client that retries every few seconds would otherwise push everything else off the page.
function grouped(list) {
  const groups = new Map();
  for (const problem of list) {
    const key = JSON.stringify([problem.text, problem.session, problem.why]);
    if (!groups.has(key)) groups.set(key, { ...problem, key, times: 0 });
    groups.get(key).times += 1;
  }
  return [...groups.values()];
}

function problems({ problems: list, sessions }, params) {
  const known = new Set(sessions.map((session) => session.comp_id));
  const columns = [
    ["Time", (problem) => clock(problem.time), "muted"],
    ["Problem", (problem) => [badge(problem.level, problem.text), problem.times > 1 && muted(`×${problem.times}`)]],
    ["Session", ({ session }) => (known.has(session) ? sessionLink(session) : visible(session))],
    ["Why", (problem) => visible(problem.why), "prose"],
  ];
  const none =
    "None since the venue started. A refused logon, a Reject or a garbled message would show here, with why.";
  const options = { key: (problem) => problem.key, none, limit: 8 };
  return panel("Recent problems", pagedTable(params, "problems", columns, grouped(list), options));
}

function classes({ classes: list }, params) {
  const remark = (each) => each.fault || (each.reserved_for && `Reserved for ${each.reserved_for}`);
  const columns = [
    ["Class", ({ symbol }) => h("a", { href: to("market", { instrument: symbol }) }, symbol)],
    ["State", (each) => badge(each.phase)],
    ["Bid", (each) => price(each.stock.bid), "num bid"],
    ["Ask", (each) => price(each.stock.ask), "num ask"],
    ["Last", (each) => price(each.stock.last), "num"],
    ["Stock volume", (each) => count(each.stock.volume), "num"],
    ["Open orders", (each) => count(each.open_orders), "num"],
    ["Ticks", (each) => each.ticks],
    ["Makers", (each) => [[`${each.lmm} (LMM)`, ...each.market_makers].join(", "), " ", muted(remark(each))], "rest"],
  ];
  const none = "No classes are listed. Add [[classes]] to the configuration.";
  return panel(
    "Classes",
    pagedTable(params, "classes", columns, list, { key: (each) => each.symbol, none, limit: 15 }),
  );
}

function connect({ sessions, feed, file }, venue) {
  const reachable = (address) => address && h("code", address.replace(/^(0\.0\.0\.0|\[::\])/, location.hostname));
  const lines = feed.lines.flatMap((line) => Object.values(line.destinations));
  const known = facts([
    [venue.tls ? "FIX, over TLS only" : "FIX", reachable(venue.fix)],
    ["TargetCompID (56)", h("code", venue.comp_id)],
    ["SenderCompID (49)", venue.accept_any ? "Any name" : "One of the sessions"],
    ["Feed over UDP", lines.length ? h("code", lines.slice(0, 2).join(" "), lines.length > 2 && " …") : null],
    ["Feed over TCP", reachable(feed.tcp)],
    ["HTTP API", h("a", { href: "openapi.json" }, "openapi.json")],
  ]);
  const settings = file && [
    filters(
      [],
      sessionChoice(sessions, { value: file.session.comp_id }),
      choice("Version", verbatim(VERSIONS), {
        name: "version",
        value: file.version,
        disabled: !!file.session.settings.version,
      }),
    ),
    h("pre.file", file.text),
  ];
  const tools = file && [copyButton("Copy", file.text), fileLink("Download", file.href, `${file.session.comp_id}.cfg`)];
  return stack(
    panel({ title: "How to connect", note: `oxsim ${venue.version}`, class: "listed" }, known),
    file && panel({ title: "QuickFIX initiator", tools }, settings),
  );
}
