"""Who hears of each step of an order: its own session, or its firm's if it has none, and the drop copies."""

from msgspec.structs import replace

from exchange.events import Accepted, AmendmentRefused, Cancelled, OrderEvent, Pending, Rejected
from exchange.orders import Kind, Terms
from exchange.reasons import Reason
from gateways.fix.application import Counterparties, Counterparty
from gateways.fix.codec import reversed_route
from gateways.fix.trading.echo import read_echo
from gateways.fix.trading.reading import Values
from gateways.fix.trading.reports import cancel_reject, execution_report

_QUOTE = Kind.QUOTE
# A maker learns of these from the answer to its own message, or from the one notice of a risk trip.
_ROUTINE_FOR_QUOTES = frozenset({Reason.QUOTE_REPLACED, Reason.QUOTE_CANCELLED, Reason.RISK_LIMIT})


class Reporter:
    def __init__(self, counterparties: Counterparties) -> None:
        self._sessions = counterparties.sessions
        self._trading, self._copying = counterparties.trading, counterparties.copying
        # The cancel, replace or refused order in hand. Its answer takes the request's routing tags, and its
        # whole ClOrdID where the exchange was given one cut to the limit.
        self.request: Values | None = None

    def report(self, event: OrderEvent, time: int) -> None:
        terms = event.terms
        if terms.kind is _QUOTE and _is_routine(event):
            return
        owner = self._sessions.get(terms.session)
        if owner is not None and self.request is None:
            body, route = execution_report(owner, event, time, False)
            owner.send("8", body, route)
        elif owner is not None:
            self._answer(owner, event, time)
        elif not terms.session:
            for session in self._trading.get(terms.firm, ()):
                session.send("8", *execution_report(session, event, time, False))
        if self._copying:
            self._copy(owner, event, time)

    def refuse_amendment(self, event: AmendmentRefused, time: int) -> None:
        terms, amendment = event.terms, event.amendment
        owner = self._sessions.get(terms.session)
        if owner is None or not amendment.client_id:
            return
        request = self._request_for(terms, amendment.client_id)
        body = cancel_reject(
            owner,
            request.get(11, amendment.client_id),
            request.get(41) or amendment.refers_to or terms.client_id,
            amendment.terms is not None,
            event.reason,
            event.detail,
            time,
            event.order_id,
            event.status,
        )
        owner.send("9", body, reversed_route(request) or reversed_route(read_echo(terms.echo).tags))

    def _copy(self, owner: Counterparty | None, event: OrderEvent, time: int) -> None:
        firm, sponsor = event.terms.firm, event.terms.sponsor
        for copy in dict.fromkeys((*self._copying.get(firm, ()), *self._copying.get(sponsor, ()))):
            if copy is not owner:
                copy.send("8", *execution_report(copy, event, time, True))

    def _answer(self, owner: Counterparty, event: OrderEvent, time: int) -> None:
        request: Values = {}
        if isinstance(event, Cancelled):
            request = self._request_for(event.terms, event.request)
        elif isinstance(event, Pending):
            request = self._request_for(event.terms, event.amendment.client_id)
        elif isinstance(event, Rejected) and (request := self._request_for(event.terms, event.terms.client_id)):
            event = replace(event, terms=replace(event.terms, client_id=request[11]))
        body, route = execution_report(owner, event, time, False)
        owner.send("8", body, reversed_route(request) or route)

    def _request_for(self, terms: Terms, client_id: str) -> Values:
        """The request in hand, if it is the one with this id; a command can also end an earlier one."""
        request = self.request
        if request and client_id and request[49] == terms.session and request[11].startswith(client_id):
            return request
        return {}


def _is_routine(event: OrderEvent) -> bool:
    return isinstance(event, Accepted) or (isinstance(event, Cancelled) and event.reason in _ROUTINE_FOR_QUOTES)
