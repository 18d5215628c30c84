"""One book for each strategy, however its legs were ordered or signed.

A strategy's own terms list its legs by instrument and buy the first. An order written the other way
round is the opposite side of the same strategy at the negated price.
"""

from functools import lru_cache

from exchange.book import Book
from exchange.ladder import Ladder
from exchange.orders import BUY, SELL, Leg, Order, Place

StrategyKey = tuple[tuple[str, int], ...]  # instruments and signed ratios


@lru_cache(maxsize=16384)
def identify(legs: tuple[Leg, ...]) -> tuple[StrategyKey, int]:
    """The strategy that legs spell, and -1 if they spell it reversed."""
    ratios = sorted((leg.instrument, leg.ratio * leg.side) for leg in legs)
    sign = 1 if ratios[0][1] > 0 else -1
    return tuple((instrument, ratio * sign) for instrument, ratio in ratios), sign


def stance(order: Order) -> tuple[int, int]:
    """An order's side and limit in its strategy's own terms."""
    sign = identify(order.terms.legs)[1]
    return order.terms.side * sign, (order.terms.price or 0) * sign


class Strategy:
    __slots__ = ("key", "legs", "sides")

    def __init__(self, key: StrategyKey, books: list[Book]) -> None:
        self.key = key
        self.legs = [(book, ratio) for book, (_, ratio) in zip(books, key, strict=True)]
        self.sides: dict[int, Ladder] = {BUY: Ladder(BUY), SELL: Ladder(SELL)}

    @property
    def empty(self) -> bool:
        return self.sides[BUY].best is None and self.sides[SELL].best is None

    def add(self, order: Order, place: Place) -> None:
        self.sides[stance(order)[0]].add(order, place)

    def take(self, order: Order, place: Place, qty: int) -> None:
        self.sides[stance(order)[0]].take(place, qty)

    def implied(self, side: int) -> tuple[int, int] | None:
        """The net price and whole units that the legs' displayed tops bid or offer for the strategy."""
        tops = [(book.top(side if ratio > 0 else -side), ratio) for book, ratio in self.legs]
        if not all(size for (_, size), _ in tops):
            return None
        return sum(price * ratio for (price, _), ratio in tops), min(size // abs(ratio) for (_, size), ratio in tops)
