"""Leg prices for a trade between two complex orders: whole pennies, inside bounds, adding up exactly.

Each leg starts at the middle of its market, and the legs move evenly toward the net price until less
than one step is left. If any solution exists, one lies within twice the largest ratio of that point: the
penny moves that lead to it can be ordered so that their running sum stays within the largest ratio of
zero, and any stretch that brings the sum back to an earlier value can be left out. So a search of that
small window settles it, however wide the markets are.
"""

from collections.abc import Sequence

Bounds = tuple[int, int | None]  # in pennies; a leg that nobody offers has no ceiling

_UNBOUNDED = 2**62


def price_legs(ratios: Sequence[int], bounds: Sequence[Bounds], net: int) -> list[int] | None:
    """Prices with `sum(ratio * price) == net`, or None if there are none. Ratios are signed."""
    limits = [(low, _UNBOUNDED if high is None else high) for low, high in bounds]
    if any(low > high for low, high in limits):
        return None
    prices = [low if high is None else (low + high) // 2 for low, high in bounds]
    gap = _spread_evenly(ratios, limits, prices, net - sum(map(int.__mul__, ratios, prices)))
    if not gap:
        return prices
    largest = max(map(abs, ratios))
    if abs(gap) >= largest:
        return None  # Every leg is at its bound.
    # The narrow window nearly always does, and keeps the legs closer to their midpoints.
    return _search(ratios, limits, prices, gap, 2) or _search(ratios, limits, prices, gap, 2 * largest)


def _spread_evenly(ratios: Sequence[int], limits: Sequence[tuple[int, int]], prices: list[int], gap: int) -> int:
    """Move prices toward the net price without passing it, and return what is left of the gap."""
    while True:
        movable = []
        for leg, (ratio, (low, high)) in enumerate(zip(ratios, limits, strict=True)):
            way = 1 if ratio * gap > 0 else -1
            room = high - prices[leg] if way > 0 else prices[leg] - low
            if room and abs(ratio) <= abs(gap):
                movable.append((leg, way, room))
        if not movable:
            return gap
        step = max(1, abs(gap) // sum(abs(ratios[leg]) for leg, _, _ in movable))
        for leg, way, room in movable:
            move = way * min(step, room, abs(gap) // abs(ratios[leg]))
            prices[leg] += move
            gap -= move * ratios[leg]


def _search(
    ratios: Sequence[int], limits: Sequence[tuple[int, int]], prices: list[int], gap: int, window: int
) -> list[int] | None:
    """Close the gap by moves of at most `window` a leg. Bit n of `reachable[k]` says that k legs can add n."""
    moves = [
        sorted(range(max(low - price, -window), min(high - price, window) + 1), key=abs)
        for price, (low, high) in zip(prices, limits, strict=True)
    ]
    # Measured from each leg's lowest move, no sum is negative.
    lowest = [min(ratio * move for move in choices) for ratio, choices in zip(ratios, moves, strict=True)]
    reachable = [1]
    for ratio, choices in zip(ratios, moves, strict=True):
        # A leg's moves are evenly spaced, so each shift can double the number covered.
        sums, covered = reachable[-1], 1
        while covered < len(choices):
            more = min(covered, len(choices) - covered)
            sums |= sums << abs(ratio) * more
            covered += more
        reachable.append(sums)
    target, found = gap - sum(lowest), list(prices)
    for leg in reversed(range(len(ratios))):
        for move in moves[leg]:
            left = target - (ratios[leg] * move - lowest[leg])
            if left >= 0 and reachable[leg] >> left & 1:
                found[leg] += move
                target = left
                break
        else:
            return None
    return found
