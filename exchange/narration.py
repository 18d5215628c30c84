"""One sentence for each step in an order's story."""

from exchange.events import (
    Accepted,
    Adjusted,
    AmendmentRefused,
    Cancelled,
    Filled,
    LegFilled,
    OrderEvent,
    Pending,
    Rejected,
    Replaced,
    Rested,
)
from exchange.instruments import OUR_MARKET
from exchange.kinds import BEHAVIOURS
from exchange.orders import Kind, Terms
from exchange.prices import format_price
from exchange.reasons import Reason

_AT_NO_PRICE = frozenset({Reason.AWAITS_AUCTION, Reason.AWAITS_SPECIALIST})


def describe(terms: Terms) -> str:
    price = "market" if terms.price is None else format_price(terms.price)
    parts = [f"{terms.side.word} {terms.qty} {terms.instrument} at {price}"]
    if terms.kind not in (Kind.LIMIT, Kind.MARKET):
        parts.append(f"as {BEHAVIOURS[terms.kind].name}")
    if terms.stop is not None:
        parts.append(f"stop {format_price(terms.stop)}")
    if terms.display is not None:
        parts.append(f"showing {terms.display}")
    return ", ".join([*parts, terms.time_in_force.upper(), terms.capacity])


def narrate(event: OrderEvent) -> str:
    why = event.reason.explain(event.detail)
    match event:
        case Accepted() | Replaced():
            return f"{why}: {describe(event.terms)}"
        case Rejected():
            return f"Rejected. {why}"
        case Filled():
            fill = f"Filled {event.qty} at {format_price(event.price)}"
            if event.market != OUR_MARKET:
                fill += f" on {event.market}"
            return fill if event.reason is Reason.AWAY_FILL else f"{fill}. {why}"
        case LegFilled():
            leg = event.terms.legs[event.leg].instrument
            return f"Leg {event.leg + 1}: {event.side.word} {event.qty} {leg} at {format_price(event.price)}"
        case Adjusted() if event.reason is Reason.CORRECTED:
            return f"{event.adjusts} is now {event.qty} at {format_price(event.price)}. {why}"
        case Adjusted():
            return f"{event.adjusts} no longer stands. {why}"
        case Cancelled():
            return f"{event.qty} {event.status}. {why}"
        case Pending() | AmendmentRefused():
            request = f"{'Replace' if event.amendment.terms else 'Cancel'} {event.amendment.client_id}"
            return f"{request} {'received' if isinstance(event, Pending) else 'refused'}. {why}"
        case Rested():
            return f"{why}: {_standing(event)}"
    return why


def _standing(event: Rested) -> str:
    if event.reason in _AT_NO_PRICE:
        return f"{event.qty}"
    price = event.terms.price if event.terms.legs else event.price
    text = f"{event.qty} at {format_price(price or 0)}"
    if event.orders_ahead:
        text += f", behind {event.size_ahead} displayed in {event.orders_ahead} order{'s' * (event.orders_ahead > 1)}"
    elif not event.behind:
        return f"{text}, first in line"
    return f"{text}; just ahead is {event.behind}" if event.behind else text
