"""What a complex order would trade, step by step, worked out before anything changes.

Planning first is what makes all legs trade together, and what lets Fill or Kill know its fate.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exchange.book import Book
from exchange.complex.pricer import Bounds, price_legs
from exchange.complex.strategy import Strategy
from exchange.ladder import Level
from exchange.orders import BUY, SELL, Order, Place, Queue
from exchange.prices import PENNY

_UNDISPLAYED = (Queue.RESERVE, Queue.BLIND)


class Legging(NamedTuple):
    units: int
    net: int
    fills: list[list[tuple[int, int]]]  # for each leg, prices and contracts


class Match(NamedTuple):
    units: int
    net: int
    prices: list[int]  # for each leg
    place: Place
    order: Order


Step = Legging | Match


class _Supply(NamedTuple):
    """What is left at one price of a leg. The blind size trades last."""

    price: int
    size: int
    blind: int


def _supplies(levels: Iterable[Level]) -> Iterator[_Supply]:
    for level in levels:
        reserve, blind = (sum(place.qty for place in level.working.get(queue, ())) for queue in _UNDISPLAYED)
        if size := level.shown + reserve + blind:
            yield _Supply(level.price, size, blind)


class _LegMarket:
    """One leg's opposite side, as the plan so far would leave it. All-or-None orders take no part."""

    def __init__(self, book: Book, ratio: int, side: int) -> None:
        self.book, self.ratio = book, ratio
        self.taken_side = -side if ratio > 0 else side
        self._unseen = _supplies(book.sides[self.taken_side])
        self._seen: deque[_Supply] = deque()

    def _ladder(self) -> Iterator[_Supply]:
        yield from self._seen
        for supply in self._unseen:
            self._seen.append(supply)
            yield supply

    def units_at_best(self) -> int:
        return next((supply.size // abs(self.ratio) for supply in self._ladder()), 0)

    def fills(self, units: int) -> list[tuple[int, int]] | None:
        wanted, found = units * abs(self.ratio), []
        for price, size, _ in self._ladder():
            found.append((price, min(size, wanted)))
            wanted -= size
            if wanted <= 0:
                return found
        return None

    def use(self, fills: list[tuple[int, int]]) -> None:
        for _, qty in fills:
            price, size, blind = self._seen.popleft()
            if size > qty:
                self._seen.appendleft(_Supply(price, size - qty, blind))

    def bounds(self) -> Bounds:
        """The OX BBO. A reserve counts when its display has just been taken, since it is about to show again."""
        book, taken = self.book, self.taken_side
        showing = (book.shown_price(price, taken) for price, size, blind in self._ladder() if size > blind)
        best = {taken: next(showing, 0), -taken: book.top(-taken)[0]}
        return max(1, best[BUY] // PENNY), best[SELL] // PENNY or None


class LegMarkets:
    """The legs of a strategy, as an order on one side of it finds them."""

    def __init__(self, strategy: Strategy, side: int) -> None:
        self._legs = [_LegMarket(book, ratio, side) for book, ratio in strategy.legs]

    def legging(self, most: int) -> Legging | None:
        """The units to be had at the legs' best net price."""
        # When a best price holds less than a unit, one unit is made up from the prices behind it.
        units = max(1, min(most, *(leg.units_at_best() for leg in self._legs)))
        fills, total = [], 0
        for leg in self._legs:
            if (found := leg.fills(units)) is None:
                return None
            fills.append(found)
            total += sum(price * qty for price, qty in found) * (1 if leg.ratio > 0 else -1)
        return Legging(units, total // units, fills)

    def use(self, step: Legging) -> None:
        for leg, fills in zip(self._legs, step.fills, strict=True):
            leg.use(fills)

    def prices(self, net: int) -> list[int] | None:
        """Leg prices for a trade between two complex orders."""
        pennies = price_legs([leg.ratio for leg in self._legs], [leg.bounds() for leg in self._legs], net // PENNY)
        return pennies and [price * PENNY for price in pennies]


def plan(strategy: Strategy, side: int, limit: int, units: int) -> Iterator[Step]:
    """The best net price goes first, and the leg markets win ties. Not to be resumed after a change."""
    legs = LegMarkets(strategy, side)
    lines: dict[Level, Iterator[tuple[Place, Order]]] = {}  # the orders that the plan has left at each price
    matched: Counter[Level] = Counter()
    while units:
        step: Step | None = legs.legging(units)
        if step and step.net * side > limit * side:
            step = None
        reach = step.net * side - 1 if step else limit * side
        for level in strategy.sides[-side]:
            if level.price * side > reach:
                break
            if matched[level] < len(level.display) and (prices := legs.prices(level.price)):
                place, order = next(lines.setdefault(level, iter(level.display.items())))
                step = Match(min(units, place.qty), level.price, prices, place, order)
                matched[level] += 1
                break
        if step is None:
            return
        if isinstance(step, Legging):
            legs.use(step)
        units -= step.units
        yield step
