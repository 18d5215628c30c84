"""Mass cancel (q), which covers the session's own orders and leaves its quotes."""

from exchange.commands import EVERY_CLASS, CancelOrders
from exchange.events import OrderEvent
from exchange.instruments import class_of
from exchange.reasons import Reason
from gateways.fix.application import Counterparty, Fields
from gateways.fix.trading.access import check_may_cancel
from gateways.fix.trading.client_ids import ClientIds
from gateways.fix.trading.codes import SIDES
from gateways.fix.trading.reading import Values, read_choice
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.symbols import read_class, read_listed, require_class
from gateways.fix.trading.writing import OTHER, answer, business_reject, timestamp
from gateways.ports import Venue

_SERIES, _CLASS, _ALL = "1", "2", "7"  # MassCancelRequestType (530)
_SCOPES = {scope: scope for scope in (_SERIES, _CLASS, _ALL)}
_REFUSED = "0"  # MassCancelResponse (531)
_AFFECTED = (Reason.MASS_CANCEL, Reason.AWAITS_REPLIES)  # an order with size away ends when that is answered


class MassCancels:
    def __init__(self, venue: Venue, ids: ClientIds) -> None:
        self._venue, self._ids = venue, ids

    def cancel(self, sender: Counterparty, message: Fields, throttled: bool) -> None:
        values, session = message.values, sender.settings.comp_id
        if self._ids.is_repeat(session, values):
            return
        try:
            if unusable := self._ids.refusal(session, values[11]):
                raise unusable
            self._venue.journal.claim(session, values[11], "")
            check_may_cancel(sender.settings, throttled)
            command = self._read(sender, values)
        except RefusalError as refusal:
            self._answer(sender, values, 0, refusal)
            return
        steps = (event for event in self._venue.submit(command) if isinstance(event, OrderEvent))
        self._answer(sender, values, len({step.order_id for step in steps if step.reason in _AFFECTED}))

    def _read(self, sender: Counterparty, values: Values) -> CancelOrders:
        scope, symbol, instrument = read_choice(values, 530, _SCOPES), EVERY_CLASS, None
        if scope == _SERIES:
            instrument = read_listed(self._venue, sender, values)
            symbol = class_of(instrument)
        elif scope == _CLASS:
            symbol = read_class(values, 311 if 311 in values else 55)
            require_class(self._venue, sender, symbol)
        side = read_choice(values, 54, SIDES) if 54 in values else None
        return CancelOrders(symbol, Reason.MASS_CANCEL, sender.settings.comp_id, instrument, side)

    def _answer(self, sender: Counterparty, values: Values, count: int, refusal: RefusalError | None = None) -> None:
        scope, dictionary = values[530], sender.dictionary
        if not (dictionary.has_message("r") and dictionary.allows("r", 530, scope)):
            # Each order's report is then the answer, and the request must not go without one.
            if refusal or not count:
                text = refusal.text if refusal else "The session has no open order that fits the mass cancel"
                business_reject(sender, values, OTHER, text, values[11])
            return
        report_id = f"MASS.{sender.next_id}"
        pairs: list[tuple[int, object]] = [(11, values[11]), (37, report_id), (1369, report_id), (530, scope)]
        if refusal:
            pairs += (531, _REFUSED), (532, _reject_code(scope, refusal.reason)), (58, refusal.text)
        else:
            pairs += (531, scope), (533, count)
        pairs += ((tag, values.get(tag)) for tag in (55, 311, 54))
        answer(sender, values, "r", [*pairs, (60, timestamp(self._venue.now(), sender.settings.fraction_digits))])


def _reject_code(scope: str, reason: Reason) -> int:
    """MassCancelRejectReason (532)."""
    if reason in (Reason.UNKNOWN_CLASS, Reason.UNKNOWN_SERIES):
        return 1 if scope == _SERIES else 2
    return 99
