// Joins the address, the poller and the pages. A page is { load(params), view(data, params, venue) }.

import { here, to } from "./address.js";
import { Unauthorized, Unreachable, all, get, setToken } from "./api.js";
import { h, render } from "./dom.js";
import { banner, toggleTheme, tokenPrompt, topBar } from "./frame.js";
import { PAGES } from "./pages.js";
import { forgetOutcomes, notice } from "./parts/forms.js";
import { empty, panel } from "./parts/layout.js";
import { Poller } from "./polling.js";

const root = document.getElementById("console");
const poller = new Poller(round);
// `connection` is connecting, live, down or locked.
const state = { connection: "connecting", venue: null, entry: null, page: null, data: null, error: null };

async function round(unasked) {
  const address = location.hash;
  const { page: name, params } = here();
  const entry = PAGES.find((each) => each.name === name);
  const moved = entry !== state.entry;
  const page = moved ? entry?.open() : state.page;
  let loaded;
  try {
    const venue = await get("venue");
    loaded = { venue, connection: "live" };
    if (!page) throw new Error("The console has no such page.");
    Object.assign(loaded, { data: await all(await page.load(params)), params, error: null });
  } catch (error) {
    if (error instanceof Unauthorized) loaded = { connection: "locked" };
    else if (error instanceof Unreachable) loaded = { connection: "down" };
    else loaded = { ...loaded, connection: "live", data: null, error: error.message };
  }
  if (address !== location.hash) return;
  const arrived = moved && state.entry !== null;
  if (moved) {
    forgetOutcomes();
    Object.assign(state, { entry, page, data: null, error: null });
  }
  Object.assign(state, loaded);
  draw(unasked);
  if (arrived) {
    scrollTo(0, 0);
    root.querySelector("main").focus({ preventScroll: true });
  }
}

function content() {
  if (state.connection === "locked") return tokenPrompt(unlock);
  if (state.error) {
    const back = h("a", { href: to(state.entry?.under ?? state.entry?.name ?? "") }, "Start again");
    return panel("This cannot be shown", empty(h("span", { role: "alert" }, state.error), " ", back));
  }
  return state.data && state.page.view(state.data, state.params, state.venue);
}

function draw(unasked = false) {
  const title = state.entry?.title ?? "Not found";
  document.title = `${title} · oxsim`;
  const main = h("main", { key: title, tabindex: -1, class: state.connection }, h("h1.unseen", title), [content()]);
  render(root, [topBar(state, poller.paused, togglePause), banner(state.connection), main, notice()], unasked);
}

function unlock(token) {
  setToken(token);
  poller.refresh();
}

function togglePause() {
  poller.paused = !poller.paused;
  poller.refresh();
}

function onKey(event) {
  const typing = event.target.closest("input, select, textarea");
  if (typing && event.key === "Escape") root.querySelector("main").focus({ preventScroll: true });
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  const entry = PAGES.find((each) => each.shortcut === event.key);
  if (entry) location.hash = to(entry.name);
  else if (event.key === "p") togglePause();
  else if (event.key === "t") toggleTheme();
  else if (event.key === "/") root.querySelector("main [data-search]")?.focus();
  else return;
  event.preventDefault();
}

addEventListener("keydown", onKey);
addEventListener("hashchange", () => poller.refresh());
addEventListener("console-reload", () => poller.refresh());
addEventListener("console-redraw", () => draw());
poller.refresh();
