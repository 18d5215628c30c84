"""Trading words, and the FIX tags that say them."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple, TypedDict, TypeVar

from exchange.instruments import parse_series
from exchange.prices import format_price
from oxsim.client.message import FIX42, Tags, fields_of

Amount = str | int | float | Decimal
Side = Literal["buy", "sell", "sell-short"]
TimeInForce = Literal["day", "gtc", "ioc", "fok", "gtd"]
Capacity = Literal["customer", "firm", "broker-dealer", "market-maker", "away-market-maker", "professional"]
Kind = Literal[
    "inside-limit", "now", "pnp", "pnp-blind", "pnp-light", "liquidity-adding", "tracking", "all-or-none"
]  # fmt: skip
Word = TypeVar("Word")

SIDES = {"buy": "1", "sell": "2", "sell-short": "5"}
TIMES_IN_FORCE = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4", "gtd": "6"}
CAPACITIES = {
    "customer": "0",
    "firm": "1",
    "broker-dealer": "2",
    "market-maker": "3",
    "away-market-maker": "4",
    "professional": "8",
}
KINDS = {
    "inside-limit": {40: "7"},
    "now": {18: "1"},
    "pnp": {18: "6"},
    "pnp-blind": {18: "6", 9417: "B"},
    "pnp-light": {18: "6", 9417: "L"},
    "liquidity-adding": {9416: "A"},
    "tracking": {18: "d"},
    "all-or-none": {18: "G"},
}
POSITIONS = {"open": "O", "close": "C"}
SELF_TRADE = {"cancel-newest": "N", "cancel-oldest": "O", "cancel-both": "C"}


class Terms(TypedDict, total=False):
    """What an order may say besides its side, size, instrument and price."""

    time_in_force: TimeInForce | None
    expires: date | None  # a day or a moment; makes the order GTD
    capacity: Capacity | None
    position: Literal["open", "close"] | None
    kind: Kind | None
    stop: Amount | None  # makes it a Stop or Stop Limit Order
    display: int | None  # makes it a Reserve Order
    self_trade: Literal["cancel-newest", "cancel-oldest", "cancel-both"] | None
    away_market: str | None  # with capacity "market-maker", a Principal order
    account: str | None
    trader: str | None
    client_id: str | None
    tags: Tags  # anything else; each replaces the tag that the other terms would give


class Leg(NamedTuple):
    """A leg of a spread. A positive ratio buys, a negative one sells."""

    ratio: int
    series: str


class Quote(NamedTuple):
    series: str
    bid: Amount | None
    bid_size: int
    ask: Amount | None
    ask_size: int


def meaning(words: Mapping[str, Word], word: str) -> Word:
    if word not in words:
        raise ValueError(f"{word[:40]!r} is not one of {', '.join(words)}")
    return words[word]


def instrument_tags(instrument: str, version: str) -> dict[int, object]:
    """A stock's symbol or an OSI symbol, in the tags that are usual in the version."""
    series = parse_series(instrument)
    if series is None:
        return {55: instrument, 167: "CS"}
    day, strike = f"{series.expiration:%Y%m%d}", format_price(series.strike)
    if version == FIX42:
        return {55: series.root, 167: "OPT", 200: day[:6], 205: day[6:], 201: int(series.call), 202: strike}
    return {55: series.root, 461: _cfi(series.call), 167: "OPT", 541: day, 202: strike}


def leg_tags(leg: Leg) -> dict[int, object]:
    ratio, series = leg[0], parse_series(leg[1])
    if series is None:
        raise ValueError(f"{leg[1][:40]!r} is not an OSI symbol such as XYZ271217C00050000")
    named = {600: series.root, 608: _cfi(series.call), 611: f"{series.expiration:%Y%m%d}"}
    return {**named, 612: format_price(series.strike), 623: abs(ratio), 624: 1 if ratio > 0 else 2}


def quote_tags(quote: Quote, version: str) -> dict[int, object]:
    series, bid, bid_size, ask, ask_size = quote
    return {**instrument_tags(series, version), 132: bid, 133: ask, 134: bid_size, 135: ask_size}


def term_tags(qty: Amount, price: Amount | None, terms: Terms) -> dict[int, object]:
    if unknown := terms.keys() - Terms.__annotations__.keys():
        raise TypeError(f"{min(unknown)} is not a term of an order; they are {', '.join(Terms.__annotations__)}")
    stop, expires = terms.get("stop"), terms.get("expires")
    order_type = 1 + (price is not None) + 2 * (stop is not None)
    tags: dict[int, object] = {38: qty, 40: order_type, 44: price, 99: stop, 111: terms.get("display")}
    tags |= {1: terms.get("account"), 50: terms.get("trader"), 100: terms.get("away_market")}
    if expires:
        tags |= {59: "6", 126: expires} if isinstance(expires, datetime) else {59: "6", 432: f"{expires:%Y%m%d}"}
    for tag, words, word in (
        (59, TIMES_IN_FORCE, terms.get("time_in_force")),
        (204, CAPACITIES, terms.get("capacity")),
        (77, POSITIONS, terms.get("position")),
        (7928, SELF_TRADE, terms.get("self_trade")),
    ):
        if word:
            tags[tag] = meaning(words, word)
    if kind := terms.get("kind"):
        tags.update(meaning(KINDS, kind))
    return tags


def overridden(fields: Tags, extra: Tags) -> list[tuple[int, str]]:
    """The fields with the extra ones at the end, in place of any with the same tag."""
    added = fields_of(extra)
    replaced = {tag for tag, _ in added}
    return [field for field in fields_of(fields) if field[0] not in replaced] + added


def _cfi(call: bool) -> str:
    return "OCXXXX" if call else "OPXXXX"
