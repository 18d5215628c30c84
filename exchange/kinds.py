"""Rule 6.62: how each order type behaves, as one table. The matching loop reads rows and names no type."""

from enum import Enum, auto

from msgspec import Struct

from exchange.orders import IMMEDIATE, Kind, Order, Queue, TimeInForce
from exchange.reasons import Reason


class Routing(Enum):
    NEVER = auto()
    EVERY_PRICE = auto()
    ONE_PRICE_AT_A_TIME = auto()
    NOW_RECIPIENTS = auto()
    NAMED_MARKET = auto()


class OnLock(Enum):
    """What becomes of size that would lock or cross the away best and cannot route."""

    CANCEL = auto()
    HIDE = auto()
    REJECT = auto()


ANY_TIME = frozenset(TimeInForce)
RESTING = ANY_TIME - IMMEDIATE
DAY_ONLY = frozenset({TimeInForce.DAY})


class Behaviour(Struct, frozen=True):
    name: str
    priced: bool | None = True  # None: a limit is optional
    rests: Queue | None = Queue.DISPLAY
    leftover: Reason = Reason.NOTHING_TO_TRADE  # why size that cannot rest is cancelled
    routes: Routing = Routing.NEVER
    on_lock: OnLock = OnLock.CANCEL
    takes: bool = True
    takes_undisplayed: bool = True
    whole: bool = False
    may_reserve: bool = False
    needs_open_class: bool = False
    times_in_force: frozenset[TimeInForce] = ANY_TIME
    elected_as: Kind | None = None


BEHAVIOURS = {
    Kind.LIMIT: Behaviour("a limit order", routes=Routing.EVERY_PRICE, may_reserve=True),
    Kind.MARKET: Behaviour("a market order", priced=False, rests=None, routes=Routing.EVERY_PRICE),
    Kind.INSIDE_LIMIT: Behaviour("an Inside Limit Order", routes=Routing.ONE_PRICE_AT_A_TIME, may_reserve=True),
    Kind.NOW: Behaviour(
        "a NOW Order",
        rests=None,
        leftover=Reason.NOW_REST,
        routes=Routing.NOW_RECIPIENTS,
        needs_open_class=True,
        times_in_force=DAY_ONLY,
    ),
    Kind.PNP: Behaviour("a PNP Order", may_reserve=True),
    Kind.PNP_BLIND: Behaviour("a PNP Blind Order", on_lock=OnLock.HIDE),
    Kind.PNP_LIGHT: Behaviour("a PNP Light Order", takes_undisplayed=False, may_reserve=True),
    Kind.LIQUIDITY_ADDING: Behaviour(
        "a Liquidity Adding Order", on_lock=OnLock.REJECT, may_reserve=True, times_in_force=RESTING
    ),
    Kind.TRACKING: Behaviour("a Tracking Order", rests=Queue.TRACKING, takes=False, times_in_force=RESTING),
    Kind.STOP: Behaviour(
        "a Stop Order", priced=False, rests=Queue.STOP, takes=False, times_in_force=RESTING, elected_as=Kind.MARKET
    ),
    Kind.STOP_LIMIT: Behaviour(
        "a Stop Limit Order",
        rests=Queue.STOP,
        takes=False,
        may_reserve=True,
        times_in_force=RESTING,
        elected_as=Kind.LIMIT,
    ),
    Kind.ALL_OR_NONE: Behaviour(
        "an All-or-None Order", priced=None, rests=Queue.ALL_OR_NONE, on_lock=OnLock.HIDE, whole=True
    ),
    Kind.PRINCIPAL: Behaviour(
        "a Principal Order",
        rests=None,
        leftover=Reason.PRINCIPAL_REST,
        routes=Routing.NAMED_MARKET,
        takes=False,
        needs_open_class=True,
        times_in_force=DAY_ONLY | {TimeInForce.IOC},
    ),
    Kind.SATISFACTION: Behaviour(
        "a Satisfaction Order", rests=None, leftover=Reason.NO_TRADE_THROUGH, takes=False, needs_open_class=True
    ),
    Kind.QUOTE: Behaviour("a quote", times_in_force=DAY_ONLY),
    Kind.COMPLEX: Behaviour("a complex order"),
}


def behaviour(order: Order) -> Behaviour:
    row = BEHAVIOURS[order.terms.kind]
    return BEHAVIOURS[row.elected_as] if order.elected and row.elected_as else row
