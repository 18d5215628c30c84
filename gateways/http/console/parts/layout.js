// Panels, tabs, badges and other pieces that every page is built from.

import { to } from "../address.js";
import { h } from "../dom.js";
import * as format from "../format.js";

const TONES = {
  good: "open logged-on filled passed met firm flat",
  warn: "routed pre-open recovering silent logging-out gap held warning pending-cancel pending-replace timed-out filled-late",
  bad: "halted rejected failed refused reject garbled error critical short busted tripped amendment-refused not-firm",
  info: "new partially-filled partly-filled running resend reset sent accepted replaced leg-filled",
};
const toneOf = (name) => Object.keys(TONES).find((tone) => TONES[tone].split(" ").includes(name));

/** panel("Title", ...content), or panel({ title, note, tools, class }, ...content). */
export function panel(heading, ...content) {
  const { title, note, tools, ...props } = typeof heading === "string" ? { title: heading } : heading;
  return h(
    "section.panel",
    { "aria-label": title, ...props },
    h("header", h("h2", title), note && h("span.note", note), h("div.tools", tools)),
    content,
  );
}

export const stack = (...panels) => h("div.stack", panels);
export const empty = (...text) => h("p.empty", text);
export const muted = (...text) => h("span.muted", text);
export const badge = (name, text = format.words(name)) => h("span.badge", { class: toneOf(name) }, text);
export const side = (name) => h("span", { class: name === "buy" ? "bid" : "ask" }, format.words(name));
export const rule = (number) => h("span.rule", /^\d/.test(number) ? `Rule ${number}` : number);

/** Links, of which one is current. Each item is [text, href, whether it is current]. */
export function tabs(label, items) {
  const link = ([text, href, current]) => h("a", { href, "aria-current": current && "true" }, text);
  return h("nav.tabs", { "aria-label": label }, items.map(link));
}

/** Each fact is [name, value]; one without a value is left out. */
export function facts(list) {
  const fact = ([name, value]) => value != null && value !== "" && h("div", h("dt", name), h("dd", value));
  return h("dl.facts", list.map(fact));
}

export const orderLink = (id) => h("a", { href: to("order", { id }) }, id);
export const sessionLink = (session) => h("a", { href: to("messages", { session }) }, session);

export function instrumentLink(instrument) {
  const name = format.visible(format.instrument(instrument));
  return h("a.quiet", { href: to("market", { instrument }), title: instrument }, name);
}
