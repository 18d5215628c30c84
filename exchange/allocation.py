"""Rules 6.76A and 6.76B: who gets how much of an incoming order at one price.

Allocating changes nothing, so the same code answers "could it fill?" and "who fills it?".
"""

from collections.abc import Iterator

from exchange.ladder import Level
from exchange.orders import CUSTOMER, Order, Place, Queue, SelfTrade, Terms
from exchange.reasons import Reason
from exchange.selftrade import conflict

LMM_PERCENT = 40
_ALL_OR_NONE, _DISPLAY_PROCESS = Queue.ALL_OR_NONE, Reason.DISPLAY_PROCESS

# A share of no size, with the reason SELF_TRADE, marks where the incoming order met its own firm.
Share = tuple[Place, Order, int, Reason]


def allocate(level: Level, incoming: Terms, wanted: int, lmm: Place | None = None, whole: bool = True) -> list[Share]:
    """Share out up to `wanted`. `lmm` is a quote that has the guarantee; `whole` lets All-or-None orders in."""
    shares: list[Share] = []
    for place, order, most, reason in _claims(level, incoming, wanted, lmm):
        if place.queue is _ALL_OR_NONE and (most > wanted or not whole):
            continue
        if choice := conflict(incoming, order.terms):
            shares.append((place, order, 0, Reason.SELF_TRADE))
            if choice is not SelfTrade.CANCEL_OLDEST:
                break
        elif most >= wanted:
            shares.append((place, order, wanted, reason))
            break
        elif most:
            shares.append((place, order, most, reason))
            wanted -= most
    return shares


def _claims(level: Level, incoming: Terms, wanted: int, lmm: Place | None) -> Iterator[Share]:
    """Every resting size at the price, in the order that it trades, with the most that it may have."""
    if lmm is not None and lmm in level.display:
        yield from _with_guarantee(level, incoming, wanted, lmm)
    else:
        for place, order in level.display.items():
            yield place, order, place.qty, _DISPLAY_PROCESS
    for queue in sorted(level.working):
        for place, order in level.working[queue].items():
            yield place, order, place.qty, Reason.WORKING_PROCESS


def _with_guarantee(level: Level, incoming: Terms, balance: int, lmm: Place) -> Iterator[Share]:
    served, others_ahead = {}, 0
    for place, order in level.display.items():
        if place is lmm:
            break
        size = 0 if conflict(incoming, order.terms) else place.qty
        if order.terms.capacity is CUSTOMER:
            served[place] = place.qty
            balance -= size
            yield place, order, place.qty, _DISPLAY_PROCESS
        else:
            others_ahead += size
    guaranteed = balance * LMM_PERCENT // 100
    # Where time priority gives the LMM at least as much, plain time priority is the whole answer.
    if guaranteed > max(0, balance - others_ahead):
        served[lmm] = min(guaranteed, lmm.qty)
        yield lmm, level.display[lmm], served[lmm], Reason.LMM_GUARANTEE
    for place, order in level.display.items():
        if left := place.qty - served.get(place, 0):
            yield place, order, left, _DISPLAY_PROCESS
