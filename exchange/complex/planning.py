"""What a complex order would trade, step by step, worked out before anything changes.

Planning first is what makes all legs trade together, and what lets Fill or Kill know its fate.
"""

from collections.abc import Iterator
from typing import NamedTuple

from exchange.book import Book
from exchange.complex.pricer import Bounds, price_legs
from exchange.complex.strategy import Strategy
from exchange.ladder import Level
from exchange.orders import Order, Place, Queue
from exchange.prices import PENNY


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


class _LegMarket:
    """One leg's opposite side, as the plan so far would leave it. All-or-None orders take no part."""

    def __init__(self, book: Book, ratio: int, side: int) -> None:
        self.book, self.ratio = book, ratio
        self.taken_side = -side if ratio > 0 else side
        self._levels: Iterator[Level] = iter(book.sides[self.taken_side])
        self._seen: list[tuple[Level, int]] = []

    def _ladder(self) -> Iterator[tuple[Level, int]]:
        yield from self._seen
        for level in self._levels:
            hidden = (line for queue, line in level.working.items() if queue is not Queue.ALL_OR_NONE)
            if size := level.shown + sum(place.qty for line in hidden for place in line):
                self._seen.append((level, size))
                yield level, size

    def units_at_best(self) -> int:
        return next((size // abs(self.ratio) for _, size in self._ladder()), 0)

    def fills(self, units: int) -> list[tuple[int, int]] | None:
        wanted, found = units * abs(self.ratio), []
        for level, size in self._ladder():
            found.append((level.price, min(size, wanted)))
            wanted -= size
            if wanted <= 0:
                return found
        return None

    def use(self, fills: list[tuple[int, int]]) -> None:
        for _, qty in fills:
            level, size = self._seen.pop(0)
            if size > qty:
                self._seen.insert(0, (level, size - qty))

    def bounds(self) -> Bounds:
        book, taken = self.book, self.taken_side
        best = {-taken: book.top(-taken)[0]}
        best[taken] = next((book.shown_price(level.price, taken) for level, _ in self._ladder() if level.shown), 0)
        return max(1, best[1] // PENNY), best[-1] // PENNY or None


def plan(strategy: Strategy, side: int, limit: int, units: int, rank: int | None) -> list[Legging | Match]:
    """The best net price goes first, and the leg markets win ties. An order with a rank takes only earlier ones."""
    legs = [_LegMarket(book, ratio, side) for book, ratio in strategy.legs]
    steps: list[Legging | Match] = []
    matched: set[Place] = set()
    while units:
        step: Legging | Match | None = _legging(legs, units)
        if step and step.net * side > limit * side:
            step = None
        reach = step.net * side - 1 if step else limit * side
        step = _match(strategy, legs, side, reach, units, matched, rank) or step
        if step is None:
            break
        if isinstance(step, Match):
            matched.add(step.place)
        else:
            for leg, fills in zip(legs, step.fills, strict=True):
                leg.use(fills)
        steps.append(step)
        units -= step.units
    return steps


def _legging(legs: list[_LegMarket], most: int) -> Legging | None:
    # When a best price holds less than a unit, one unit is made up from the prices behind it.
    units = max(1, min(most, *(leg.units_at_best() for leg in legs)))
    fills, total = [], 0
    for leg in legs:
        if (found := leg.fills(units)) is None:
            return None
        fills.append(found)
        total += sum(price * qty for price, qty in found) * (1 if leg.ratio > 0 else -1)
    return Legging(units, total // units, fills)


def _match(
    strategy: Strategy, legs: list[_LegMarket], side: int, reach: int, units: int, matched: set[Place], rank: int | None
) -> Match | None:
    for level in strategy.sides[-side]:
        if level.price * side > reach:
            break
        first = next(((place, order) for place, order in level.display.items() if place not in matched), None)
        if first is None or (rank is not None and first[0].rank > rank):
            continue
        if pennies := price_legs([leg.ratio for leg in legs], [leg.bounds() for leg in legs], level.price // PENNY):
            return Match(min(units, first[0].qty), level.price, [price * PENNY for price in pennies], *first)
    return None
