"""Turns the venue's events into messages, and queues each on its class's line."""

import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import structlog

from exchange.events import (
    Condition,
    DayEnded,
    DayStarted,
    Event,
    OpenInterest,
    PrintCancelled,
    Printed,
    Quoted,
    Summarized,
    TradeKind,
)
from exchange.instruments import OUR_MARKET, parse_series
from gateways.opra import encoding
from gateways.opra.bbo import Consolidator
from gateways.opra.layout import OPRA, SPACE, ControlKind
from gateways.opra.lines import Line

log = structlog.get_logger()

OUR_LETTER = ord("N")
_CACHED_SERIES = 32_768
_QUOTE_TYPES = {
    Condition.FIRM: SPACE,
    Condition.NOT_FIRM: ord("F"),
    Condition.ROTATION: ord("R"),
    Condition.HALTED: ord("T"),
}
_SALE_TYPES = {
    TradeKind.ELECTRONIC: ord("I"),
    TradeKind.OPENING: ord("I"),
    TradeKind.ODD_LOT: ord("I"),
    TradeKind.REOPENING: ord("J"),
    TradeKind.FLOOR: ord("e"),
    TradeKind.COMPLEX: ord("f"),
    TradeKind.COMPLEX_AGAINST_LEGS: ord("j"),
}
_LATE_IN_ORDER, _LATE_OUT_OF_ORDER = b"DB"
_CANCEL_TYPES = (b"AC", b"EG")  # [the day's first trade][its latest]


def line_of(root: str, lines: int) -> int:
    """A class's line, from 1. It depends on nothing else, so it holds across restarts."""
    return zlib.crc32(root.encode()) % lines + 1


class _Place(NamedTuple):
    line: Line
    prefix: encoding.Prefix


class _Bracket:
    """Messages that each line sends together, between two control messages."""

    def __init__(self, start: ControlKind, end: ControlKind, participant: int) -> None:
        self.messages: dict[Line, list[bytes]] = {}
        self._start, self._end = encoding.control(start, participant), encoding.control(end, participant)

    def add(self, line: Line, message: bytes) -> None:
        self.messages.setdefault(line, []).append(message)

    def take(self, line: Line) -> list[bytes]:
        return [self._start, *self.messages.pop(line, ()), self._end]


class Publisher:
    def __init__(self, lines: Sequence[Line], participants: Mapping[str, str]) -> None:
        self._lines = lines
        self._letters = {mic: ord(letter) for mic, letter in participants.items()} | {OUR_MARKET: OUR_LETTER}
        self._place = lru_cache(_CACHED_SERIES)(self._find_place)
        self._unspellable: set[str] = set()
        self._consolidator = Consolidator()
        self._interest = _Bracket(ControlKind.START_OF_OPEN_INTEREST, ControlKind.END_OF_OPEN_INTEREST, OPRA)
        self._interest_positions: list[int] = []
        self._summaries = _Bracket(ControlKind.START_OF_SUMMARY, ControlKind.END_OF_SUMMARY, OUR_LETTER)
        self._latest_cancelled: set[tuple[str, int]] = set()
        self._handlers: dict[type[Event], Callable[[Any], None]] = {
            Quoted: self._quoted,
            Printed: self._printed,
            PrintCancelled: self._print_cancelled,
            OpenInterest: self._open_interest,
            Summarized: self._summarized,
            DayStarted: lambda _: self.start_day(),
            DayEnded: lambda _: self._tell_all(ControlKind.END_OF_DAY),
        }

    def publish(self, events: Iterable[Event]) -> bool:
        """Queue what the events say. False if none is of a kind that the feed carries."""
        handlers, heard = self._handlers, False
        for event in events:
            if type(event) in handlers:
                handlers[type(event)](event)
                heard = True
        return heard

    def start_day(self) -> None:
        self._tell_all(ControlKind.START_OF_DAY)
        self._consolidator.forget()
        self._latest_cancelled.clear()

    def close_brackets(self) -> None:
        """Classes report one by one, among their quotes. Each line gets one bracket for them all.

        Open interest goes where its first message fell, ahead of the day's trades; summaries go last.
        """
        if self._interest.messages:
            for line, position in zip(self._lines, self._interest_positions, strict=True):
                line.queue[position:position] = self._interest.take(line)
        if self._summaries.messages:
            for line in self._lines:
                line.queue += self._summaries.take(line)

    def _tell_all(self, kind: ControlKind) -> None:
        self.close_brackets()
        for line in self._lines:
            line.queue.append(encoding.control(kind))

    def _find_place(self, instrument: str) -> _Place | None:
        series = parse_series(instrument)
        if series is None:
            return None
        if len(series.root) > encoding.LONGEST_ROOT:
            if series.root not in self._unspellable:
                self._unspellable.add(series.root)
                why = f"{series.root} is longer than the format's {encoding.LONGEST_ROOT} characters"
                log.warning("class left off the feed", why=why)
            return None
        return _Place(self._lines[line_of(series.root, len(self._lines)) - 1], encoding.prefix(series))

    def _quoted(self, event: Quoted) -> None:
        instrument = event.instrument
        place, letter = self._place(instrument), self._letters.get(event.market)
        if place is None or letter is None:
            return
        quote = event.quote
        bid_size, ask_size = quote.bid_size, quote.ask_size
        bid, ask = quote.bid if bid_size else 0, quote.ask if ask_size else 0
        kind = _QUOTE_TYPES[event.condition]
        if kind == SPACE:
            indicator, appendages = self._consolidator.requote(instrument, letter, bid, bid_size, ask, ask_size)
        else:
            indicator, appendages = self._consolidator.requote(instrument, letter, 0, 0, 0, 0)
        line, prefix = place
        line.queue.append(encoding.quote(letter, kind, indicator, prefix, bid, bid_size, ask, ask_size) + appendages)

    def _printed(self, event: Printed) -> None:
        place, letter = self._place(event.instrument), self._letters.get(event.market)
        if place is None or letter is None:
            return
        kind = _SALE_TYPES.get(event.kind) or self._late_type(event)
        place.line.queue.append(encoding.sale(letter, kind, place.prefix, event.qty, event.price))

    def _late_type(self, correction: Printed) -> int:
        """A correction sets the last price only if the trade that it replaces was the latest."""
        in_order = (correction.instrument, correction.trade) in self._latest_cancelled
        return _LATE_IN_ORDER if in_order else _LATE_OUT_OF_ORDER

    def _print_cancelled(self, event: PrintCancelled) -> None:
        if place := self._place(event.instrument):
            if event.latest:
                self._latest_cancelled.add((event.instrument, event.trade))
            else:
                self._latest_cancelled.discard((event.instrument, event.trade))
            kind = _CANCEL_TYPES[event.first][event.latest]
            place.line.queue.append(encoding.sale(OUR_LETTER, kind, place.prefix, event.qty, event.price))

    def _open_interest(self, event: OpenInterest) -> None:
        if place := self._place(event.instrument):
            if not self._interest.messages:
                self._interest_positions = [len(line.queue) for line in self._lines]
            self._interest.add(place.line, encoding.open_interest(OUR_LETTER, place.prefix, event.contracts))

    def _summarized(self, event: Summarized) -> None:
        if place := self._place(event.instrument):
            self._summaries.add(place.line, encoding.summary(OUR_LETTER, place.prefix, event))
