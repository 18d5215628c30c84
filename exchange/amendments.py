"""Cancels and replaces, and their rank rules. Both wait while some of the order is at an away market."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from exchange import entry, ledger
from exchange.commands import Amend, CancelOrders, NotFoundError
from exchange.complex.strategy import identify
from exchange.events import AmendmentRefused, Pending, Replaced
from exchange.market import Market
from exchange.orders import Amendment, Kind, Order, Terms
from exchange.reasons import Reason
from exchange.working import work


class Procedure(NamedTuple):
    """How a class checks and works new terms. The test symbols have their own."""

    check: Callable[[Market, Terms, bool], entry.Refusal | None]
    work: Callable[[Market, Order], None]


USUAL = Procedure(entry.check, work)


def amend(market: Market, command: Amend, procedure: Procedure = USUAL) -> None:
    # The command is recorded after this has run, so the order in it is copied, not changed.
    order, amendment = (
        market.orders.get(command.order_id) or (command.ended and replace(command.ended)),
        command.amendment,
    )
    if order is None:
        raise NotFoundError(f"there is no order {command.order_id}")
    refusal = (command.refusal, command.detail) if command.refusal else None
    refusal = refusal or _standing(order, amendment) or _new_terms(market, order, amendment, procedure)
    if not order.pending:
        order.last_request = amendment.client_id
    if refusal:
        refuse(market, order, amendment, refusal)
    elif order.away:
        if amendment.terms is None:
            market.lift(order)
        order.pending = amendment
        order.status = ledger.working_status(order)
        market.events.append(Pending(*ledger.head(market, order, Reason.SIZE_AWAY, f"{order.away} away"), amendment))
    else:
        _apply(market, order, amendment, procedure)


def resume(market: Market, order: Order) -> None:
    """The last away market has answered: finish whatever was waiting for that."""
    amendment, order.pending = order.pending, None
    if order.leaves:
        order.status = ledger.working_status(order)
        if order.ending and not (amendment and amendment.terms is None):
            ledger.cancel(market, order, order.ending)
    if amendment:
        if refusal := _too_late(order) or _new_terms(market, order, amendment, USUAL):
            refuse(market, order, amendment, refusal)
        else:
            _apply(market, order, amendment, USUAL)
            return
    if order.free:
        work(market, order)


def cancel_orders(market: Market, command: CancelOrders) -> None:
    if command.order_id is not None and command.order_id not in market.orders:
        raise NotFoundError(f"there is no open order {command.order_id}")
    orders = market.orders.values() if command.order_id is None else [market.orders[command.order_id]]
    for order in [order for order in orders if _fits(order.terms, command)]:
        ledger.cancel(market, order, command.reason)


def refuse(market: Market, order: Order, amendment: Amendment, refusal: entry.Refusal) -> None:
    market.events.append(AmendmentRefused(*ledger.head(market, order, *refusal, reported=False), amendment))


def _fits(terms: Terms, wanted: CancelOrders) -> bool:
    return (
        wanted.session in (None, terms.session)
        and wanted.side in (None, terms.side)
        and wanted.instrument in (None, *([leg.instrument for leg in terms.legs] or [terms.instrument]))
        and (wanted.quotes_too or terms.kind is not Kind.QUOTE)
    )


def _too_late(order: Order) -> entry.Refusal | None:
    return None if order.leaves else (Reason.TOO_LATE, f"the order is {order.status}")


def _standing(order: Order, amendment: Amendment) -> entry.Refusal | None:
    if refusal := _too_late(order):
        return refusal
    if order.pending:
        return Reason.ALREADY_PENDING, f"{order.pending.client_id} is waiting for an away market"
    # A client that chains requests without waiting refers to its last one, even if that was refused.
    if amendment.refers_to not in ("", order.terms.client_id, order.last_request):
        return Reason.STALE_ID, f"it is now {order.terms.client_id}, not {amendment.refers_to}"
    return None


def _new_terms(market: Market, order: Order, amendment: Amendment, procedure: Procedure) -> entry.Refusal | None:
    old, new = order.terms, amendment.terms
    if new is None:
        return None
    if old.kind is Kind.QUOTE:
        return Reason.BAD_COMBINATION, "a quote is replaced by the next quote"
    if new.instrument != old.instrument or _legs_by_series(new) != _legs_by_series(old):
        return Reason.INSTRUMENT_CHANGED, "its legs must stay as they are" if old.legs else f"it is {old.instrument}"
    if new.side != old.side:
        return Reason.SIDE_CHANGED, f"it is a {old.side.word}"
    if 0 < new.qty <= order.filled + order.busted:
        return Reason.BELOW_FILLED, f"{order.filled + order.busted} has filled, and {new.qty} would be the total"
    if refusal := procedure.check(market, new, True):
        return refusal
    # An order that an away market has locked since it rested may still shrink.
    return None if _keeps_rank(market, old, new) else entry.adds_liquidity(market, new)


def _legs_by_series(terms: Terms) -> object:
    return identify(terms.legs) if terms.legs else None


def _keeps_rank(market: Market, old: Terms, new: Terms) -> bool:
    leaves_the_book = old.instrument == market.symbol and not old.legs and new.qty < market.listing.round_lot <= old.qty
    same = replace(new, client_id=old.client_id, qty=old.qty, echo=old.echo, legs=old.legs) == old
    return same and new.qty <= old.qty and not leaves_the_book


def _apply(market: Market, order: Order, amendment: Amendment, procedure: Procedure) -> None:
    old, new = order.terms, amendment.terms
    if new is None:
        ledger.cancel(market, order, Reason.CANCEL_REQUESTED, request=amendment.client_id)
        return
    keeps_rank, change = _keeps_rank(market, old, new), new.qty - old.qty
    if keeps_rank:
        # The size with the worst claim goes first: what is in hand, then reserve, then the latest.
        for place in sorted(order.places, key=lambda place: (place.queue, place.rank), reverse=True):
            if order.free < -change:
                market.take(order, place, min(place.qty, -change - order.free))
    else:
        market.lift(order)
        order.shown_since = None
        order.elected = order.elected and new.stop == old.stop
    if order.leg_values:
        values = {leg.instrument: value for leg, value in zip(old.legs, order.leg_values, strict=True)}
        order.leg_values = tuple(values[leg.instrument] for leg in new.legs)
    market.restate(order, new)
    order.leaves += change
    order.free += change
    reason = Reason.REPLACED_IN_PLACE if keeps_rank else Reason.REPLACED_ANEW
    market.events.append(Replaced(*ledger.head(market, order, reason), old.client_id))
    # A smaller All-or-None Order may now fit what is opposite it, which settling finds.
    if order.free:
        procedure.work(market, order)
