"""The FIX application: hands each message to the part that knows it, and each event to the part that reports it."""

from collections.abc import Callable, Sequence
from typing import Any

from exchange.commands import EVERY_CLASS, CancelOrders
from exchange.events import (
    AmendmentRefused,
    DayEnded,
    DayStarted,
    Event,
    PhaseChanged,
    PrintCancelled,
    Printed,
    RiskTripped,
)
from exchange.reasons import Reason
from gateways.fix.application import Counterparties, Counterparty, Fields
from gateways.fix.settings import FixSettings
from gateways.fix.trading.access import THROTTLED
from gateways.fix.trading.client_ids import ClientIds
from gateways.fix.trading.definitions import Definitions
from gateways.fix.trading.market_data import MarketData
from gateways.fix.trading.mass_cancel import MassCancels
from gateways.fix.trading.orders import Orders
from gateways.fix.trading.quotes import Quotes
from gateways.fix.trading.reading import Values, shown
from gateways.fix.trading.refusals import explain
from gateways.fix.trading.reporter import Reporter
from gateways.fix.trading.reports import STEPS
from gateways.fix.trading.statuses import Statuses
from gateways.fix.trading.writing import NOT_AVAILABLE, UNSUPPORTED_TYPE, business_reject
from gateways.ports import Venue

Command = Callable[[Counterparty, Fields, bool], None]  # the flag says whether the session is throttled
Query = Callable[[Counterparty, Fields], None]

# Their acknowledgement depends on what the exchange did, and must still go out ahead of the reports.
_ACKNOWLEDGED_FIRST = frozenset({"S", "i", "Z", "q"})


class Desk:
    def __init__(self, venue: Venue, counterparties: Counterparties, settings: FixSettings) -> None:
        self._venue = venue
        reporter, ids = Reporter(counterparties), ClientIds(venue, settings.max_client_id_bytes)
        orders, quotes = Orders(venue, reporter, ids), Quotes(venue, counterparties, ids.limit)
        definitions = Definitions(venue)
        self._market_data, self._statuses = MarketData(venue), Statuses(venue)
        self._commands: dict[str, Command] = {
            "D": orders.enter,
            "F": orders.amend,
            "G": orders.amend,
            "AB": orders.enter,
            "AC": orders.amend,
            "q": MassCancels(venue, ids).cancel,
            "S": quotes.quote,
            "i": quotes.mass_quote,
            "Z": quotes.cancel,
            "s": orders.cross,
        }
        self._queries: dict[str, Query] = {
            "H": orders.status,
            "V": self._market_data.request,
            "c": definitions.define,
            "x": definitions.list_securities,
            "e": self._statuses.security,
            "g": self._statuses.trading_session,
        }
        self._hearers: dict[type[Event], Callable[[Any, int], None]] = {
            **dict.fromkeys(STEPS, reporter.report),
            AmendmentRefused: reporter.refuse_amendment,
            RiskTripped: quotes.risk_tripped,
            Printed: self._market_data.printed,
            PrintCancelled: self._market_data.print_cancelled,
            PhaseChanged: self._statuses.phase_changed,
            DayStarted: self._day_started,
            DayEnded: self._statuses.day_changed,
        }
        self._reporter = reporter
        self._holding = False
        self._held: list[tuple[Sequence[Event], int, Values | None]] = []
        venue.listen(self._hear)

    def receive(self, sender: Counterparty, msg_type: str, message: Fields, throttled: bool) -> None:
        if msg_type == "D" and not self._market_data.watched:
            # A run of orders is matched first and reported after: each loop then stays in the processor's cache.
            self._holding = True
            self._commands["D"](sender, message, throttled)
            return
        self.flush()
        if (command := self._commands.get(msg_type)) is None:
            self._receive_other(sender, msg_type, message, throttled)
            return
        self._holding = msg_type in _ACKNOWLEDGED_FIRST
        try:
            command(sender, message, throttled)
        finally:
            self.flush()

    def flush(self) -> None:
        if not self._holding:
            return
        held, self._held, self._holding = self._held, [], False
        for events, time, self._reporter.request in held:
            self._hear(events, time)
        self._reporter.request = None

    def disconnected(self, sender: Counterparty) -> None:
        self._market_data.disconnected(sender)
        self._statuses.disconnected(sender)
        if sender.settings.cancel_on_disconnect:
            session = sender.settings.comp_id
            self._venue.submit(CancelOrders(EVERY_CLASS, Reason.DISCONNECTED, session=session, quotes_too=True))

    def reset(self) -> None:
        self._market_data.forget_trades()

    def _receive_other(self, sender: Counterparty, msg_type: str, message: Fields, throttled: bool) -> None:
        values = message.values
        if msg_type not in self._queries:
            supported = ", ".join([*(key for key in self._commands if key != "s"), *self._queries])
            text = f"Unsupported message type: {shown(35, msg_type)}; use one of {supported}"
            business_reject(sender, values, UNSUPPORTED_TYPE, text)
        elif throttled:
            business_reject(sender, values, NOT_AVAILABLE, explain(Reason.THROTTLED, THROTTLED))
        else:
            self._queries[msg_type](sender, message)

    def _hear(self, events: Sequence[Event], time: int) -> None:
        if self._holding:
            self._held.append((events, time, self._reporter.request))
            return
        hearers = self._hearers
        for event in events:
            if (hear := hearers.get(type(event))) is not None:
                hear(event, time)
        if self._market_data.watched:
            self._market_data.publish(events, time)

    def _day_started(self, event: DayStarted, time: int) -> None:
        self._market_data.forget_trades()
        self._statuses.day_changed(event, time)
