"""The rules for complex orders, written to be obvious: plain lists, one unit at a time, prices by brute force.

Prices are pennies. The leg markets hold only orders that do not cross, so no single-leg matching is needed.
"""

from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from itertools import count

DISPLAY, RESERVE, BLIND, ALL_OR_NONE = range(4)
CEILING = 60  # for a leg that nobody offers; far above what the test's prices can need


@dataclass(eq=False)
class Size:
    order: str
    series: str
    side: int
    price: int
    queue: int
    time: int
    qty: int
    display: int = 0


@dataclass(eq=False)
class Spread:
    """Kept as a purchase: `legs` maps series to signed ratios, and `limit` is the most that it pays."""

    order: str
    legs: dict
    limit: int
    qty: int
    time: int


def opposite(one, other):
    return one.legs == {series: -ratio for series, ratio in other.legs.items()}


class Reference:
    def __init__(self):
        self.sizes, self.spreads, self.clock, self.open = [], [], count(1), True
        self.fills = Counter()  # by order and price: a spread's units at what it paid, a leg order's contracts
        self.matches = []  # each leg's bounds, for every unit that two spreads traded
        self._spent = []

    def rest(self, order, series, side, price, qty, queue=DISPLAY, display=0):
        time = next(self.clock)
        self.sizes.append(Size(order, series, side, price, queue, time, display or qty))
        if display:
            self.sizes.append(Size(order, series, side, price, RESERVE, time, qty - display, display))
        self.settle()

    def cancel(self, order):
        self.sizes = [size for size in self.sizes if size.order != order]
        self.spreads = [spread for spread in self.spreads if spread.order != order]
        self.settle()

    def enter(self, order, legs, limit, qty, rests=True, whole=False):
        spread = Spread(order, legs, limit, qty, next(self.clock))
        if self.open and (not whole or deepcopy(self)._take(deepcopy(spread))):
            self._take(spread)
        if rests and spread.qty:
            self.spreads.append(spread)
        self.settle()

    def settle(self):
        while True:
            self._refresh()
            self.spreads = [spread for spread in self.spreads if spread.qty]
            chances = [chance for spread in self.spreads if self.open and (chance := self._chance(spread))]
            if not chances:
                return
            spread, other = min(chances, key=lambda chance: chance[0].time)
            if other:
                while spread.qty and other.qty:
                    self._match(spread, other)
                continue
            prices = self._unit_prices(spread)
            while spread.qty and self._unit_prices(spread) == prices:
                self._leg_in(spread)

    def _take(self, spread):
        while spread.qty:
            cost = self._cost(spread)
            others = [
                other
                for other in self.spreads
                if other.qty and opposite(spread, other) and -other.limit <= spread.limit and self._has_prices(other)
            ]
            best = min(others, key=lambda other: (-other.limit, other.time), default=None)
            if cost is not None and cost <= spread.limit and (best is None or cost <= -best.limit):
                self._leg_in(spread)
            elif best:
                self._match(spread, best)
            else:
                return False
        return True

    def _chance(self, spread):
        """What this resting order would do, if it is the one to act in its strategy."""
        family = [other for other in self.spreads if other.legs == spread.legs or opposite(spread, other)]
        pairs = [
            (later, earlier)
            for earlier in family
            for later in family
            if opposite(earlier, later) and earlier.time < later.time and earlier.limit + later.limit >= 0
            if self._beats_legs(earlier, earlier.limit) and self._beats_legs(later, -earlier.limit)
            if self._has_prices(earlier)
        ]
        if pairs:
            pair = min(pairs, key=lambda pair: (-pair[0].limit - pair[1].limit, pair[1].time, pair[0].time))
            return pair if pair[0] is spread else None
        first = min((each for each in family if each.legs == spread.legs), key=lambda each: (-each.limit, each.time))
        return (spread, None) if first is spread and not self._beats_legs(spread, spread.limit) else None

    def _beats_legs(self, spread, price):
        return (cost := self._cost(spread)) is None or price < cost

    def _unit(self, spread):
        """For each leg, the contracts that the next unit would take."""
        unit = []
        for series, ratio in spread.legs.items():
            sizes = [s for s in self.sizes if s.series == series and s.side * ratio < 0 and s.queue != ALL_OR_NONE]
            sizes.sort(key=lambda size: (-size.price * size.side, size.queue, size.time))
            contracts = [size for size in sizes for _ in range(size.qty)][: abs(ratio)]
            if len(contracts) < abs(ratio):
                return None
            unit += contracts
        return unit

    def _unit_prices(self, spread):
        return (unit := self._unit(spread)) and [-size.side * size.price for size in unit]

    def _cost(self, spread):
        return sum(prices) if (prices := self._unit_prices(spread)) else None

    def _leg_in(self, spread):
        self.fills[spread.order, self._cost(spread)] += 1
        spread.qty -= 1
        for size in self._unit(spread):
            size.qty -= 1
            self.fills[size.order, size.price] += 1
            if not size.qty and size.queue == DISPLAY:
                self._spent.append(size.order)

    def _match(self, spread, resting):
        spread.qty, resting.qty = spread.qty - 1, resting.qty - 1
        self.fills.update([(spread.order, -resting.limit), (resting.order, resting.limit)])
        self.matches.append({series: self._bounds(series) for series in spread.legs})

    def _bounds(self, series):
        shown = [size for size in self.sizes if size.series == series and size.qty and size.queue <= RESERVE]
        bid = max((size.price for size in shown if size.side > 0), default=1)
        return range(bid, min((size.price for size in shown if size.side < 0), default=CEILING) + 1)

    def _has_prices(self, spread):
        nets = {0}
        for series, ratio in spread.legs.items():
            prices = self._bounds(series)
            nets = {net + ratio * price for net in nets for price in prices}
        return spread.limit in nets

    def _refresh(self):
        for order in self._spent:
            for size in [size for size in self.sizes if size.order == order and size.queue == RESERVE and size.qty]:
                shown = min(size.display, size.qty)
                size.qty -= shown
                self.sizes.append(Size(order, size.series, size.side, size.price, DISPLAY, next(self.clock), shown))
        self._spent, self.sizes = [], [size for size in self.sizes if size.qty]
