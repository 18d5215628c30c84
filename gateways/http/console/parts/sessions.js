// The FIX sessions, as several pages show them.

import { h } from "../dom.js";
import { clockOfNanos, count, size, visible } from "../format.js";
import { choice, verbatim } from "./forms.js";
import { badge, muted, sessionLink } from "./layout.js";
import { pagedTable } from "./tables.js";

export const VERSIONS = ["FIX.4.2", "FIX.4.4", "FIXT.1.1"];

export const sessionChoice = (sessions, props) =>
  choice("Session", verbatim(sessions.map((each) => each.comp_id)), { name: "session", ...props });

/** The session that has sent the most, if any has logged on: probably the tester's own. */
export const busiest = (sessions) =>
  sessions.filter((each) => each.next_in > 1).sort((a, b) => b.next_in - a.next_in)[0];

function role({ settings, has_password }) {
  const notes = [
    settings.drop_copy.length && "drop copy",
    settings.firm !== settings.comp_id && `firm ${settings.firm}`,
    has_password && "password",
  ];
  return notes.filter(Boolean).join(", ");
}

const armed = ({ kind, count: left, rate }) =>
  badge("warning", kind === "throttle" ? `throttle ${rate}/s` : `${kind} ×${left}`);

function latest({ peer, last_disconnect: last }) {
  if (peer) return muted(`From ${peer}`);
  if (!last) return muted("Has not logged on");
  return h("span", { title: last.text }, muted(clockOfNanos(last.time), " "), visible(last.text));
}

export function sessionTable(sessions, params, more = []) {
  const columns = [
    ["CompID", (session) => [sessionLink(session.comp_id), " ", muted(role(session))]],
    ["State", (session) => badge(session.state)],
    ["Version", (session) => session.version ?? muted("Any")],
    ["Next in", (session) => count(session.next_in), "num"],
    ["Next out", (session) => count(session.next_out), "num"],
    ["Held", (session) => size(session.undelivered), "num"],
    ["Faults and connection", (session) => [session.faults.map(armed), latest(session)], "rest"],
    ...more,
  ];
  const none = "No sessions yet. Add one under Controls, or to [[sessions]] in the configuration.";
  return pagedTable(params, "sessions", columns, sessions, { key: (session) => session.comp_id, none, limit: 15 });
}
