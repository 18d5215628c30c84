// Every page. `open` makes one afresh each time the user comes to it.

import { certification } from "./pages/certification.js";
import { controls } from "./pages/controls.js";
import { diagnose } from "./pages/diagnose.js";
import { makers } from "./pages/makers.js";
import { market } from "./pages/market.js";
import { messages } from "./pages/messages.js";
import { orders } from "./pages/orders.js";
import { overview } from "./pages/overview.js";
import { routing } from "./pages/routing.js";
import { story } from "./pages/story.js";

export const PAGES = [
  { name: "", title: "Overview", shortcut: "1", open: overview },
  { name: "market", title: "Market", shortcut: "2", open: market },
  { name: "orders", title: "Orders", shortcut: "3", open: orders },
  { name: "order", title: "An order's story", under: "orders", open: story },
  { name: "messages", title: "Messages", shortcut: "4", open: messages },
  { name: "diagnose", title: "Diagnose", shortcut: "5", open: diagnose },
  { name: "routing", title: "Routing", shortcut: "6", open: routing },
  { name: "makers", title: "Makers", shortcut: "7", open: makers },
  { name: "controls", title: "Controls", shortcut: "8", open: controls },
  { name: "certification", title: "Certification", shortcut: "9", open: certification },
];
