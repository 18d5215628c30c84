"""The opening price by brute force: every tick is tried. Prices are cents."""

from fractions import Fraction

TICKS = [*range(5, 300, 5), *range(300, 1000, 10)]


def opening(buys, sells, away, makers):
    """The price and volume, or None. Interest is (limit or None, size); `away` and `makers` are (bid, offer)."""
    floors = [bound for bound in (away[0], makers[0] and Fraction(3, 4) * makers[0]) if bound]
    ceilings = [bound for bound in (away[1], makers[1] and Fraction(5, 4) * makers[1]) if bound]
    named = [limit for limit, _ in buys + sells if limit] + floors + ceilings
    if not named:
        return None
    low = max(floors, default=max((tick for tick in TICKS if tick <= min(named)), default=0))
    high = min(ceilings, default=min(tick for tick in TICKS if tick >= max(named)))

    def size(interest, willing):
        return sum(qty for limit, qty in interest if limit is None or willing(limit))

    def volume(price):
        return min(size(buys, lambda limit: limit >= price), size(sells, lambda limit: limit <= price))

    def passes_over(interest, better):
        return any(limit and better(limit) for limit, _ in interest) and size(interest, better) > most

    def fair(price):
        return not passes_over(buys, lambda bid: bid > price) and not passes_over(sells, lambda ask: ask < price)

    candidates = [tick for tick in TICKS if low <= tick <= high]
    most = max(map(volume, candidates), default=0)
    if not most:
        return None
    candidates = [price for price in candidates if volume(price) == most]
    candidates = list(filter(fair, candidates)) or candidates
    middle = next(Fraction(sum(pair), 2) for pair in (away, makers, (candidates[0], candidates[-1])) if all(pair))
    return min(candidates, key=lambda price: (abs(price - middle), price)), most
