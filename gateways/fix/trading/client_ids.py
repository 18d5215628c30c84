"""ClOrdIDs. They belong to a session, and lead only to that session's orders."""

from exchange.orders import Order
from exchange.reasons import Reason
from gateways.fix.dialect import describe
from gateways.fix.trading.reading import Values, shown
from gateways.fix.trading.refusals import RefusalError
from gateways.ports import Venue


class ClientIds:
    def __init__(self, venue: Venue, limit: int) -> None:
        self._venue, self.limit = venue, limit

    def is_repeat(self, session: str, values: Values) -> bool:
        """Whether this is a PossResend of a request that we have had."""
        return values.get(97) == "Y" and self._venue.journal.claimed(session, values.get(11, "")) is not None

    def refusal(self, session: str, client_id: str) -> RefusalError | None:
        """Why the id cannot be used. Only an id that can be used may be claimed, so that a first claim stands."""
        if len(client_id) > self.limit:
            detail = f"{describe(11)} has {len(client_id)} bytes; the limit is {self.limit}"
            return RefusalError(Reason.BAD_TERMS, detail)
        claim = self._venue.journal.claimed(session, client_id)
        if claim is None:
            return None
        order_id, day = claim
        if day == self._venue.day:
            when = "was used today"
        elif order_id and (order := self._venue.order(order_id)) and order.leaves:
            when = "belongs to an open order"
        else:
            return None
        return RefusalError(Reason.DUPLICATE_ID, f"{shown(11, client_id)}, which {when}; use a new one")

    def find(self, session: str, client_id: str | None, order_id: str | None) -> Order | None:
        """The session's order with this ClOrdID or, if none is given, with this OrderID."""
        if client_id is not None:
            claim = self._venue.journal.claimed(session, client_id)
            order_id = claim[0] if claim else None
        order = self._venue.order(order_id) if order_id else None
        return order if order and order.terms.session == session else None


def unknown_order(values: Values, tag: int) -> str:
    """The same words whether the order is another's or nobody's."""
    tag = tag if tag in values else 37
    if tag not in values:
        return f"name the order by its {describe(11)} in {describe(41)}, or by {describe(37)}"
    return f"{shown(tag, values[tag])}, which names no order of this session"
