// Certification: start a plan, follow its instructions as they come, and open the report.

import { to } from "../address.js";
import { get, path, post, remembered, send, url } from "../api.js";
import { h } from "../dom.js";
import { clock, day, plural, visible } from "../format.js";
import { fileLink } from "../parts/files.js";
import { button, choice, form, hint, whole } from "../parts/forms.js";
import { badge, facts, muted, panel, sessionLink, stack } from "../parts/layout.js";
import { sessionChoice } from "../parts/sessions.js";
import { pagedTable, pager, table } from "../parts/tables.js";
import { redraw } from "../polling.js";

const RUNS_PAGE = 10;
const MANDATORY = "*"; // no case can have this name

export function certification() {
  const outlines = remembered();
  let planName = null;

  async function load(params) {
    const runs = await get("certifications", { before: params.before, limit: RUNS_PAGE });
    const id = params.run ?? runs[0]?.id;
    return {
      runs,
      run: id && get(path`certifications/${id}`, { evidence: "false" }),
      plans: outlines(null, () => get("certification-plans")),
      sessions: get("sessions"),
    };
  }

  function starter(plans, plan, sessions) {
    const start = ({ only, ...terms }) =>
      begin({ ...terms, ...(only === MANDATORY ? { mandatory_only: true } : { cases: only && [only] }) });
    const onchange = (event) => {
      planName = event.target.value;
      redraw();
    };
    const cases = [
      ["", `All ${plural(plan.cases.length, "case")}`],
      [MANDATORY, "Only the mandatory ones"],
      ...plan.cases.map((each) => [each.name, each.title]),
    ];
    return panel(
      "Start a run",
      form(
        "start",
        "Start",
        start,
        sessionChoice(sessions, { required: true }),
        whole("Seconds a case", { name: "timeout", value: 120 }),
        choice(
          "Plan",
          plans.map((each) => [each.name, each.title]),
          { name: "plan", value: plan.name, onchange, wide: true },
        ),
        choice("Cases", cases, { name: "only", wide: true }),
        hint(plan.description),
      ),
    );
  }

  function view({ runs, run, plans, sessions }, params) {
    const plan = plans.find((each) => each.name === planName) ?? plans[0];
    return h(
      "div.split",
      run ? progress(run, params) : outline(plan, params),
      stack(starter(plans, plan, sessions), history(runs, run, params)),
    );
  }

  return { load, view };
}

async function begin(request) {
  const { id } = await post("certifications", request);
  location.hash = to("certification", { run: id });
}

const optional = (each) => !each.mandatory && muted(" optional");

function outline(plan, params) {
  const columns = [
    ["Case", (each) => [each.title, optional(each)]],
    ["What it checks", (each) => each.description, "prose muted"],
  ];
  const note = "No run yet. Start one, and its instructions appear here as they come";
  return panel(
    { title: plan.title, note },
    pagedTable(params, "cases", columns, plan.cases, { none: "The plan has no cases." }),
  );
}

function history(runs, current, params) {
  const columns = [
    ["Run", ({ id }) => h("a", { href: to("certification", { run: id, before: params.before }) }, `Run ${id}`)],
    ["Session", (run) => run.session],
    ["Plan", (run) => run.plan, "rest"],
    ["Passed", (run) => `${run.passed}/${run.total}`, "num"],
    ["Result", (run) => badge(run.status)],
  ];
  const options = { key: (run) => run.id, rowClass: (run) => run.id === current?.id && "chosen", none: "No runs yet." };
  return panel(
    "Runs",
    table(columns, runs, options),
    pager(params, "before", runs.length === RUNS_PAGE ? runs.at(-1).id : null),
  );
}

function remarks({ status, reason, notes, instruction, description }) {
  const said =
    status === "failed" ? h("span.ask", visible(reason)) : status === "running" ? instruction : muted(description);
  return [said, notes.map((note) => h("div", badge("warning", "Note"), visible(note)))];
}

function progress(run, params) {
  const route = path`certifications/${run.id}`;
  const now = run.cases.find((each) => each.status === "running");
  const abandon = async () => {
    await send("DELETE", route);
    return `Run ${run.id} has ended.`;
  };
  const skip = async () => {
    await post(path`certifications/${run.id}/cases/${now.name}/skip`);
    return `Skipped, as failed: ${now.title}.`;
  };
  const name = `certification-${run.id}`;
  const tools = [
    now && button("Skip this case", skip),
    run.status === "running" && button("Abandon", abandon, { ask: "End this run now, as failed?" }),
    fileLink("Open the report", url(`${route}/report.html`), `${name}.html`, { target: "_blank" }),
    fileLink("JUnit XML", url(`${route}/junit.xml`), `${name}.xml`),
  ];
  const columns = [
    ["Status", (each) => badge(each.status)],
    ["Case", (each) => [h("span", { title: each.name }, each.title), optional(each)]],
    ["Detail", remarks, "prose"],
    ["Time", (each) => (each.seconds ? `${each.seconds.toFixed(1)} s` : ""), "num muted"],
  ];
  return panel(
    { title: `Run ${run.id}`, note: badge(run.status), tools },
    h(
      "div.cases",
      { "aria-hidden": "true" },
      run.cases.map((each) => h("span", { class: each.status })),
    ),
    h("div.instruction", { role: "status" }, now && [muted(`Now: ${now.title}`), h("p", now.instruction)]),
    facts([
      ["Session", sessionLink(run.session)],
      ["Plan", run.plan],
      ["Version", run.version],
      ["Started", `${day(run.started)} ${clock(run.started)}`],
      ["Cases", `${run.passed} passed and ${run.failed} failed, of ${run.total}`],
      ["Cut short", run.reason],
    ]),
    pagedTable(params, "cases", columns, run.cases, {
      rowClass: (each) => each === now && "chosen",
      none: "The run has no cases.",
    }),
  );
}
