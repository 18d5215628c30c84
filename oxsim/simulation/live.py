"""Running the simulated classes on the market's clock.

Each tick draws from a generator seeded by the venue's seed, the class and the time, so there is no
generator state to store, and the same advances of a manual clock give the same market.
"""

from collections.abc import Iterable, Sequence
from random import Random

from msgspec import Struct

from exchange.commands import EVERY_CLASS, Command, Reset, StartDay
from exchange.events import Event, Phase
from exchange.instruments import class_of
from exchange.market import Market
from exchange.times import NEVER, SECOND
from oxsim.settings import ClassSettings
from oxsim.simulation import traders
from oxsim.venue import Venue
from router.commands import SetAwayQuote

_EMPTYING = (Reset, StartDay)

TICK = SECOND
TICKS_IN_A_JUMP = 60  # of a longer advance of the clock, only the last are played
STAGED_FOR = 300 * SECOND  # an away quote that a tester sets is left alone this long

_TABLE = "simulation"


class Stock(Struct):
    price: float
    time: int
    staged: list[tuple[str, str, int]] = []  # away market, instrument, and until when


class Simulation:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._classes = {table.symbol: table for table in venue.settings.classes if table.simulate}
        self._stocks = venue.journal.kept(_TABLE, Stock)
        self._series: dict[str, tuple[object, list[str]]] = {}
        self._acting = False
        self.due = NEVER
        if self._classes:
            # After a restart a manual clock is on a tick that has been played.
            played = min(self._stocks[symbol].time if symbol in self._stocks else 0 for symbol in self._classes)
            self.due = max(venue.now(), played - played % TICK + TICK)
            venue.add_timer(self)
            venue.listen(self._hear)

    def wake(self) -> None:
        now, horizon = self._venue.now(), self._venue.horizon
        self.due = now - now % TICK + TICK
        if horizon - now > TICKS_IN_A_JUMP * TICK:
            self.due = horizon - horizon % TICK - (TICKS_IN_A_JUMP - 1) * TICK
            return
        self._acting = True
        try:
            for symbol, table in self._classes.items():
                market = self._venue.market(symbol)
                if market and not market.record.fault and market.record.phase in (Phase.OPEN, Phase.PRE_OPEN):
                    self._tick(market, table, now)
        finally:
            self._acting = False

    def _tick(self, market: Market, table: ClassSettings, now: int) -> None:
        dice = Random(f"{self._venue.settings.venue.seed}/{table.symbol}/{now}")
        stock = self._stock(table, now)
        stock.price, stock.time = traders.walk(stock.price, table.price, table.volatility, now - stock.time, dice), now
        stock.staged = [entry for entry in stock.staged if entry[2] > now]
        series = self._due_series(market, now)
        staged = {(mic, name) for mic, name, _ in stock.staged}
        self._run(
            market, traders.quotes(market, [table.symbol, *series], stock.price, table.volatility, now, dice, staged)
        )
        if market.is_open:
            self._run(market, traders.orders(market, series, dice))

    def _run(self, market: Market, commands: Iterable[Command]) -> None:
        for command in commands:
            # A bug in any class has the engine rebuilt, and leaves this one a stale copy.
            if self._venue.market(market.symbol) is not market:
                return
            self._venue.submit(command)

    def _stock(self, table: ClassSettings, now: int) -> Stock:
        """A class's record, about to be changed."""
        stock = self._stocks.setdefault(table.symbol, Stock(table.price, now))
        self._venue.journal.keep(_TABLE, table.symbol, stock)
        return stock

    def _due_series(self, market: Market, now: int) -> list[str]:
        record = market.record
        listed = record.day, record.listing, len(record.added)
        if market.symbol not in self._series or self._series[market.symbol][0] != listed:
            self._series[market.symbol] = listed, list(market.series())
        names, count = self._series[market.symbol][1], traders.SERIES_PER_TICK
        if len(names) <= count:
            return names
        first = now // TICK * count % len(names)
        return (names[first : first + count] + names[:count])[:count]

    def _hear(self, events: Sequence[Event], now: int) -> None:
        if self._acting:
            return
        command = self._venue.journal.steps[-1].command
        if isinstance(command, SetAwayQuote) and (table := self._classes.get(class_of(command.instrument))):
            stock, key = self._stock(table, now), (command.market, command.instrument)
            stock.staged = [entry for entry in stock.staged if entry[:2] != key] + [(*key, now + STAGED_FOR)]
        elif isinstance(command, _EMPTYING) and command.symbol in (EVERY_CLASS, *self._classes):
            # Both leave the books empty, and a manual clock might never bring the next tick.
            self.due = now
            for table in self._classes.values() if isinstance(command, Reset) else ():
                stock = self._stock(table, now)
                stock.price, stock.staged = table.price, []
