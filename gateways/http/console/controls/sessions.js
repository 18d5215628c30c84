// FIX sessions: faults, sequence numbers, and adding and removing them.

import { get, path, post, send } from "../api.js";
import { h } from "../dom.js";
import { words } from "../format.js";
import { button, check, choice, field, form, hint, verbatim, whole } from "../parts/forms.js";
import { panel, sessionLink, stack } from "../parts/layout.js";
import { sessionChoice, sessionTable, VERSIONS } from "../parts/sessions.js";
import { redraw } from "../polling.js";

// What each fault does, and the labels of the values that it takes.
const FAULTS = {
  gap: ["The next application messages are numbered and stored, but not sent.", { count: "Messages" }],
  duplicate: ["The next application messages are each sent again with PossDupFlag (43=Y).", { count: "Messages" }],
  delay: ["The next application messages are each held back.", { count: "Messages", seconds: "Seconds" }],
  garbled: ["The next application messages go out with a wrong CheckSum (10).", { count: "Messages" }],
  throttle: ["Application messages past the rate are refused, until the fault is cleared.", { rate: "A second" }],
  "refuse-logon": ["The next Logons are answered with a Logout.", { count: "Logons", text: "Text (58)" }],
  disconnect: ["The connection is dropped now, without a Logout.", {}],
  logout: ["The venue sends a Logout now.", { text: "Text (58)" }],
  silence: ["The venue sends nothing for a while, not even heartbeats.", { seconds: "Seconds" }],
  "sequence-too-low": ["The venue sends a message whose MsgSeqNum (34) is too low.", { count: "Too low by" }],
  "test-request": ["The venue sends a TestRequest now.", { text: "TestReqID (112)" }],
  "resend-request": ["The venue asks for the client's latest messages again.", { count: "Messages" }],
};
const FAULT_FIELDS = {
  count: { type: "number", min: 1, value: 1 },
  seconds: { type: "number", min: 0, step: "any", value: 5 },
  rate: { type: "number", min: 1, value: 10 },
  text: { maxlength: 256 },
};

function actions({ comp_id: name, faults, state }) {
  const clear = async () => {
    await send("DELETE", path`sessions/${name}/faults`);
    return `${name} has no faults now.`;
  };
  const remove = async () => {
    await send("DELETE", path`sessions/${name}`);
    return `${name} is removed.`;
  };
  const ask = `Remove ${name}? It is logged out, and its orders and quotes are cancelled.`;
  return [
    (faults.length > 0 || state === "silent") &&
      button("Clear faults", clear, { "aria-label": `Clear faults of ${name}` }),
    button("Remove", remove, { ask, "aria-label": `Remove ${name}` }),
  ];
}

function numbers(list) {
  const submit = async ({ session, ...next }) => {
    const now = await send("PUT", path`sessions/${session}/sequence`, next);
    return `${session} is at ${now.next_in} in, ${now.next_out} out.`;
  };
  return panel(
    "Set sequence numbers",
    form(
      "numbers",
      "Set numbers",
      submit,
      sessionChoice(list, { required: true }),
      whole("Next in", { name: "next_in", placeholder: "Unchanged" }),
      whole("Next out", { name: "next_out", placeholder: "Unchanged" }),
      hint("In is the MsgSeqNum (34) that the venue expects next, and out is the one that it sends next."),
    ),
  );
}

function adding() {
  const submit = async ({ drop_copy: firms, ...settings }) => {
    await post("sessions", { ...settings, drop_copy: firms?.split(/[\s,]+/).filter(Boolean) });
    return `${settings.comp_id} may log on.`;
  };
  return panel(
    "Add a session",
    form(
      "add",
      "Add session",
      submit,
      field("CompID", { name: "comp_id", required: true, maxlength: 64 }),
      field("Firm", { name: "firm", placeholder: "The CompID" }),
      choice("Version", [["", "Any"], ...verbatim(VERSIONS)], { name: "version" }),
      field("Password", { name: "password", type: "password", autocomplete: "new-password" }),
      choice(
        "Numbers restart",
        [
          ["daily", "Daily"],
          ["logon", "At logon"],
          ["never", "Never"],
        ],
        { name: "reset" },
      ),
      field("Drop copy of firms", { name: "drop_copy" }),
      h(
        "div.checks",
        check("Cancel on disconnect", { name: "cancel_on_disconnect" }),
        check("Extended tags", { name: "extended_tags" }),
        check("Ignore unknown tags", { name: "ignore_unknown_tags" }),
        check("Strict", { name: "strict" }),
      ),
    ),
  );
}

export function sessions() {
  let kind = "gap";

  function faults(list) {
    const [effect, labels] = FAULTS[kind];
    const onchange = (event) => {
      kind = event.target.value;
      redraw();
    };
    const submit = async ({ session, ...fault }) => {
      await post(path`sessions/${session}/faults`, fault);
      return [`${words(fault.kind)} is staged. Watch the messages of `, sessionLink(session), "."];
    };
    return panel(
      "Inject a fault",
      form(
        "fault",
        "Inject",
        submit,
        sessionChoice(list, { required: true }),
        choice("Fault", Object.keys(FAULTS), { name: "kind", value: kind, onchange }),
        Object.entries(FAULT_FIELDS).map(([name, props]) => labels[name] && field(labels[name], { name, ...props })),
        hint(effect),
      ),
    );
  }

  return {
    load: () => ({ list: get("sessions") }),
    view: ({ list }, params) =>
      stack(
        panel("FIX sessions", sessionTable(list, params, [["", actions, "num"]])),
        h("div.thirds", faults(list), numbers(list), adding()),
      ),
  };
}
