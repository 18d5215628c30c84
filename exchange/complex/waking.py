"""What a strategy's resting orders can trade now that a leg has moved.

Its book can be crossed: orders gather while the class is not open, and two that have no leg prices both
rest. Such a pair trades at the earlier one's price, if that beats the leg markets for both. Otherwise the
first order on each side may trade with the legs.
"""

from collections.abc import Iterator
from typing import NamedTuple

from exchange.complex.planning import LegMarkets, Match, Step
from exchange.complex.strategy import Strategy
from exchange.ladder import Level
from exchange.orders import BUY, SELL, Order, Place

Entry = tuple[Place, Order]


class Chance(NamedTuple):
    rank: int
    order: Order
    step: Step


def chances(strategy: Strategy) -> list[Chance]:
    """The next trade for each side that has one. Most calls end at a glance at the best prices."""
    bids, offers = strategy.sides[BUY].best, strategy.sides[SELL].best
    if bids and offers and bids.price >= offers.price and (pair := _best_pair(strategy, bids, offers)):
        return [pair]
    found = []
    for side, best in ((BUY, bids), (SELL, offers)):
        if best and _legs_in_reach(strategy, side, best.price):
            place, order = _first(best)
            step = LegMarkets(strategy, side).legging(place.qty)
            if step and step.net * side <= best.price * side:
                found.append(Chance(place.rank, order, step))
    return found


def _legs_in_reach(strategy: Strategy, side: int, limit: int) -> bool:
    net = 0
    for book, ratio in strategy.legs:
        if (top := book.sides[-side if ratio > 0 else side].best) is None:
            return False
        net += top.price * ratio
    return net * side <= limit * side


def _best_pair(strategy: Strategy, bids: Level, offers: Level) -> Chance | None:
    """The first bid and offer if they can trade; failing that, the pair that crosses furthest, then the oldest."""
    legs = {side: LegMarkets(strategy, side) for side in (BUY, SELL)}
    offered = [(side, step.net) for side in legs if (step := legs[side].legging(1))]

    def prices(net: int) -> list[int] | None:
        return legs[BUY].prices(net) if all(net * side < theirs * side for side, theirs in offered) else None

    earlier, later = sorted((_first(bids), _first(offers)), key=lambda entry: entry[0].rank)
    if found := prices(earlier[0].price):
        return _match(earlier, later, found)
    pairs = []
    for side, reach in ((BUY, offers.price), (SELL, bids.price)):
        for level in _as_far_as(strategy, side, reach):
            earlier = _first(level)
            if (found := prices(level.price)) and (taker := _first_after(strategy, -side, earlier[0])):
                standing = -abs(level.price - taker[0].price), earlier[0].rank
                pairs.append((standing, _match(earlier, taker, found)))
    return min(pairs, key=lambda pair: pair[0])[1] if pairs else None


def _match(earlier: Entry, later: Entry, prices: list[int]) -> Chance:
    place = earlier[0]
    return Chance(later[0].rank, later[1], Match(min(place.qty, later[0].qty), place.price, prices, *earlier))


def _first(level: Level) -> Entry:
    return next(iter(level.display.items()))


def _first_after(strategy: Strategy, side: int, other: Place) -> Entry | None:
    """The first order on a side that crosses another and came after it."""
    for level in _as_far_as(strategy, side, other.price):
        if next(reversed(level.display)).rank > other.rank:
            return next(entry for entry in level.display.items() if entry[0].rank > other.rank)
    return None


def _as_far_as(strategy: Strategy, side: int, price: int) -> Iterator[Level]:
    for level in strategy.sides[side]:
        if level.price * side < price * side:
            return
        yield level
