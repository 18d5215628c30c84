// How values are spelled. Prices stay the decimal strings that the API sent, and its times are already New York's.

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const OSI = /^(.+?)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/;
const NUMBERS = new Intl.NumberFormat("en-US");
const NEW_YORK = new Intl.DateTimeFormat("en-GB", { timeZone: "America/New_York", timeStyle: "medium" });

export const clock = (time) => time.slice(11, 19);
export const instant = (time) => time.slice(11, 23);
export const clockOfNanos = (nanos) => NEW_YORK.format(nanos / 1e6);
export const day = (date) => `${Number(date.slice(8, 10))} ${MONTHS[date.slice(5, 7) - 1]} ${date.slice(0, 4)}`;
export const count = (number) => NUMBERS.format(number);
export const size = (number) => (number ? count(number) : "");
export const price = (text) => text ?? "–";
export const percent = (share) => (share == null ? "–" : `${(share * 100).toFixed(1)}%`);
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export function words(name) {
  const text = name.replaceAll("-", " ").replace(/\b(pnp|now|ioc|fok|gtc|gtd)\b/g, (word) => word.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The class of an instrument and, for an option, its expiration. */
export function listing(name) {
  const [, root, year, month, date] = OSI.exec(name) ?? [];
  return root ? { symbol: root, expiration: `20${year}-${month}-${date}` } : { symbol: name };
}

export function instrument(name) {
  const [, root, year, month, date, right, strike] = OSI.exec(name) ?? [];
  return MONTHS[month - 1] ? `${root} ${date}${MONTHS[month - 1]}${year} ${strike / 1000} ${right}` : name;
}

export const legs = (list) =>
  list.map((leg) => `${leg.side === "buy" ? "+" : "−"}${leg.ratio} ${instrument(leg.instrument)}`).join("  ");

/** Control and direction characters are spelled out, so that a value cannot hide or rearrange its neighbours. */
export const visible = (text) =>
  text.replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\x${character.codePointAt(0).toString(16).padStart(2, "0")}`);
