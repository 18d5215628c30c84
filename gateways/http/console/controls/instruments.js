// A field for an instrument, which suggests the listed ones as the user types.

import { get, path, remembered } from "../api.js";
import { h } from "../dom.js";
import { instrument } from "../format.js";
import { field } from "../parts/forms.js";

const MOST_CLASSES = 10;
const MOST_SERIES = 200;

/** Returns a function that loads the suggestions, once. */
export function suggestions() {
  const once = remembered();
  return () =>
    once(null, async () => {
      const names = [];
      for (const { symbol } of (await get("classes")).slice(0, MOST_CLASSES)) {
        names.push(...(await get(path`classes/${symbol}`, { limit: MOST_SERIES })).series, symbol);
      }
      return names;
    });
}

export const instrumentList = (names) =>
  h(
    "datalist",
    { id: "instruments" },
    names.map((name) => h("option", { value: name }, instrument(name))),
  );

export const instrumentField = (names, value = names[0]) =>
  field("Instrument", { name: "instrument", list: "instruments", value, required: true, class: "code", wide: true });
