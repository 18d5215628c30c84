// Taking things out of the console: downloads and the clipboard.

import { file, token } from "../api.js";
import { h } from "../dom.js";
import { announce, button } from "./forms.js";

const SAVING_MS = 60_000;

async function save(href, name) {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(await file(href)),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), SAVING_MS);
  return `Saved ${name}.`;
}

/** A link cannot carry the token, so where there is one the file is fetched and then saved. */
export function fileLink(label, href, name, props = { download: name }) {
  const onclick = (event) => {
    if (!token()) return;
    event.preventDefault();
    announce(() => save(href, name));
  };
  return h("a.button", { href, onclick, ...props }, label);
}

export function copyButton(label, text) {
  return button(label, async () => {
    if (!navigator.clipboard)
      throw new Error("This browser copies only on localhost or HTTPS. Select the text instead.");
    await navigator.clipboard.writeText(text);
    return "Copied.";
  });
}
