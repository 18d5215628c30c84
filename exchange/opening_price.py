"""Rule 6.64: the one price at which a series opens.

Demand falls and supply rises with the price, so every step of the rule keeps one unbroken run of
ticks, and a run can only end beside somebody's limit or a bound. Only those ticks are tried.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from exchange.prices import Ticks

Interest = Sequence[tuple[int | None, int]]  # limits and sizes; no limit is a market order
Spread = tuple[int | None, int | None]  # a bid and an offer, as far as they exist


class Opening(NamedTuple):
    price: int
    volume: int


class _Curve:
    """How much one side would trade at each price."""

    def __init__(self, interest: Interest, side: int) -> None:
        limits = sorted((-price * side, size) for price, size in interest if price is not None)
        self._side, self._keys = side, [key for key, _ in limits]
        at_market = sum(size for price, size in interest if price is None)
        self._totals = list(accumulate((size for _, size in limits), initial=at_market))

    def at(self, price: int) -> int:
        return self._totals[bisect_right(self._keys, -price * self._side)]

    def leaves_better_limit(self, price: int, volume: int) -> bool:
        better = bisect_left(self._keys, -price * self._side)
        return better > 0 and self._totals[better] > volume


def find(buys: Interest, sells: Interest, away: Spread, makers: Spread, ticks: Ticks) -> Opening | None:
    limits = {price for price, _ in (*buys, *sells) if price is not None}
    demand, supply = _Curve(buys, 1), _Curve(sells, -1)
    volumes = {price: min(demand.at(price), supply.at(price)) for price in _turning_points(limits, away, makers, ticks)}
    volume = max(volumes.values(), default=0)
    if not volume:
        return None
    kept = [price for price, traded in volumes.items() if traded == volume]
    fair = [
        price
        for price in kept
        if not demand.leaves_better_limit(price, volume) and not supply.leaves_better_limit(price, volume)
    ]
    low, high = min(fair or kept), max(fair or kept)
    # Midpoints are held doubled, to stay whole numbers.
    doubled = next((bid + ask for bid, ask in (away, makers) if bid is not None and ask is not None), low + high)
    around = (ticks.floor(doubled // 2), ticks.ceiling(-(-doubled // 2)))
    nearest = min((min(max(price, low), high) for price in around), key=lambda price: (abs(2 * price - doubled), price))
    return Opening(nearest, volume)


def _turning_points(limits: set[int], away: Spread, makers: Spread, ticks: Ticks) -> set[int]:
    floors = [bound for bound in (away[0], makers[0] and -(-makers[0] * 3 // 4)) if bound]
    ceilings = [bound for bound in (away[1], makers[1] and makers[1] * 5 // 4) if bound]
    known = [*limits, *floors, *ceilings]
    if not known:
        return set()
    # Where nothing bounds a side, the prices that anyone has named do.
    low = ticks.ceiling(max(floors)) if floors else max(ticks.floor(min(known)), ticks.ceiling(1))
    high = ticks.floor(min(ceilings)) if ceilings else ticks.ceiling(max(known))
    beside = (
        price
        for limit in limits
        for price in (ticks.floor(limit - 1), ticks.floor(limit), ticks.ceiling(limit), ticks.ceiling(limit + 1))
    )
    return {price for price in (low, high, *beside) if low <= price <= high}
