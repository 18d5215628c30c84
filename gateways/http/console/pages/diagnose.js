// Paste a FIX message or a log, and learn what is wrong with it.

import { to } from "../address.js";
import { post } from "../api.js";
import { h } from "../dom.js";
import { plural, visible } from "../format.js";
import { fieldTable } from "../parts/fix.js";
import { form, hint, lines } from "../parts/forms.js";
import { badge, empty, panel, stack } from "../parts/layout.js";
import { offsetOf, stepper } from "../parts/tables.js";

const SHOWN = 10;
const EXAMPLE = "8=FIX.4.2|9=65|35=A|34=1|49=FIRM1|56=OX|52=20270104-15:00:00|98=0|108=30|10=…";

export function diagnose() {
  let found = [];

  async function submit({ text }) {
    found = [];
    found = await post("diagnose", { text });
    // Faulty messages come first, so that a long log's trouble is on the first page.
    found.sort((a, b) => !a.findings.length - !b.findings.length);
    location.hash = to("diagnose");
    const faulty = found.filter((each) => each.findings.length).length;
    return `${plural(found.length, "message")} read, ${faulty || "none"} with something wrong.`;
  }

  function view(_, params) {
    const from = offsetOf(params, "from");
    const paste = form(
      "diagnose",
      "Diagnose",
      submit,
      lines("FIX messages", { name: "text", rows: 14, required: true, placeholder: EXAMPLE, "data-search": true }),
      hint("One message or a stretch of a log, with SOH, | or ^A between fields. Nothing is stored or sent on."),
    );
    const nothing =
      "Each message is checked for framing, required tags, values and sequence numbers, as the gateway would.";
    return h(
      "div.halves",
      panel("Paste", paste),
      stack(
        found.length ? found.slice(from, from + SHOWN).map(diagnosis) : panel("Diagnosis", empty(nothing)),
        stepper(params, "from", SHOWN, from + SHOWN < found.length, found.length),
      ),
    );
  }

  return { load: () => ({}), view };
}

function diagnosis({ line, title, fields, findings }) {
  const finding = ({ wrong, fix }) => h("li", h("b", visible(wrong)), h("span", `Fix: ${visible(fix)}`));
  const verdict = findings.length
    ? badge("failed", plural(findings.length, "problem"))
    : badge("passed", "Well formed");
  return panel(
    { title, note: `line ${line}`, tools: verdict },
    findings.length > 0 && h("ul.findings", findings.map(finding)),
    fieldTable(
      fields,
      findings.map(({ tag }) => tag),
    ),
  );
}
