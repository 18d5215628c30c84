"""Messages and blocks as bytes. No value is refused: one past its field is cut to fit.

Sizes stop at their caps. Prices that share a denominator are exact if they all fit in eight digits,
and otherwise lose their last decimals. A strike names its series, so it is always exact.
"""

from collections.abc import Sequence
from typing import NamedTuple

from exchange.events import Summarized
from exchange.instruments import Series
from exchange.prices import DOLLAR, PENNY
from exchange.times import SECOND
from gateways.opra import layout
from gateways.opra.layout import DENOMINATORS, MOST_PRICE_UNITS, MOST_SIZE, OPRA, SPACE, ControlKind

LONGEST_ROOT = 5
_CENTS = DENOMINATORS[2]
_DIME = 10 * PENNY
_MOST_SHORT = 0xFFFF
_UNITS = (DOLLAR, _DIME, PENNY, 10, 1)  # by decimal places


class Prefix(NamedTuple):
    """A series as messages spell it."""

    long: bytes
    short: bytes | None  # None if a short quote cannot name it


def prefix(series: Series) -> Prefix:
    root, day = series.root.encode(), series.expiration
    month = ord("A" if series.call else "M") + day.month - 1
    expiration = bytes((month, day.day, day.year - 2000))
    places = next(places for places, unit in enumerate(_UNITS) if not series.strike % unit)
    long = layout.SERIES.pack(root.ljust(5), expiration, DENOMINATORS[places], series.strike // _UNITS[places])
    if len(root) > 4 or places > 1 or series.strike > _MOST_SHORT * _DIME:
        return Prefix(long, None)
    return Prefix(long, layout.SHORT_SERIES.pack(root.ljust(4), expiration, series.strike // _DIME))


def _denominated(*prices: int) -> list[int]:
    """A denominator's code, then the prices in its units."""
    places = 2
    while any(price % _UNITS[places] for price in prices):
        places += 1
    largest = max(map(abs, prices))
    while places and largest // _UNITS[places] > MOST_PRICE_UNITS:
        places -= 1
    fitted = (max(-MOST_PRICE_UNITS, min(price // _UNITS[places], MOST_PRICE_UNITS)) for price in prices)
    return [DENOMINATORS[places], *fitted]


def _price(price: int) -> Sequence[int]:
    """As `_denominated`, but quick for the usual price."""
    cents, rest = divmod(price, PENNY)
    return (_CENTS, cents) if not rest and 0 <= cents <= MOST_PRICE_UNITS else _denominated(price)


def quote(
    participant: int, kind: int, indicator: int, series: Prefix, bid: int, bid_size: int, ask: int, ask_size: int
) -> bytes:
    """The short form whenever it can hold the quote, as the format demands."""
    if series.short and not (bid % PENNY or ask % PENNY):
        bid_cents, ask_cents = bid // PENNY, ask // PENNY
        if 0 <= bid_cents | ask_cents | bid_size | ask_size <= _MOST_SHORT:
            return layout.SHORT_QUOTE.pack(
                participant, b"q", kind, indicator, series.short, bid_cents, bid_size, ask_cents, ask_size
            )
    code, bid, ask = _denominated(bid, ask)
    bid_size, ask_size = min(bid_size, MOST_SIZE), min(ask_size, MOST_SIZE)
    return layout.LONG_QUOTE.pack(participant, b"k", kind, indicator, series.long, code, bid, bid_size, ask, ask_size)


def appendage(participant: int, price: int, size: int) -> bytes:
    code, units = _price(price)
    return layout.APPENDAGE.pack(participant, code, units, min(size, MOST_SIZE))


def sale(participant: int, kind: int, series: Prefix, volume: int, price: int) -> bytes:
    code, units = _price(price)
    return layout.SALE.pack(participant, b"a", kind, SPACE, series.long, min(volume, MOST_SIZE), code, units)


def open_interest(participant: int, series: Prefix, contracts: int) -> bytes:
    contracts = _within(contracts, layout.MOST_OPEN_INTEREST)
    return layout.OPEN_INTEREST.pack(participant, b"d", SPACE, SPACE, series.long, contracts)


def summary(participant: int, series: Prefix, day: Summarized) -> bytes:
    prices = day.prices
    *premiums, bid, ask = _denominated(
        prices.open, prices.high, prices.low, prices.last, day.net_change, day.bid, day.ask
    )
    counts = _within(day.volume, MOST_SIZE), _within(day.open_interest, layout.MOST_OPEN_INTEREST)
    return layout.SUMMARY.pack(
        participant, b"f", SPACE, SPACE, series.long, *counts, *premiums, *_price(day.underlying), bid, ask
    )


def _within(count: int, most: int) -> int:
    return max(0, min(count, most))


def control(kind: ControlKind, participant: int = OPRA) -> bytes:
    return layout.HEADER.pack(participant, b"H", ord(kind), SPACE)


def block(sequence: int, time: int, messages: Sequence[bytes], flag: int = SPACE) -> bytes:
    """Seal messages, which must fit, into a block. Its seconds run from 1970 to 2106, and wrap."""
    body = b"".join(messages)
    if not len(body) & 1:
        body += b"\0"
    size = layout.BLOCK_HEADER_SIZE + len(body)
    head = layout.BLOCK_HEAD.pack(
        layout.VERSION, size, OPRA, flag, 0, sequence, len(messages), time // SECOND & 0xFFFFFFFF, time % SECOND
    )
    return head + layout.CHECKSUM.pack((sum(head) + sum(body)) & 0xFFFF) + body
