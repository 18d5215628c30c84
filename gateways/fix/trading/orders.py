"""Orders: new (D, AB), cancel (F), replace (G, AC), status (H), and crosses (s), which are refused.

A request that the gateway refuses still goes to the exchange, so that it has its place in an order's
story. Only one that names no order of the session is answered here.
"""

from collections.abc import Sequence

from exchange.commands import Amend, Command, Enter, Reject
from exchange.events import Accepted, Event, Rejected
from exchange.instruments import class_of
from exchange.orders import Amendment, Kind, Terms
from exchange.reasons import Reason
from gateways.fix.application import Counterparty, Fields
from gateways.fix.codec import reversed_route
from gateways.fix.dialect import describe
from gateways.fix.dictionary import FIX42
from gateways.fix.trading.access import check_may_cancel, check_may_trade
from gateways.fix.trading.amendments import check_cancel, read_replace
from gateways.fix.trading.client_ids import ClientIds, unknown_order
from gateways.fix.trading.reading import Values
from gateways.fix.trading.refusals import RefusalError, explain
from gateways.fix.trading.reporter import Reporter
from gateways.fix.trading.reports import cancel_reject, status_report
from gateways.fix.trading.symbols import is_root
from gateways.fix.trading.terms import Templates, read_complex, salvage
from gateways.fix.trading.writing import (
    NO_SYMBOL,
    NONE,
    OTHER,
    answer,
    business_reject,
    compose,
    timestamp,
)
from gateways.ports import Venue

_FIRST_STEPS = (Accepted, Rejected)
_SIDES = 552
_MOST_SIDES = 2


class Orders:
    def __init__(self, venue: Venue, reporter: Reporter, ids: ClientIds) -> None:
        self._venue, self._reporter, self._ids = venue, reporter, ids
        self._journal = venue.journal
        self._templates = Templates()

    def enter(self, sender: Counterparty, message: Fields, throttled: bool) -> None:
        settings, values = sender.settings, message.values
        session, client_id, msg_type = settings.comp_id, values[11], values[35]
        if 97 in values and self._ids.is_repeat(session, values):
            return
        if unusable := self._ids.refusal(session, client_id):
            self._reject(sender, message, unusable)
            return
        try:
            if msg_type == "s":
                raise RefusalError(Reason.ELECTRONIC_CROSS, f"{describe(35)} is s; enter each side as an order")
            check_may_trade(settings, values, throttled)
            terms = read_complex(settings, message) if msg_type == "AB" else self._templates.read(settings, message)
        except RefusalError as refusal:
            events = self._reject(sender, message, refusal)
        else:
            events = self._venue.submit(Enter(class_of(terms.instrument), terms))
        self._journal.claim(session, client_id, _order_id(events, session, client_id))

    def cross(self, sender: Counterparty, message: Fields, throttled: bool) -> None:
        sides = message.groups.get(_SIDES, [])
        if not 0 < len(sides) <= _MOST_SIDES:
            business_reject(sender, message.values, OTHER, explain(Reason.ELECTRONIC_CROSS), message.values.get(548))
            return
        for side in sides:
            self.enter(sender, Fields(message.values | side.values, side.groups), throttled)

    def amend(self, sender: Counterparty, message: Fields, throttled: bool) -> None:
        settings, values = sender.settings, message.values
        session, is_replace = settings.comp_id, values[35] != "F"
        if self._ids.is_repeat(session, values):
            return
        order = self._ids.find(session, values.get(41), values.get(37))
        if order and order.terms.kind is Kind.QUOTE:
            order = None
        unusable = self._ids.refusal(session, values[11])
        if not unusable:
            self._journal.claim(session, values[11], order.id if order else "")
        if not order:
            self._refuse_unknown(sender, values, is_replace, throttled)
            return

        # A refused replace carries the order's own terms, which only mark it as a replace.
        terms: Terms | None = order.terms if is_replace else None
        reason, detail = None, ""
        try:
            if unusable:
                raise unusable
            if is_replace:
                check_may_trade(settings, values, throttled)
            else:
                check_may_cancel(settings, throttled)
            # An order that has ended is too late to amend, whatever the request says.
            if order.leaves and is_replace:
                terms = read_replace(settings, order.terms, message)
            elif order.leaves:
                check_cancel(order.terms, values)
        except RefusalError as refusal:
            reason, detail = refusal.reason, refusal.detail
        amendment = Amendment(values[11][: self._ids.limit], values.get(41, ""), terms)
        self._submit(values, Amend(_symbol(order.terms), order.id, amendment, reason, detail))

    def status(self, sender: Counterparty, message: Fields) -> None:
        values, dictionary, now = message.values, sender.dictionary, self._venue.now()
        order = self._ids.find(sender.settings.comp_id, values.get(11), values.get(37))
        # No execution's id starts with a word.
        exec_id = f"STATUS.{sender.next_id}"
        if order:
            body, route = status_report(sender, order, exec_id, now)
            body = compose(dictionary, "8", [(790, values.get(790))]) + body
            sender.send("8", body, reversed_route(values) or route)
            return
        side = values.get(54, "1")
        pairs = (
            *((37, NONE), (17, exec_id), (11, values.get(11)), (790, values.get(790))),
            *(((20, 3), (150, 8)) if dictionary.version == FIX42 else ((150, "I"),)),
            *((39, 8), (103, 5), (55, values.get(55, NO_SYMBOL))),
            (54, side if dictionary.allows("8", 54, side) else "1"),
            *((14, 0), (151, 0), (6, 0), (60, timestamp(now, sender.settings.fraction_digits))),
            (58, explain(Reason.UNKNOWN_ORDER, unknown_order(values, 11))),
        )
        answer(sender, values, "8", pairs)

    def _reject(self, sender: Counterparty, message: Fields, why: RefusalError) -> Sequence[Event]:
        terms = salvage(sender.settings, message, message.values[11][: self._ids.limit], message.values[35] == "AB")
        return self._submit(message.values, Reject(_symbol(terms), terms, why.reason, why.detail))

    def _refuse_unknown(self, sender: Counterparty, values: Values, is_replace: bool, throttled: bool) -> None:
        reason, detail = Reason.UNKNOWN_ORDER, unknown_order(values, 41)
        try:
            check_may_cancel(sender.settings, throttled)
        except RefusalError as refusal:
            reason, detail = refusal.reason, refusal.detail
        body = cancel_reject(sender, values[11], values.get(41, ""), is_replace, reason, detail, self._venue.now())
        sender.send("9", body, reversed_route(values))

    def _submit(self, request: Values, command: Command) -> Sequence[Event]:
        self._reporter.request = request
        try:
            return self._venue.submit(command)
        finally:
            self._reporter.request = None


def _symbol(terms: Terms) -> str:
    """The class to tell. A refused order can name anything, the wildcard for every class included."""
    symbol = class_of(terms.instrument)
    return symbol if is_root(symbol) else ""


def _order_id(events: Sequence[Event], session: str, client_id: str) -> str:
    for event in events:
        if isinstance(event, _FIRST_STEPS) and event.terms.client_id == client_id and event.terms.session == session:
            return event.order_id
    return ""
