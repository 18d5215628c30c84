"""Reading single values. The session layer has checked their format; what is left is their range.

Nothing is ever rounded, and every number that comes out fits in 64 bits.
"""

from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import TypeVar

from exchange.prices import parse_price
from exchange.reasons import Reason
from exchange.times import SECOND
from gateways.fix.dialect import describe
from gateways.fix.timestamps import epoch_seconds
from gateways.fix.trading.refusals import RefusalError

Values = Mapping[int, str]
Meaning = TypeVar("Meaning")

MOST_DIGITS = 12
FIRST_YEAR, LAST_YEAR = 2000, 2099

_SHOWN_BYTES = 40
_short_price = lru_cache(maxsize=8192)(parse_price)


def shown(tag: int, text: str) -> str:
    """A client's value, for a refusal: 'Price (44) is 2.12'."""
    return f"{describe(tag)} is {text[:_SHOWN_BYTES]}{'...' if len(text) > _SHOWN_BYTES else ''}"


def required(values: Values, tag: int, reason: Reason = Reason.BAD_TERMS) -> str:
    if tag not in values:
        raise RefusalError(reason, f"{describe(tag)} is required")
    return values[tag]


def read_choice(
    values: Values, tag: int, meanings: Mapping[str, Meaning], reason: Reason = Reason.BAD_TERMS
) -> Meaning:
    text = required(values, tag, reason)
    # An integer may be padded with zeros.
    key = (text.lstrip("0") or "0") if text.isdigit() else text
    if key not in meanings:
        raise RefusalError(reason, f"{shown(tag, text)}; use one of {', '.join(meanings)}")
    return meanings[key]


def read_whole(values: Values, tag: int, reason: Reason, too_big: Reason | None = None) -> int:
    text = values.get(tag) or required(values, tag, reason)
    if text.isdecimal() and len(text) <= MOST_DIGITS:
        return int(text)
    whole, _, fraction = text.removeprefix("-").partition(".")
    digits = whole.lstrip("0") or "0"
    if fraction.strip("0") or not digits.isdecimal():
        raise RefusalError(reason, f"{shown(tag, text)}; use a whole number")
    if len(digits) > MOST_DIGITS:
        raise RefusalError(too_big or reason, f"{shown(tag, text)}, which has more than {MOST_DIGITS} digits")
    return -int(digits) if text.startswith("-") else int(digits)


def read_price(values: Values, tag: int, reason: Reason) -> int:
    text = values.get(tag) or required(values, tag, reason)
    try:
        return _short_price(text) if len(text) <= _SHOWN_BYTES else parse_price(text)
    except ValueError as error:
        raise RefusalError(reason, f"in {describe(tag)}, {error}") from None


def read_date(tag: int, text: str, reason: Reason) -> date:
    try:
        if len(text) == len("YYYYMMDD") and text.isdecimal() and FIRST_YEAR <= int(text[:4]) <= LAST_YEAR:
            return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        pass
    raise RefusalError(reason, f"{shown(tag, text)}; use a date from {FIRST_YEAR} to {LAST_YEAR}, as YYYYMMDD")


def read_time(tag: int, text: str, reason: Reason) -> int:
    """A UTC timestamp, in nanoseconds."""
    read_date(tag, text[:8], reason)
    clock, _, fraction = text.partition(".")
    if (seconds := epoch_seconds(clock)) is None:
        raise RefusalError(reason, f"{shown(tag, text)}; use a UTC time, as YYYYMMDD-HH:MM:SS")
    return seconds * SECOND + int(fraction[:9].ljust(9, "0"))
