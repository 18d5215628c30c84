"""One instrument's book: its two sides, what waits beside them, and the away markets' quotes."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from exchange.commands import TwoSided
from exchange.events import Condition
from exchange.instruments import Listing
from exchange.ladder import Ladder
from exchange.orders import BUY, SELL, Order, Place, Queue, Side
from exchange.prices import Ticks
from exchange.records import BookRecord

if TYPE_CHECKING:
    from exchange.complex.strategy import Strategy, StrategyKey

NO_QUOTE = TwoSided()
_LAST_TRADING_QUEUE = Queue.ALL_OR_NONE
_FOLLOWS_AWAY = frozenset({Queue.BLIND, Queue.ALL_OR_NONE})


def side_of(quote: TwoSided, side: int) -> tuple[int, int]:
    return (quote.bid, quote.bid_size) if side > 0 else (quote.ask, quote.ask_size)


def reduced(quote: TwoSided, side: int, qty: int) -> TwoSided:
    """A quote after `qty` has left one side."""
    price, size = side_of(quote, side)
    left = (price, size - qty) if size > qty else (0, 0)
    return TwoSided(*left, quote.ask, quote.ask_size) if side > 0 else TwoSided(quote.bid, quote.bid_size, *left)


class Book:
    __slots__ = (
        "away_best",
        "away_moved",
        "beside",
        "condition",
        "hidden",
        "instrument",
        "is_option",
        "lot",
        "nbbo",
        "prints",
        "published",
        "record",
        "sides",
        "strategies",
        "ticks",
    )

    def __init__(self, instrument: str, listing: Listing, record: BookRecord) -> None:
        self.instrument = instrument
        self.is_option = instrument != listing.symbol
        self.record = record
        self.sides: dict[int, Ladder] = {BUY: Ladder(BUY), SELL: Ladder(SELL)}
        self.beside: dict[tuple[Queue, int], Ladder] = {}  # queues that an incoming order does not sweep
        self.hidden: dict[Place, Order] = {}  # size whose working price follows the away best
        self.strategies: dict[StrategyKey, Strategy] = {}
        self.away_best: dict[int, int | None] = {}
        self.prints: list[int] = []  # prices that stops have yet to be checked against
        self.published, self.condition = NO_QUOTE, Condition.FIRM
        self.nbbo: tuple[int | None, int | None] = (None, None)
        self.relist(listing)

    def relist(self, listing: Listing) -> None:
        self.ticks = listing.ticks if self.is_option else Ticks.ALL_PENNIES
        self.lot = 1 if self.is_option else listing.round_lot
        self.rank_away_quotes()

    def ladder(self, queue: Queue, side: int) -> Ladder:
        if queue <= _LAST_TRADING_QUEUE:
            return self.sides[side]
        if (queue, side) not in self.beside:
            # A rising market reaches the lowest buy stop first.
            self.beside[queue, side] = Ladder(-side if queue is Queue.STOP else side)
        return self.beside[queue, side]

    def waiting(self, queue: Queue, side: int) -> Iterator[tuple[Place, Order]]:
        ladder = self.beside.get((queue, side))
        return ladder.entries() if ladder and ladder.best else iter(())

    def add(self, order: Order, place: Place) -> None:
        self.ladder(place.queue, order.terms.side).add(order, place)
        if place.queue in _FOLLOWS_AWAY:
            self.hidden[place] = order

    def take(self, order: Order, place: Place, qty: int) -> None:
        self.ladder(place.queue, order.terms.side).take(place, qty)
        if self.hidden and not place.qty:
            self.hidden.pop(place, None)

    def is_unmoved_by(self, side: int, price: int) -> bool:
        """Whether size at this price stands behind the published quote, with nothing waiting that it could wake."""
        if self.hidden or self.beside or self.strategies:
            return False
        return price < self.published.bid if side > 0 else price > self.published.ask > 0

    def shown_price(self, price: int, side: int) -> int:
        """Price Improving interest is shown rounded away from the market."""
        return self.ticks.floor(price) if side > 0 else self.ticks.ceiling(price)

    def top(self, side: int) -> tuple[int, int]:
        """The best displayed price and its size; zeros if there is none."""
        best = self.sides[side].best
        if best is None:
            return 0, 0
        if best.shown and not best.price % self.ticks.step(best.price):
            return best.price, best.shown
        depth = self.depth(side, 1)
        return depth[0] if depth else (0, 0)

    def depth(self, side: int, levels: int) -> list[tuple[int, int]]:
        sizes: dict[int, int] = {}
        for level in self.sides[side]:
            # A bid below the first tick rounds to zero, which is no bid.
            if level.shown and (price := self.shown_price(level.price, side)):
                if len(sizes) == levels and price not in sizes:
                    break
                sizes[price] = sizes.get(price, 0) + level.shown
        return list(sizes.items())

    def away_offers(self, side: int) -> Iterator[tuple[str, int, int]]:
        """Each firm away quote on a side, as market, price and size. Only round lots are protected."""
        for market, state in self.record.away.items():
            price, size = side_of(state.quote, side)
            if state.firm and size >= self.lot:
                yield market, price, size - size % self.lot

    def rank_away_quotes(self) -> None:
        self.away_best[BUY] = max((price for _, price, _ in self.away_offers(BUY)), default=None)
        self.away_best[SELL] = min((price for _, price, _ in self.away_offers(SELL)), default=None)
        self.away_moved = True

    def locks_away(self, side: Side, price: int | None) -> bool:
        away = self.away_best[-side]
        return away is not None and (price is None or price * side >= away * side)

    def national_best(self, side: int, ours: int | None = None) -> int | None:
        """The better of the away best and our own displayed price, which a caller that has it may pass."""
        ours, away = self.top(side)[0] if ours is None else ours, self.away_best[side]
        return ours if ours and (away is None or ours * side > away * side) else away
