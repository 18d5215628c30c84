// Busting and correcting trades, with a session's latest fills to choose from.

import { amended } from "../address.js";
import { get, path, post, remembered } from "../api.js";
import { h } from "../dom.js";
import { instant, visible } from "../format.js";
import { decimal, field, filters, form, hint, whole } from "../parts/forms.js";
import { orderLink, panel, stack } from "../parts/layout.js";
import { busiest, sessionChoice } from "../parts/sessions.js";
import { PAGE, pager, table } from "../parts/tables.js";

function told(done, { reports }) {
  const orders = [...new Set(reports.map((report) => report.order_id))];
  return [`${done} Reported on `, orders.map((id, at) => [at > 0 && " and ", orderLink(id)]), "."];
}

const bust = async ({ exec_id }) => told("The trade is busted.", await post(path`executions/${exec_id}/bust`));
const correct = async ({ exec_id, ...terms }) =>
  told("The trade is corrected.", await post(path`executions/${exec_id}/correct`, terms));

function fills({ sessions, name, reports }, params) {
  const byTag = (report) => ({ ...Object.fromEntries(report.fields.map((each) => [each.tag, each])), report });
  const rows = reports.messages
    .filter((report) => report.mark !== "resend")
    .map(byTag)
    .filter((row) => row[32]?.value > 0);
  const shown = (tag) => (row) => visible(row[tag]?.value_name || row[tag]?.value || "");
  const columns = [
    ["Time", (row) => instant(row.report.time), "muted"],
    ["ExecID", (row) => h("a", { href: amended({ exec_id: row[17].value }) }, row[17].value)],
    ["Report", (row) => shown(row[20]?.value > 0 ? 20 : 150)(row)],
    ["ClOrdID", shown(11), "rest"],
    ["Instrument", (row) => [55, 202, 201].map((tag) => shown(tag)(row)).join(" ")],
    ["Side", shown(54)],
    ["Qty", shown(32), "num"],
    ["Price", shown(31), "num"],
  ];
  return panel(
    { title: "Fills", note: "Choose an ExecID, here or in an order's story", class: "flowing" },
    filters(
      ["before"],
      sessionChoice(sessions, { value: name }),
    ),
    table(columns, rows, {
      key: (row) => row.report.number,
      rowClass: (row) => row[17].value === params.exec_id && "chosen",
      none: "No fill among these execution reports.",
    }),
    pager(params, "before", reports.older),
  );
}

function view(data, params) {
  const execId = field("ExecID (17)", { name: "exec_id", value: params.exec_id, required: true });
  const forms = stack(
    panel(
      "Bust a trade",
      form(
        "bust",
        "Bust",
        bust,
        execId,
        hint("Either side's ExecID will do. Busted size does not go back on the book."),
      ),
    ),
    panel(
      "Correct a trade",
      form(
        "correct",
        "Correct",
        correct,
        execId,
        whole("New quantity", { name: "qty", placeholder: "Unchanged" }),
        decimal("New price", { name: "price", placeholder: "Unchanged" }),
        hint("Both sides and the feed are told."),
      ),
    ),
  );
  return h("div.split", fills(data, params), forms);
}

export function trades() {
  const latest = remembered();
  let usual;

  async function load({ session: wanted, before }) {
    const sessions = await get("sessions");
    usual ??= busiest(sessions)?.comp_id;
    const session = sessions.find((each) => each.comp_id === (wanted ?? usual)) ?? sessions[0];
    if (!session) return { sessions, reports: { messages: [] } };
    const { comp_id: name, epoch, next_out } = session;
    const ask = () => get(path`sessions/${name}/messages`, { search: "35=8", direction: "out", before, limit: PAGE });
    return { sessions, name, reports: latest([name, epoch, next_out, before], ask) };
  }

  return { load, view };
}
