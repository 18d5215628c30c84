"""The routing broker's account: positions in first-in, first-out lots, and profit and loss."""

from collections.abc import Iterable

from exchange.instruments import CONTRACT_MULTIPLIER, parse_series
from router.records import Account

Lots = list[tuple[int, int]]


def book(account: Account, instrument: str, trades: Iterable[tuple[int, int]]) -> None:
    """Book trades that belong together, as signed quantities and prices.

    They offset each other first, so that size which merely passes through disturbs no older position.
    """
    multiplier = CONTRACT_MULTIPLIER if parse_series(instrument) else 1
    left: Lots = []
    for qty, price in trades:
        account.cash -= qty * price * multiplier
        account.pnl += _add(left, qty, price) * multiplier
    lots = account.lots.setdefault(instrument, [])
    for qty, price in left:
        account.pnl += _add(lots, qty, price) * multiplier
    if not lots:
        del account.lots[instrument]


def position(account: Account, instrument: str) -> int:
    return sum(qty for qty, _ in account.lots.get(instrument, ()))


def positions(account: Account) -> dict[str, int]:
    return {instrument: position(account, instrument) for instrument in sorted(account.lots)}


def _add(lots: Lots, qty: int, price: int) -> int:
    """Close the oldest opposite lots, open a new one with the rest, and return the gain."""
    gain = 0
    while qty and lots and lots[0][0] * qty < 0:
        held, cost = lots.pop(0)
        closed = held if abs(held) <= abs(qty) else -qty
        gain += closed * (price - cost)
        qty += closed
        if closed != held:
            lots.insert(0, (held - closed, cost))
    if qty:
        lots.append((qty, price))
    return gain
