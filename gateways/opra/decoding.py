"""Blocks from bytes. Whatever is wrong with one, the error is MalformedBlockError.

Participants and types are not checked against a list, since OPRA adds to both. All text that is
returned is printable ASCII.
"""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from exchange.times import SECOND
from gateways.opra import layout
from gateways.opra.layout import BLOCK_HEADER_SIZE, LARGEST_BLOCK, SPACE, Best
from gateways.opra.messages import (
    Administrative,
    Block,
    Contract,
    Control,
    IndexValue,
    Interest,
    Level,
    Message,
    Quote,
    Sale,
    SeriesMapping,
    Summary,
)

_LONGEST_TEXT = 200
_CHANGES = {layout.INDICATORS[bid][ask]: (bid, ask) for bid in Best for ask in Best}
_CHANGES[SPACE] = (Best.UNCHANGED, Best.UNCHANGED)

Heading = tuple[str, str, str]  # participant, category, type


class MalformedBlockError(ValueError):
    pass


class Envelope(NamedTuple):
    sequence: int
    time: int
    replayed: bool
    messages: list[bytes]


def decode(raw: bytes) -> Block:
    sequence, time, replayed, messages = unwrap(raw)
    return Block(sequence, time, replayed, tuple(_CATEGORIES[each[1]][1](_heading(each), each) for each in messages))


def block_size(start: bytes | bytearray) -> int:
    """The length of the block that begins with these three bytes or more."""
    if start[0] != layout.VERSION:
        raise MalformedBlockError(f"the version byte is {start[0]}, not {layout.VERSION}")
    size = start[1] << 8 | start[2]
    if size & 1 or not BLOCK_HEADER_SIZE < size <= LARGEST_BLOCK:
        raise MalformedBlockError(f"a size of {size} is not an even number from 22 to {LARGEST_BLOCK}")
    return size


def unwrap(raw: bytes) -> Envelope:
    """Check a block's header and framing, and leave its messages as bytes."""
    if len(raw) < BLOCK_HEADER_SIZE:
        raise MalformedBlockError(f"{len(raw)} bytes are too few for a block's header")
    if (size := block_size(raw)) != len(raw):
        raise MalformedBlockError(f"the header gives a size of {size}, but {len(raw)} bytes came")
    _, _, feed, flag, _, sequence, count, seconds, nanoseconds = layout.BLOCK_HEAD.unpack_from(raw)
    (stated,) = layout.CHECKSUM.unpack_from(raw, layout.BLOCK_HEAD.size)
    actual = (sum(raw[: layout.BLOCK_HEAD.size]) + sum(raw[BLOCK_HEADER_SIZE:])) & 0xFFFF
    if stated != actual:
        raise MalformedBlockError(f"the checksum is {stated}, but the bytes add up to {actual}")
    if feed != layout.OPRA:
        raise MalformedBlockError(f"the feed is {chr(feed)!a}, not 'O'")
    if flag not in (SPACE, layout.REPLAYED):
        raise MalformedBlockError(f"the retransmission flag is {chr(flag)!a}, not a space or 'V'")
    if nanoseconds >= SECOND:
        raise MalformedBlockError(f"{nanoseconds} nanoseconds are a second or more")
    return Envelope(sequence, seconds * SECOND + nanoseconds, flag != SPACE, _split(raw, count))


def _split(raw: bytes, count: int) -> list[bytes]:
    if not count:
        raise MalformedBlockError("the message count is 0")
    messages, at = [], BLOCK_HEADER_SIZE
    for index in range(count):
        if at + layout.HEADER.size > len(raw) or (end := at + _length(raw, at)) > len(raw):
            raise MalformedBlockError(f"message {index + 1} of {count} runs past the end of the block")
        if count > 1 and raw[at + 1] in b"CH":
            raise MalformedBlockError("a control or administrative message shares its block")
        messages.append(raw[at:end])
        at = end
    if raw[at:] not in (b"", b"\0"):
        raise MalformedBlockError(f"{len(raw) - at} bytes after the last message are not a pad")
    return messages


def _length(raw: bytes, at: int) -> int:
    category, indicator = raw[at + 1], raw[at + 3]
    if category not in _CATEGORIES:
        raise MalformedBlockError(f"{chr(category)!a} is not a message category")
    length = _CATEGORIES[category][0]
    if category in b"qk":
        if indicator not in _CHANGES:
            raise MalformedBlockError(f"{chr(indicator)!a} is not a BBO indicator")
        length += _CHANGES[indicator].count(Best.APPENDED) * layout.APPENDAGE.size
    elif category == ord("C"):
        length += int.from_bytes(raw[at + layout.HEADER.size : at + length])
    return length


def _text(raw: bytes, name: str) -> str:
    text = raw.decode("latin-1")
    if not (text.isascii() and text.isprintable()):
        raise MalformedBlockError(f"the {name} {raw[:20]!r} is not printable ASCII")
    return text


def _heading(raw: bytes) -> Heading:
    letters = _text(raw[:3], "participant, category and type")
    return letters[0], letters[1], letters[2]


def _amount(code: int, units: int) -> Decimal:
    places = layout.DENOMINATORS.find(code)
    if places < 0:
        raise MalformedBlockError(f"{chr(code)!a} is not a denominator code")
    return Decimal(f"{units}e-{places}")


@lru_cache(maxsize=16384)
def _contract(root: bytes, expiration: bytes, code: int, strike: int) -> Contract:
    letter, day, year = expiration
    if not ord("A") <= letter <= ord("X"):
        raise MalformedBlockError(f"{chr(letter)!a} is not an expiration month")
    put, month = divmod(letter - ord("A"), 12)
    try:
        expires = date(2000 + year, month + 1, day)
    except ValueError:
        raise MalformedBlockError(f"month {month + 1} of {2000 + year} has no day {day}") from None
    return Contract(_text(root, "symbol").rstrip(), expires, not put, _amount(code, strike))


def _series(raw: bytes) -> Contract:
    return _contract(*layout.SERIES.unpack(raw))


def _quote(heading: Heading, raw: bytes) -> Quote:
    if heading[1] == "q":
        *_, indicator, name, bid, bid_size, ask, ask_size = layout.SHORT_QUOTE.unpack_from(raw)
        root, expiration, tenths = layout.SHORT_SERIES.unpack(name)
        series, code, end = _contract(root, expiration, ord("A"), tenths), ord("B"), layout.SHORT_QUOTE.size
    else:
        *_, indicator, name, code, bid, bid_size, ask, ask_size = layout.LONG_QUOTE.unpack_from(raw)
        series, end = _series(name), layout.LONG_QUOTE.size
    appendages = layout.APPENDAGE.iter_unpack(raw[end:])

    def best(change: Best, price: Decimal, size: int) -> Level | None:
        if change is Best.APPENDED:
            participant, code, units, size = next(appendages)
            return Level(_text(bytes([participant]), "participant"), _amount(code, units), size)
        return Level(heading[0], price, size) if change is Best.THIS_QUOTE else None

    bid, ask = _amount(code, bid), _amount(code, ask)
    bid_change, ask_change = _CHANGES[indicator]
    bests = best(bid_change, bid, bid_size), best(ask_change, ask, ask_size)
    return Quote(*heading, series, bid, bid_size, ask, ask_size, chr(indicator), bid_change, ask_change, *bests)


def _sale(heading: Heading, raw: bytes) -> Sale:
    *_, name, volume, code, price = layout.SALE.unpack(raw)
    return Sale(*heading, _series(name), volume, _amount(code, price))


def _interest(heading: Heading, raw: bytes) -> Interest:
    *_, name, contracts = layout.OPEN_INTEREST.unpack(raw)
    return Interest(*heading, _series(name), contracts)


def _summary(heading: Heading, raw: bytes) -> Summary:
    name, volume, interest, code, *day, underlying_code, underlying, bid, ask = layout.SUMMARY.unpack(raw)[4:]
    prices = [_amount(code, units) for units in day]
    prices += _amount(underlying_code, underlying), _amount(code, bid), _amount(code, ask)
    return Summary(*heading, _series(name), volume, interest, *prices)


def _index_value(heading: Heading, raw: bytes) -> IndexValue:
    *_, symbol, code, value, ask = layout.INDEX_VALUE.unpack(raw)
    offer = _amount(code, ask) if heading[2] == "I" else None
    return IndexValue(*heading, _text(symbol, "symbol").rstrip(), _amount(code, value), offer)


def _administrative(heading: Heading, raw: bytes) -> Administrative:
    text = raw[layout.ADMINISTRATIVE.size :]
    if len(text) > _LONGEST_TEXT:
        raise MalformedBlockError(f"an administrative text of {len(text)} bytes is longer than {_LONGEST_TEXT}")
    return Administrative(*heading, _text(text, "text"))


def _series_mapping(heading: Heading, raw: bytes) -> SeriesMapping:
    *_, root, expiration, code, strike, line = layout.SERIES_MAPPING.unpack(raw)
    return SeriesMapping(*heading, _contract(root, expiration, code, strike), line)


_CATEGORIES: dict[int, tuple[int, Callable[[Heading, bytes], Message]]] = {
    ord("q"): (layout.SHORT_QUOTE.size, _quote),
    ord("k"): (layout.LONG_QUOTE.size, _quote),
    ord("a"): (layout.SALE.size, _sale),
    ord("d"): (layout.OPEN_INTEREST.size, _interest),
    ord("f"): (layout.SUMMARY.size, _summary),
    ord("Y"): (layout.INDEX_VALUE.size, _index_value),
    ord("C"): (layout.ADMINISTRATIVE.size, _administrative),
    ord("R"): (layout.SERIES_MAPPING.size, _series_mapping),
    ord("H"): (layout.HEADER.size, lambda heading, _: Control(*heading)),
}
