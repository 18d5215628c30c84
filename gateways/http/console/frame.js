// What surrounds every page: the top bar, the theme, word that the venue is down, and the request for its token.

import { to } from "./address.js";
import { token } from "./api.js";
import { h } from "./dom.js";
import { clock, day } from "./format.js";
import { PAGES } from "./pages.js";
import { field } from "./parts/forms.js";
import { panel } from "./parts/layout.js";

const THEME = "oxsim-theme";
const CONNECTIONS = { connecting: "Connecting", live: "Live", down: "Venue down", locked: "Locked" };
const html = document.documentElement;

html.dataset.theme = localStorage.getItem(THEME) ?? "";

export function toggleTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = (html.dataset.theme || system) === "dark" ? "light" : "dark";
  // Going back to the system's theme means following it again.
  html.dataset.theme = theme === system ? "" : theme;
  localStorage.setItem(THEME, html.dataset.theme);
}

export function topBar({ entry, venue, connection }, paused, togglePause) {
  const current = entry?.under ?? entry?.name;
  const link = ({ name, title, shortcut }) =>
    h(
      "a",
      { href: to(name), "aria-current": name === current && "page", "aria-keyshortcuts": shortcut },
      h("kbd", { "aria-hidden": "true" }, shortcut),
      title,
    );
  const stopped = paused && connection === "live";
  return h(
    "header.top",
    h("button.skip", { onclick: () => document.querySelector("main").focus() }, "Skip to the page"),
    h("span.brand", h("img", { src: "console/icon.svg", alt: "", width: 20, height: 20 }), "oxsim"),
    h("nav", { "aria-label": "Pages" }, PAGES.filter((page) => page.shortcut).map(link)),
    venue &&
      h(
        "span.clock",
        { title: `Trading day ${venue.day}. Every time in the console is New York's.` },
        h("span", venue.clock === "manual" ? `Manual clock · ${day(venue.time)}` : day(venue.time)),
        h("b", clock(venue.time)),
        h("span", "NY"),
      ),
    h(
      "button.connection",
      { class: stopped ? "paused" : connection, title: "Pause or resume (p)", onclick: togglePause },
      stopped ? "Paused" : CONNECTIONS[connection],
    ),
    h("button.theme", { title: "Light or dark (t)", "aria-label": "Light or dark", onclick: toggleTheme }),
  );
}

export function banner(connection) {
  const text = "The venue is not answering. This is the last that it said; the console carries on when it is back.";
  return connection === "down" && h("p.banner", { role: "alert" }, text);
}

export function tokenPrompt(unlock) {
  const onsubmit = (event) => {
    event.preventDefault();
    unlock(event.target.elements.token.value.trim());
  };
  const input = { name: "token", type: "password", required: true, autofocus: true, pattern: "\\s*[!-~]+\\s*" };
  return h(
    "div.alone",
    panel(
      "This venue needs its token",
      h(
        "form.form",
        { onsubmit },
        h("p.hint", "It is http.token in the configuration, or else the one that the venue printed when it started."),
        field("Token", { ...input, wide: true }),
        h("div.actions", h("button.primary", "Unlock")),
        token() && h("p.outcome.bad", { role: "alert" }, "The venue refused that token."),
      ),
    ),
  );
}
