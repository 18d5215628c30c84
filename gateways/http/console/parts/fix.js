// FIX messages, as lines of a log and field by field.

import { amended } from "../address.js";
import { h } from "../dom.js";
import { instant, visible } from "../format.js";
import { copyButton } from "./files.js";
import { badge, empty, muted, orderLink, panel } from "./layout.js";
import { table } from "./tables.js";

const ENVELOPE = new Set([8, 9, 10, 34, 35, 49, 52, 56]);
// What a line leads with, in this order. A message with none of these shows its whole body.
const TELLING = [11, 117, 150, 297, 298, 326, 32, 31, 54, 38, 55, 202, 201, 44, 134, 132, 133, 135, 108, 112, 58];
const TEXT = 58;
const MOST_FIELDS = 2000;

const isInward = (message) => message.way === "received" || message.way === "garbled";

// In FIX 4.2 every execution report has LastShares and LastPx, if only as zeros.
const isNoFill = ({ tag, value }) => (tag === 31 || tag === 32) && value === "0";

function gist({ fields, mark, note }) {
  const find = (tag) => fields.find((field) => field.tag === tag);
  // A refusal leads with its own words.
  const why = ["reject", "refused"].includes(mark) && find(TEXT);
  const telling = TELLING.map(find).filter((field) => field && field !== why && !isNoFill(field));
  const shown = telling.length || mark ? telling : fields.filter((field) => !ENVELOPE.has(field.tag)).slice(0, 12);
  const pair = ({ tag, name, value, value_name }) =>
    h("span.pair", { title: `${name} (${tag})` }, muted(`${tag}=`), visible(value_name || value.slice(0, 300)));
  return [mark && [badge(mark), h("span.pair", visible(why ? why.value.slice(0, 300) : note))], shown.map(pair)];
}

/** `id(message)` is what the address calls a message when it is chosen. */
export function messageTable(messages, { id, chosen, none, leading = [] }) {
  const way = (message) =>
    isInward(message)
      ? h("span.inward", { title: "From the client" }, "→ In")
      : h("span.outward", { title: "To the client" }, "← Out");
  const columns = [
    ["Time", (message) => instant(message.time), "muted"],
    ...leading,
    ["Way", way],
    ["Seq", (message) => message.sequence || "", "num"],
    ["Message", (message) => h("a", { href: amended({ message: id(message) }) }, message.title)],
    ["Summary", gist, "rest"],
  ];
  const rowClass = (message) => [message.way, id(message) === chosen ? "chosen" : ""].join(" ");
  return table(columns, messages, { key: id, rowClass, none });
}

/** `faulty` holds the tags to point out. */
export function fieldTable(fields, faulty = []) {
  const value = (field) => [
    h("code", field.tag === 37 && field.value !== "NONE" ? orderLink(field.value) : visible(field.value)),
    field.value_name && h("span.meaning", field.value_name),
  ];
  const columns = [
    ["Tag", (field) => field.tag, "num muted"],
    ["Name", (field) => field.name || muted("Unknown")],
    ["Value", value, "prose"],
  ];
  const rowClass = ({ tag }) => (faulty.includes(tag) ? "faulty" : ENVELOPE.has(tag) && "envelope");
  return [
    table(columns, fields.slice(0, MOST_FIELDS), { rowClass, none: "No field can be read." }),
    fields.length > MOST_FIELDS && empty(`These are the first ${MOST_FIELDS} fields of ${fields.length}.`),
  ];
}

export function messageDetail(message) {
  if (!message)
    return panel({ title: "Fields", class: "detail" }, empty("Choose a message to see its fields by name."));
  const text = message.text.replaceAll("\x01", "|");
  const note = `${message.title}, ${isInward(message) ? "from" : "to"} ${message.session}`;
  return panel(
    { title: "Fields", class: "detail", note, tools: copyButton("Copy", text) },
    message.mark && h("p.remark", badge(message.mark), " ", visible(message.note)),
    fieldTable(message.fields),
    h("pre.raw", visible(text)),
  );
}
