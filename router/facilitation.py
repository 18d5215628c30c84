"""NYSE Rule 17: the routing broker turns odd lots and sub-pennies into round lots at whole pennies."""

from collections.abc import Sequence

from exchange.commands import AwayFill
from exchange.prices import PENNY


def to_pennies(price: int, side: int) -> int:
    """Round in the member's favour: down for a buy, up for a sell."""
    return price - price % PENNY if side > 0 else price + -price % PENNY


def for_member(fills: Sequence[tuple[int, int]], side: int, lot: int) -> tuple[AwayFill, ...]:
    """Whole lots pass through. The odd remainders are pooled, and rounded up at the pool's best price."""
    passed, pooled, pool_prices = [], 0, []
    for qty, price in fills:
        rounded, odd = to_pennies(price, side), qty % lot
        if qty > odd:
            passed.append(AwayFill(qty - odd, rounded, facilitated=rounded != price))
        if odd:
            pooled += odd
            pool_prices.append(rounded)
    if pooled:
        passed.append(AwayFill(pooled + -pooled % lot, min(pool_prices, key=lambda price: price * side), True))
    return tuple(passed)
