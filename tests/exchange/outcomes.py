"""What a member would be told, in words that a test compares whole. A reason that is left out matches any.

Steps that only an order's story tells (rested, elected, returned), quotes and prints are not outcomes.
"""

from unittest.mock import ANY

from exchange import events as e
from exchange.prices import format_price
from router.events import RouteChanged, RouteStatus


def accepted(order):
    return "accepted", order.id


def rejected(order, reason=ANY):
    return "rejected", order.id, reason


def traded(incoming, resting, qty, price, reason=ANY):
    return "traded", incoming.id, resting.id, qty, price, reason


def filled(order, qty, price, reason=ANY):
    """A fill with no single order opposite it: routed, complex, or an odd lot."""
    return "filled", order.id, qty, price, reason


def leg_filled(order, leg, qty, price):
    return "leg filled", order.id, leg, qty, price


def cancelled(order, qty, reason=ANY):
    return "cancelled", order.id, qty, reason


def replaced(order, reason=ANY):
    return "replaced", order.id, reason


def pending(order):
    return "pending", order.id


def refused(order, reason=ANY):
    return "refused", order.id, reason


def routed(order, market, qty, price):
    return "routed", order.id, market, qty, price


def digest(events):
    outcomes, previous = [], None
    for event in events:
        if _two_sides(previous, event):
            _, incoming, *rest = outcomes.pop()
            outcomes.append(("traded", incoming, event.order_id, *rest))
        elif outcome := _outcome(event):
            outcomes.append(outcome)
        previous = event
    return outcomes


def _two_sides(first, second):
    return (
        type(first) is type(second) is e.Filled
        and first.trade == second.trade != 0
        and first.terms.side != second.terms.side
        and first.terms.instrument == second.terms.instrument
        and not first.terms.legs
    )


def _outcome(event):
    match event:
        case e.Accepted():
            return "accepted", event.order_id
        case e.Rejected():
            return "rejected", event.order_id, event.reason
        case e.Filled():
            return "filled", event.order_id, event.qty, format_price(event.price), event.reason
        case e.LegFilled():
            return "leg filled", event.order_id, event.leg, event.qty, format_price(event.price)
        case e.Cancelled():
            return "cancelled", event.order_id, event.qty, event.reason
        case e.Replaced():
            return "replaced", event.order_id, event.reason
        case e.Pending():
            return "pending", event.order_id
        case e.AmendmentRefused():
            return "refused", event.order_id, event.reason
        case RouteChanged(status=RouteStatus.SENT, route=route) if route.order_id:
            return "routed", route.order_id, route.market, route.qty, format_price(route.price)
    return None
