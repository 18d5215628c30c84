"""The words of a plan: series, legs, and quantities and prices that stand for what the client should believe."""

import re
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from exchange.instruments import OrderLimits, Series
from exchange.orders import BUY, SELL, Side
from exchange.prices import format_price
from oxsim.settings.values import read_price, read_strike, shown

_LIMITS = OrderLimits()
SIDES = {"buy": BUY, "sell": SELL}

# What a client that has followed its reports can work out, and the tester is not told.
HeldQty = Literal["position", "working", "open", "unfilled"]
HELD_QTYS = get_args(HeldQty)


class Contract(NamedTuple):
    """An instrument of whichever class the case is given. A strike of zero is the stock."""

    strike: int
    call: bool = True

    def within(self, symbol: str, expiration: date) -> str:
        return Series(symbol, expiration, self.call, self.strike).name if self.strike else symbol


class PlannedLeg(NamedTuple):
    side: Side
    ratio: int
    series: Contract


def tidy(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _contract(value: object) -> Contract:
    text = str(tidy(value))
    if text == "stock":
        return Contract(0)
    if not (match := re.fullmatch(r"([0-9.]+)\s+(call|put)s?", text)):
        raise ValueError(f'{shown(value)} is not a series such as "50 call", "47.5 put" or "stock"')
    return Contract(read_strike(match[1]), match[2] == "call")


def _leg(value: object) -> PlannedLeg:
    if not (match := re.fullmatch(r"(buy|sell)\s+([1-9])\s*x\s*(.*(?:call|put)s?)", str(tidy(value)))):
        raise ValueError(f'{shown(value)} is not a leg such as "buy 1 x 50 call"')
    return PlannedLeg(SIDES[match[1]], int(match[2]), _contract(match[3]))


def _count(value: object) -> int:
    if isinstance(value, bool) or not re.fullmatch(r"[0-9]{1,6}", str(value).strip()):
        raise ValueError(f"{shown(value)} is not a whole number up to {_LIMITS.most_qty}")
    return int(str(value))


def _qty(value: object) -> Any:
    if tidy(value) in HELD_QTYS:
        return tidy(value)
    if not str(value).strip().isdigit() or not _count(value):
        raise ValueError(f"{shown(value)} is neither a whole number above zero nor one of {', '.join(HELD_QTYS)}")
    return _count(value)


def _net_price(value: object) -> int:
    price = read_price(value)
    if abs(price) >= _LIMITS.price_ceiling:
        raise ValueError(f"a price must be below {format_price(_LIMITS.price_ceiling)}")
    return price


def _above_zero(amount: int) -> int:
    if amount <= 0:
        raise ValueError("must be above zero")
    return amount


def _name(text: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,63}", text):
        raise ValueError(f"{shown(text)} is not a name: use up to 64 letters, digits, hyphens and underscores")
    return text


def _tags(value: object) -> dict[int, str]:
    if not isinstance(value, dict) or len(value) > 20:
        raise ValueError('must be a table of up to 20 FIX fields, such as { 1 = "ACCOUNT" }')
    for tag, text in value.items():
        if not re.fullmatch(r"[1-9][0-9]{0,8}", tag):
            raise ValueError(f"{shown(tag)} is not a tag number")
        if not isinstance(text, str) or not re.fullmatch(r"[ -~]{1,128}", text):
            raise ValueError(f"tag {tag} must be text in quotes: 1 to 128 printable ASCII characters")
    return {int(tag): text for tag, text in value.items()}


Tidy = BeforeValidator(tidy)
Name = Annotated[str, Tidy, AfterValidator(_name)]
Prose = Annotated[str, Field(max_length=1000), AfterValidator(lambda text: " ".join(text.split()))]
SeriesName = Annotated[Contract, PlainValidator(_contract)]
LegText = Annotated[PlannedLeg, PlainValidator(_leg)]
Size = Annotated[int, PlainValidator(_count)]
Count = Annotated[int, BeforeValidator(_count), AfterValidator(_above_zero)]
Qty = Annotated[int | HeldQty, PlainValidator(_qty)]
Price = Annotated[int, BeforeValidator(_net_price), AfterValidator(_above_zero)]
OrderPrice = Annotated[
    int | Literal["average"], PlainValidator(lambda value: "average" if tidy(value) == "average" else _net_price(value))
]
Tags = Annotated[dict[int, str], PlainValidator(_tags)]
