"""Instruments and the classes that list them.

An instrument is named by a string: a stock by its symbol, an option by its unpadded OSI symbol.
"""

import re
from datetime import date
from functools import lru_cache

from msgspec import Struct

from exchange.prices import DOLLAR, Ticks

HOUSE = "HOUSE"
OUR_MARKET = "ARCO"
CONTRACT_MULTIPLIER = 100
STRIKE_UNIT = DOLLAR // 1000
STRIKE_CEILING = 100_000 * DOLLAR

_OSI = re.compile(r"([A-Z0-9.]{1,6}) *([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")


class Series(Struct, frozen=True, order=True):
    root: str
    expiration: date
    call: bool
    strike: int

    @property
    def name(self) -> str:
        """The OSI symbol, which holds years 2000 to 2099 and strikes in thousandths."""
        right = "C" if self.call else "P"
        return f"{self.root}{self.expiration:%y%m%d}{right}{self.strike // STRIKE_UNIT:08}"


@lru_cache(maxsize=16384)
def parse_series(name: str) -> Series | None:
    """The series that an OSI symbol names, padded or not; None for any other text."""
    match = _OSI.fullmatch(name)
    if not match:
        return None
    try:
        expiration = date(2000 + int(match[2]), int(match[3]), int(match[4]))
    except ValueError:
        return None
    return Series(match[1], expiration, match[5] == "C", int(match[6]) * STRIKE_UNIT)


@lru_cache(maxsize=16384)
def class_of(instrument: str) -> str:
    series = parse_series(instrument)
    return series.root if series else instrument


class OrderLimits(Struct, frozen=True):
    most_qty: int = 999_999
    price_ceiling: int = 100_000 * DOLLAR


class Listing(Struct, frozen=True):
    """A class as it is listed: its stock, and a call and a put for each expiration and strike."""

    symbol: str
    expirations: tuple[date, ...] = ()
    strikes: tuple[int, ...] = ()
    ticks: Ticks = Ticks.STANDARD
    price_improving: bool = False
    round_lot: int = 100
    lmm: str = HOUSE
    market_makers: tuple[str, ...] = ()
    risk_limit: int = 50
    quote_width: int = 5 * DOLLAR
    take_fee: int = 0
    post_credit: int = 0
    customers_by_broker: bool = False
    away_markets: tuple[str, ...] = ()
    now_recipients: tuple[str, ...] = ()
    limits: OrderLimits = OrderLimits()
    # A certification trades in a class of its own, which only its session may enter.
    reserved_for: str = ""

    def appoints(self, firm: str) -> bool:
        return firm == self.lmm or firm in self.market_makers
