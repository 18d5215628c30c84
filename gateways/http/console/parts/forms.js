// Forms and buttons that ask something of the venue, and then say what came of it.
// A field's `value` is only where it starts, so it must never be one that a refresh changes.

import { amended } from "../address.js";
import { h } from "../dom.js";
import { words } from "../format.js";
import { redraw, reload } from "../polling.js";

const NOTICE = Symbol("what came of the last button");
const NOTICE_MS = 6000;
const outcomes = new Map();
const busy = new Set();

export const forgetOutcomes = () => outcomes.clear();

async function attempt(name, act) {
  if (busy.has(name)) return;
  busy.add(name);
  try {
    outcomes.set(name, { tone: "good", said: await act() });
  } catch (error) {
    outcomes.set(name, { tone: "bad", said: error.message });
  }
  busy.delete(name);
  redraw();
  reload();
}

/** A form's fields by name, as JSON wants them. Empty ones are left out. */
function valuesOf(element) {
  const values = {};
  for (const input of element.elements) {
    if (!input.name) continue;
    const text = input.type === "password" ? input.value : input.value.trim();
    if (input.type === "checkbox") values[input.name] = input.checked;
    else if (text) values[input.name] = input.type === "number" ? Number(text) : text;
  }
  return values;
}

/** `submit(values)` returns what to tell the user, or throws. */
export function form(name, label, submit, ...fields) {
  const outcome = outcomes.get(name);
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(name, () => submit(valuesOf(event.target)));
  };
  return h(
    "form.form",
    { key: name, onsubmit, autocomplete: "off" },
    fields,
    h("div.actions", h("button.primary", label)),
    h("div.outcome", { role: "status", class: outcome?.tone }, outcome?.said),
  );
}

/** A form that changes what the page shows. `reset` names the parameters that a change makes stale. */
export function filters(reset, ...fields) {
  const apply = (event) => {
    event.preventDefault();
    const inputs = [...event.currentTarget.elements].filter((input) => input.name);
    const cleared = Object.fromEntries([...reset, ...inputs.map((input) => input.name)].map((name) => [name, null]));
    location.hash = amended({ ...cleared, ...valuesOf(event.currentTarget) });
  };
  const submit = h("button.unseen", { tabindex: -1 }, "Apply");
  return h("form.filters", { role: "search", onsubmit: apply, onchange: apply, autocomplete: "off" }, fields, submit);
}

/** Do something outside a form. What comes of it shows in the corner; an error stays until it is dismissed. */
export async function announce(act) {
  await attempt(NOTICE, act);
  const outcome = outcomes.get(NOTICE);
  if (outcome?.tone === "good") setTimeout(() => outcomes.get(NOTICE) === outcome && dismiss(), NOTICE_MS);
}

function dismiss() {
  outcomes.delete(NOTICE);
  redraw();
}

export function notice() {
  const outcome = outcomes.get(NOTICE);
  const shown = outcome?.said && [h("span", outcome.said), h("button", { onclick: dismiss }, "Dismiss")];
  return h("div.notice", { role: "status", class: outcome?.tone }, shown);
}

/** With `ask`, the user must confirm first. */
export function button(label, act, { ask, ...props } = {}) {
  const onclick = () => (!ask || confirm(ask)) && announce(act);
  return h("button", { type: "button", onclick, ...props }, label);
}

const labelled = (label, wide, control) => h("label.field", { class: wide && "wide" }, h("span", label), control);

export const field = (label, { wide, ...props }) =>
  labelled(label, wide, h("input", { spellcheck: "false", ...props }));
export const whole = (label, props) => field(label, { type: "number", min: 1, ...props });
export const decimal = (label, props) => field(label, { inputmode: "decimal", ...props });
export const lines = (label, props) => labelled(label, true, h("textarea", { spellcheck: "false", rows: 3, ...props }));
export const check = (label, props) => h("label.check", h("input", { type: "checkbox", ...props }), label);
export const hint = (...text) => h("p.hint", text);

/** An option is a value, which is shown in words, or [value, text]. */
export function choice(label, options, { wide, ...props }) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, words(option)]));
  const items = pairs.map(([value, text]) => h("option", { key: value, value }, text));
  return labelled(label, wide, h("select", { "aria-label": label, ...props }, items));
}

export const verbatim = (values) => values.map((value) => [value, value]);

/** The named groups of `pattern` for each line of a text. */
export function parseLines(text = "", pattern, example) {
  const given = text.split("\n").map((line) => line.trim());
  return given.filter(Boolean).map((line) => {
    const found = pattern.exec(line);
    if (!found) throw new Error(`“${line}” cannot be read. Write each line like this: ${example}`);
    return { ...found.groups };
  });
}
