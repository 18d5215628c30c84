// Busting and correcting trades.

import { to } from "../address.js";
import { path, post } from "../api.js";
import { h } from "../dom.js";
import { decimal, field, form, hint, whole } from "../parts/forms.js";
import { orderLink, panel } from "../parts/layout.js";

function told(done, { reports }) {
  const orders = [...new Set(reports.map((report) => report.order_id))];
  return [`${done} Reported on `, orders.map((id, at) => [at > 0 && " and ", orderLink(id)]), "."];
}

const bust = async ({ exec_id }) => told("The trade is busted.", await post(path`executions/${exec_id}/bust`));
const correct = async ({ exec_id, ...terms }) => told("The trade is corrected.", await post(path`executions/${exec_id}/correct`, terms));

function view(_, params) {
  const execId = field("ExecID (17)", { name: "exec_id", value: params.exec_id, required: true, placeholder: "XYZ-12.2" });
  const where = ["Either side's ExecID will do. To fill it in, choose a fill in the story of one of the ", h("a", { href: to("orders") }, "orders"), "."];
  return h(
    "div.halves.level",
    panel("Bust a trade", form("bust", "Bust", bust, execId, hint(where, " Busted size does not go back on the book."))),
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
}

export const trades = () => ({ load: () => ({}), view });
