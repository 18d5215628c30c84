"""The kinds of value that settings hold, each read exactly and in the spellings that people use."""

import re
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from itertools import pairwise
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from exchange.instruments import STRIKE_CEILING, STRIKE_UNIT
from exchange.prices import format_price, parse_price
from exchange.times import NEW_YORK

# An OSI symbol has two digits for the year.
YEARS = range(2000, 2100)
MOST_MONTHLY_EXPIRATIONS = 120
MOST_EXPIRATIONS = 1_000

_MOST_STRIKE_DIGITS = 6
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")


def shown(value: object) -> str:
    """A user's value, short and free of control characters."""
    return repr(value[:40]) if isinstance(value, str) else repr(str(value)[:40])[1:-1]


def read_price(value: object) -> int:
    if isinstance(value, float):
        value = Decimal(repr(value))
    if isinstance(value, Decimal) and abs(value.adjusted()) < 40:
        value = f"{value:f}"
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise ValueError(f"{shown(value)} is not a price such as 2.15")
    return parse_price(str(value).strip())


def read_strike(value: object) -> int:
    strike = read_price(value)
    text = format_price(strike)
    if not 0 < strike < STRIKE_CEILING:
        raise ValueError(f"the strike {text} must be above 0 and below 100000")
    if strike % STRIKE_UNIT:
        raise ValueError(f"the strike {text} has more than three decimal places")
    if len(text.rstrip("0").replace(".", "")) > _MOST_STRIKE_DIGITS:
        raise ValueError(f"the strike {text} has more than the {_MOST_STRIKE_DIGITS} digits that the feed carries")
    return strike


def read_date(value: object) -> date:
    """A day written year first. Any other order is ambiguous, and refused."""
    if isinstance(value, str):
        match = _YEAR_FIRST.fullmatch(value.strip())
        try:
            value = date(*map(int, match.groups())) if match else datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"{shown(value)} is not a date such as 2027-12-17") from None
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, datetime) or not isinstance(value, date):
        raise ValueError(f"{shown(value)} is not a date such as 2027-12-17")
    _check_year(value)
    return value


def read_moment(value: object) -> datetime:
    """A date and time; without an offset, in New York."""
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip().upper())
        except ValueError:
            raise ValueError(f"{shown(value)} is not a time such as 2027-01-04T10:00:00-05:00") from None
    if not isinstance(value, date):
        raise ValueError(f"{shown(value)} is not a date and time such as 2027-01-04T10:00:00-05:00")
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    _check_year(moment)
    return moment if moment.tzinfo else moment.replace(tzinfo=NEW_YORK)


def read_expirations(value: object) -> tuple[date, ...] | int:
    if isinstance(value, list | tuple):
        if len(value) > MOST_EXPIRATIONS:
            raise ValueError(f"{len(value):,} dates are more than the limit of {MOST_EXPIRATIONS:,}")
        days = sorted(map(read_date, value))
        if twice := next((day for day, later in pairwise(days) if day == later), None):
            raise ValueError(f"{twice} is listed twice")
        return tuple(days)
    count = str(value).strip()
    if not re.fullmatch(r"[0-9]{1,3}", count) or int(count) > MOST_MONTHLY_EXPIRATIONS:
        raise ValueError(
            f"{shown(value)} is neither a list of dates, such as [2027-12-17], "
            f"nor a count of monthly expirations from 0 to {MOST_MONTHLY_EXPIRATIONS}"
        )
    return int(count)


def _check_year(day: date) -> None:
    if day.year not in YEARS:
        raise ValueError(f"{day} is outside the years {YEARS[0]} to {YEARS[-1]}")


def _text(pattern: str, wanted: str, tidy: Callable[[str], str] = str) -> BeforeValidator:
    def read(value: object) -> str:
        if not isinstance(value, str):
            raise ValueError(f"{shown(value)} must be text in quotes: {wanted}")
        text = tidy(value.strip()) if value.isascii() else value
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{shown(value)} is not {wanted}")
        return text

    return BeforeValidator(read)


# Prices are given in dollars and held in ten-thousandths, so they must be written out in dollars again.
Price = Annotated[int, BeforeValidator(read_price), PlainSerializer(format_price)]
Strike = Annotated[int, BeforeValidator(read_strike), PlainSerializer(format_price)]
Moment = Annotated[datetime, BeforeValidator(read_moment)]
Expirations = Annotated[tuple[date, ...] | int, PlainValidator(read_expirations), PlainSerializer(lambda days: days)]
Chance = Annotated[float, Field(ge=0, le=1)]
Symbol = Annotated[str, _text(r"[A-Z0-9]{1,5}", "a symbol of 1 to 5 capitals or digits", str.upper)]
Mic = Annotated[str, _text(r"[A-Z0-9]{4}", "a market code of four capitals or digits, such as XCBO", str.upper)]
Participant = Annotated[str, _text(r"[A-MP-Z]", "one letter other than N (ours) and O (the feed's own)", str.upper)]
