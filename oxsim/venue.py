"""The venue without its sockets: the engine, the store and the clock, as the gateways see them."""

import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Protocol

from msgspec.structs import replace

from exchange.calendar import OPENING_BELL
from exchange.commands import EVERY_CLASS, Amend, Command, CommandError, Open, Reset, Wake
from exchange.events import Event, Phase, Quoted
from exchange.instruments import Listing, class_of
from exchange.market import Market
from exchange.orders import Order, Side
from exchange.staged import OUTCOMES, UNLISTED
from exchange.times import new_york_time, to_datetime, to_nanos
from gateways.ports import Listener, TurnListener
from oxsim import containment
from oxsim.clock import Clock, ManualClock, WallClock
from oxsim.engine import ActorError, Engine
from oxsim.settings import Settings
from oxsim.store import recovery
from oxsim.store.history import History
from oxsim.store.journal import Journal
from oxsim.store.turns import Step
from oxsim.timetable import Timetable
from router.state import Router

_TABLE, _CLOCK = "clock", "time"
_STEPS_PER_TURN = 2000  # in a long advance of the clock
_LAST_YEAR = 2099  # OSI symbols and the feed count years from 2000 in two digits


class Timer(Protocol):
    """Something that acts on the market's clock. While `wake` runs, market time is the time it was due."""

    @property
    def due(self) -> int: ...

    def wake(self) -> None: ...


class Venue:
    def __init__(self, settings: Settings, journal: Journal, clock: Clock | None = None) -> None:
        self.settings, self.journal, self.history = settings, journal, History(journal)
        self.engine = Engine(recovery.load(journal.database))
        self._latest = journal.kept(_TABLE, int).get(_CLOCK, 0)
        self.clock = clock or _make_clock(settings, self._latest)
        self.horizon = 0  # while timers run: the time being caught up to
        self._listeners: list[Listener] = []
        self._held: int | None = None  # market time while a timer runs
        self.timetable = Timetable(self)
        self._timers: list[Timer] = [self.timetable]

    def start(self) -> None:
        """Apply the configuration, then catch up with whatever fell due while the venue was down."""
        self._held = self._latest or self.clock.now()
        self.timetable.apply_settings()
        self._held = None
        self.catch_up()

    @property
    def day(self) -> date:
        return self.timetable.today.day

    @property
    def router(self) -> Router:
        return self.engine.router.router

    @property
    def due(self) -> int:
        due = self.engine.due
        for timer in self._timers:
            if timer.due < due:
                due = timer.due
        return due

    def now(self) -> int:
        return self.clock.now() if self._held is None else self._held

    def listen(self, listener: Listener) -> None:
        self._listeners.append(listener)

    def listen_committed(self, listener: TurnListener) -> None:
        self.journal.listeners.append(listener)

    def add_timer(self, timer: Timer) -> None:
        self._timers.append(timer)

    def submit(self, command: Command) -> Sequence[Event]:
        now = self._held
        if now is None:
            now = self.clock.now()
            if now >= self.due:
                self._run_timers(now)
        if type(command) is Amend and not ((order := self.order(command.order_id)) and order.leaves):
            command = replace(command, ended=order and replace(order))
        try:
            return self.step(command, now)
        except ActorError as failure:
            return containment.contain(self, failure, command, now)

    def step(self, command: Command, now: int, skip: str = "") -> Sequence[Event]:
        events = self.engine.run(command, now, skip)
        self._latest = now
        journal = self.journal
        journal.steps.append(Step(now, command, events, skip))
        if not journal.in_turn:
            journal.begin()
        for listener in self._listeners:
            listener(events, now)
        return events

    def commit(self) -> None:
        """End the turn: write it, and let the gateways speak."""
        journal = self.journal
        if not journal.in_turn:
            return
        orders: list[Order] = []
        if journal.steps:
            self.engine.collect(orders, journal.changes)
            journal.changes[_TABLE, _CLOCK] = self._latest
        journal.commit(orders)

    def catch_up(self) -> None:
        self._run_timers(self.clock.now(), may_commit=True)

    def advance(self, nanos: int) -> None:
        if not isinstance(self.clock, ManualClock):
            raise CommandError('the market is on the wall clock; set venue.clock = "manual" to advance it')
        target = self.clock.time + nanos
        if to_datetime(target).year > _LAST_YEAR:
            raise CommandError(f"market time cannot pass the year {_LAST_YEAR}")
        self._run_timers(target, may_commit=True)
        self.clock.time = self._latest = target
        self.journal.keep(_TABLE, _CLOCK, target)

    def end_day(self) -> None:
        self.catch_up()
        self.timetable.end_day()

    def start_day(self) -> None:
        """Begin the next trading day. A manual clock moves on to that day's opening bell."""
        self.catch_up()
        self._held = self.clock.now()
        try:
            self.timetable.start_day()
        finally:
            self._held = None
        if isinstance(self.clock, ManualClock):
            self.advance(max(0, new_york_time(self.day, OPENING_BELL) - self.clock.time))
        self.catch_up()

    def reset(self) -> None:
        """Empty the market, and lift any halts. The clock and the day stay where they are."""
        self.submit(Reset(EVERY_CLASS))
        for market in list(self.markets()):
            if market.record.phase is Phase.HALTED:
                self.submit(Open(market.symbol))
        self.catch_up()
        self.commit()  # ClOrdIDs are forgotten with the commit, which must come before the next order.

    def order(self, order_id: str) -> Order | None:
        return self.engine.order(order_id) or self.journal.order(order_id)

    def markets(self) -> Iterator[Market]:
        return self.engine.markets()

    def market(self, symbol: str) -> Market | None:
        return None if symbol == UNLISTED else self.engine.market(symbol)

    def listings(self) -> Iterable[Listing]:
        return [market.listing for market in self.engine.markets()]

    def phase(self, symbol: str) -> Phase | None:
        market = self.market(symbol)
        return market.record.phase if market else None

    def lists(self, instrument: str) -> bool:
        market = self.market(class_of(instrument))
        return market is not None and (market.symbol in OUTCOMES or market.lists(instrument))

    def series(self, symbol: str) -> Iterator[str]:
        market = self.market(symbol)
        return market.series() if market else iter(())

    def depth(self, instrument: str, side: Side, levels: int) -> list[tuple[int, int]]:
        market = self.market(class_of(instrument))
        book = market.books.get(instrument) if market else None
        return book.depth(side, levels) if book else []

    def quotes(self) -> list[Quoted]:
        return [quoted for market in self.markets() for quoted in self.engine.classes[market.symbol].quotes()]

    def _run_timers(self, until: int, may_commit: bool = False) -> None:
        self.horizon = until
        try:
            while (due := self.due) <= until:
                self._held = max(due, self._latest)
                if self.engine.due == due:
                    self.submit(Wake(self.engine.next_to_wake()))
                else:
                    next(timer for timer in self._timers if timer.due == due).wake()
                if may_commit and len(self.journal.steps) >= _STEPS_PER_TURN:
                    self.commit()
        finally:
            self._held = None


def _make_clock(settings: Settings, latest: int) -> Clock:
    if settings.venue.clock == "wall":
        return WallClock(latest)
    start = settings.venue.start
    return ManualClock(latest or (to_nanos(start) if start else time.time_ns()))
