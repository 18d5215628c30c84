"""One class's state, and the few moves that change where an order's size is.

The rules are functions over a Market, one module for each. They share these moves, so that books,
orders and records cannot drift apart.
"""

from collections import deque
from collections.abc import Iterator
from datetime import date

from sortedcontainers import SortedSet

from exchange.book import Book
from exchange.commands import Command
from exchange.complex.strategy import Strategy, StrategyKey, identify
from exchange.events import Event, Phase
from exchange.instruments import Listing, Series, parse_series
from exchange.orders import DISPLAY, QUOTE, Order, Place, Queue, Terms, TimeInForce
from exchange.records import (
    BOOKS,
    CLASSES,
    MAKERS,
    BookRecord,
    Changes,
    MakerRecord,
    SavedClass,
)
from exchange.times import NEVER


class Market:
    def __init__(self, saved: SavedClass) -> None:
        self.record, self.counters, self.makers = saved.record, saved.counters, saved.makers
        self.symbol = saved.record.listing.symbol
        self.now = 0
        self.orders: dict[str, Order] = {}  # open ones only
        self.books: dict[str, Book] = {}  # made on first use, since most listed series never trade
        self.strategies: dict[StrategyKey, Strategy] = {}
        self.quotes: dict[str, dict[tuple[str, int], Order]] = {}  # by firm, then instrument and side
        self._expiries: SortedSet[tuple[int, str]] = SortedSet()
        self.passed: set[Terms] = set()  # entry.py's memory of sound orders, good until the record changes
        self.next_expiry = NEVER, ""  # a time and an order

        # What the current command has left to do; all empty between commands.
        self.moved: dict[Book, None] = {}
        self.spent_displays: list[Order] = []
        self.tripping: dict[str, None] = {}
        self.elected: deque[Order] = deque()

        # Output. The host collects it.
        self.events: list[Event] = []
        self.outbox: list[Command] = []
        self.touched: dict[str, Order] = {}
        self.changes: Changes = {}

        self.set_phase(saved.record.phase)
        self.adopt(saved.record.listing)
        for instrument, record in saved.books.items():
            self.books[instrument] = Book(instrument, self.listing, record)
        for order in saved.orders:
            self.register(order)
        places = [(place, order) for order in saved.orders for place in order.places]
        for place, order in sorted(places, key=lambda entry: entry[0].rank):
            self._holder(order).add(order, place)

    def adopt(self, listing: Listing) -> None:
        """Call it after any change to what is listed, a new day included."""
        self.listing = self.record.listing = listing
        self._expirations, self._strikes = frozenset(listing.expirations), frozenset(listing.strikes)
        self._extra_series = dict.fromkeys(self.record.added + self.record.kept)
        self._found_listed = {self.symbol}
        for book in self.books.values():
            book.relist(listing)

    def set_phase(self, phase: Phase) -> None:
        self.record.phase = phase
        self.is_open = phase is Phase.OPEN

    def in_grid(self, series: Series) -> bool:
        return series.expiration in self._expirations and series.strike in self._strikes

    def lists(self, instrument: str) -> bool:
        if instrument in self._found_listed:
            return True
        series = parse_series(instrument)
        if series is None or series.root != self.symbol or series.expiration < self.record.day or " " in instrument:
            return False
        if listed := self.in_grid(series) or instrument in self._extra_series:
            self._found_listed.add(instrument)
        return listed

    def expirations(self) -> list[date]:
        return sorted(day for day in self._expirations if day >= self.record.day)

    def series(self, expiring: date | None = None) -> Iterator[str]:
        strikes = sorted(self._strikes)
        for expiration in self.expirations():
            for strike in strikes if expiring in (None, expiration) else ():
                yield Series(self.symbol, expiration, True, strike).name
                yield Series(self.symbol, expiration, False, strike).name
        for name in self._extra_series:
            series = parse_series(name)
            if series and expiring in (None, series.expiration) and self.lists(name) and not self.in_grid(series):
                yield name

    def book(self, instrument: str) -> Book:
        book = self.books.get(instrument)
        if book is None:
            book = self.books[instrument] = Book(instrument, self.listing, BookRecord())
            self.save_book(book)
            self.moved[book] = None  # so that it takes on the class's condition
        return book

    def strategy(self, terms: Terms) -> Strategy:
        """Not remembered until an order rests in it."""
        key = identify(terms.legs)[0]
        return self.strategies.get(key) or Strategy(key, [self.book(instrument) for instrument, _ in key])

    def save_class(self) -> None:
        self.changes[CLASSES, self.symbol] = self.record
        self.passed.clear()

    def save_book(self, book: Book) -> None:
        self.changes[BOOKS, book.instrument] = book.record

    def drop_book(self, book: Book) -> None:
        del self.books[book.instrument]
        self.moved.pop(book, None)
        self.changes[BOOKS, book.instrument] = None

    def maker(self, firm: str) -> MakerRecord:
        """A maker's record, about to be changed."""
        record = self.makers.get(firm) or self.makers.setdefault(firm, MakerRecord())
        self.changes[MAKERS, f"{self.symbol}/{firm}"] = record
        return record

    def drop_makers(self) -> None:
        self.changes.update({(MAKERS, f"{self.symbol}/{firm}"): None for firm in self.makers})
        self.makers.clear()

    def next_rank(self) -> int:
        self.counters.ranks += 1
        return self.counters.ranks

    def next_trade(self) -> int:
        self.counters.trades += 1
        return self.counters.trades

    def new_order(self, terms: Terms) -> Order:
        self.counters.orders += 1
        return Order(f"{self.symbol}-{self.counters.orders}", terms, terms.qty, terms.qty, self.now)

    def register(self, order: Order) -> None:
        terms = order.terms
        self.orders[order.id] = order
        if terms.kind is QUOTE:
            self.quotes.setdefault(terms.firm, {})[terms.instrument, terms.side] = order
        elif terms.expire_time is not None and terms.time_in_force is TimeInForce.GTD:
            self._expiries.add((terms.expire_time, order.id))
            self.next_expiry = self._expiries[0]

    def unregister(self, order: Order) -> None:
        terms = order.terms
        del self.orders[order.id]
        if terms.kind is QUOTE:
            del self.quotes[terms.firm][terms.instrument, terms.side]
        elif terms.expire_time is not None:
            self.forget_expiry(order)

    def forget_expiry(self, order: Order) -> None:
        self._expiries.discard((order.terms.expire_time or 0, order.id))
        self.next_expiry = self._expiries[0] if self._expiries else (NEVER, "")

    def restate(self, order: Order, terms: Terms) -> None:
        """Give an order new terms. It keeps its position among the orders, which a restart would restore."""
        if order.terms.expire_time is not None:
            self.forget_expiry(order)
        order.terms = terms
        self.touched[order.id] = order
        self.register(order)

    def place(self, order: Order, queue: Queue, price: int, qty: int, rank: int) -> Place:
        """Move size from the order's hand to a queue."""
        place = Place(queue, price, rank, qty)
        order.free -= qty
        order.places.append(place)
        terms = order.terms
        book = None if terms.legs else self.books.get(terms.instrument)
        if queue is DISPLAY and book is not None and book.is_unmoved_by(terms.side, price):
            self.touched[order.id] = order
            book.sides[terms.side].add(order, place)
        else:
            self._holder(order).add(order, place)
        return place

    def take(self, order: Order, place: Place, qty: int) -> None:
        """Move size from a queue to the order's hand."""
        holder = self._holder(order)
        holder.take(order, place, qty)
        order.free += qty
        if place.qty:
            return
        order.places.remove(place)
        if type(holder) is Strategy:
            if holder.empty:
                del self.strategies[holder.key]
                for book, _ in holder.legs:
                    del book.strategies[holder.key]
        elif order.places and order.terms.display:
            self.spent_displays.append(order)

    def lift(self, order: Order) -> None:
        """Take all of an order's resting size in hand."""
        while order.places:
            self.take(order, order.places[-1], order.places[-1].qty)

    def _holder(self, order: Order) -> Book | Strategy:
        """Where an order's places are, about to be changed."""
        self.touched[order.id] = order
        if not order.terms.legs:
            book = self.books.get(order.terms.instrument) or self.book(order.terms.instrument)
            self.moved[book] = None
            return book
        strategy = self.strategy(order.terms)
        if strategy.key not in self.strategies:
            self.strategies[strategy.key] = strategy
            for book, _ in strategy.legs:
                book.strategies[strategy.key] = strategy
        return strategy
