// A session's FIX log.

import { get, path, remembered, url } from "../api.js";
import { h } from "../dom.js";
import { count } from "../format.js";
import { fileLink } from "../parts/files.js";
import { messageDetail, messageTable } from "../parts/fix.js";
import { choice, field, filters } from "../parts/forms.js";
import { badge, empty, panel } from "../parts/layout.js";
import { busiest, sessionChoice } from "../parts/sessions.js";
import { PAGE, pager } from "../parts/tables.js";

// Each request looks only so far back, and a search makes this many before it offers to go on.
const MOST_REQUESTS = 8;
const SHOWS = [
  ["no-heartbeats", "All but heartbeats"],
  ["all", "Everything"],
  ["application", "Application messages"],
  ["session", "Session messages"],
  ["marked", "Gaps, resends and rejects"],
];
const DIRECTIONS = [
  ["", "Both ways"],
  ["in", "From the client"],
  ["out", "To the client"],
];

async function search(route, wanted) {
  const page = { messages: [], older: wanted.before };
  for (let requests = 0; requests < MOST_REQUESTS; requests += 1) {
    const more = await get(route, { ...wanted, before: page.older, limit: PAGE - page.messages.length });
    page.messages.push(...more.messages);
    page.older = more.older;
    if (page.older == null || page.messages.length === PAGE) break;
  }
  return page;
}

const at = async (route, before) => (await get(route, { before, limit: 1 })).messages[0];

export function messages() {
  const [log, detail] = [remembered(), remembered()];
  let usual;

  async function load(params) {
    const sessions = await get("sessions");
    if (!sessions.length && !params.session) return {};
    usual ??= busiest(sessions)?.comp_id;
    const name = params.session ?? usual ?? sessions[0].comp_id;
    const route = path`sessions/${name}/messages`;
    const wanted = {
      search: params.search,
      show: params.show ?? SHOWS[0][0],
      direction: params.direction,
      before: params.before,
    };
    // The log only grows, so a page is read again only when its newest message changes.
    const newest = await at(route, params.before);
    const number = Number(params.message);
    return {
      sessions,
      name,
      wanted,
      silent: !newest,
      page: log([name, wanted, newest?.number, newest?.time], () => search(route, wanted)),
      chosen: number ? detail([name, number], () => at(route, number + 1)) : null,
    };
  }

  return { load, view };
}

function view({ sessions, name, wanted, silent, page, chosen }, params) {
  const session = sessions?.find((each) => each.comp_id === name);
  if (!session) return panel("Messages", empty("There are no FIX sessions yet. Add one under Controls."));
  let none = "No message matches.";
  if (silent) none = `${name} has no messages yet. The first page says how to connect, and why any logon was refused.`;
  else if (page.older != null) none = "No match in this stretch of the log. Choose Older to search further back.";
  const heading = {
    title: "FIX log",
    class: "flowing",
    note: [badge(session.state), ` next in ${count(session.next_in)}, next out ${count(session.next_out)}`],
    tools: fileLink("Download the log", url(path`sessions/${name}/messages.log`), `${name}.log`),
  };
  const searchBox = {
    name: "search",
    type: "search",
    value: params.search,
    placeholder: "35=D, a ClOrdID, any text",
    maxlength: 200,
  };
  return h(
    "div.split",
    panel(
      heading,
      filters(
        ["before", "message"],
        sessionChoice(sessions, { value: name }),
        choice("Show", SHOWS, { name: "show", value: wanted.show }),
        choice("Way", DIRECTIONS, { name: "direction", value: params.direction ?? "" }),
        field("Search", { ...searchBox, wide: true, "data-search": true }),
      ),
      messageTable(page.messages, { id: (message) => message.number, chosen: chosen?.number, none }),
      pager(params, "before", page.older),
    ),
    messageDetail(chosen),
  );
}
