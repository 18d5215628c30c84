// Staging events. Each group is a small page of its own, and only the one in view is polled.

import { to } from "../address.js";
import { away } from "../controls/away.js";
import { feed } from "../controls/feed.js";
import { floor } from "../controls/floor.js";
import { sessions } from "../controls/sessions.js";
import { trades } from "../controls/trades.js";
import { venue } from "../controls/venue.js";
import { h } from "../dom.js";
import { stack, tabs } from "../parts/layout.js";

const GROUPS = [
  { name: "venue", title: "Classes, day and clock", open: venue },
  { name: "sessions", title: "FIX sessions and faults", open: sessions },
  { name: "away", title: "Away markets", open: away },
  { name: "feed", title: "Feed faults", open: feed },
  { name: "trades", title: "Busts and corrections", open: trades },
  { name: "floor", title: "Floor crosses", open: floor },
];

export function controls() {
  const groups = GROUPS.map((group) => ({ ...group, ...group.open() }));
  const chosen = (params) => groups.find((group) => group.name === params.group) ?? groups[0];
  return {
    load: (params) => chosen(params).load(params),
    view(data, params, about) {
      const current = chosen(params);
      const tab = (group) => [group.title, to("controls", { group: group.name }), group === current];
      const body = h("div", { key: current.name }, current.view(data, params, about));
      return stack(h("div.bar", tabs("Controls", groups.map(tab))), body);
    },
  };
}
