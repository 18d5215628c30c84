"""Whether trading is open: security status (e) for one instrument, trading session status (g) for the venue."""

from dataclasses import dataclass

from exchange.events import Event, Phase, PhaseChanged
from exchange.instruments import class_of
from gateways.fix.application import Counterparty, Fields
from gateways.fix.trading.reading import Values
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.subscriptions import Subscriptions, Wanted, kept, read_wanted
from gateways.fix.trading.symbols import read_listed, spell
from gateways.fix.trading.writing import NO_SYMBOL, OTHER, answer, business_reject, timestamp
from gateways.ports import Venue

# SecurityTradingStatus (326). 4.2 has no value for pre-open, and says "not available".
_NOT_AVAILABLE, _UNKNOWN = "18", "20"
_SECURITY_STATUSES = {Phase.OPEN: "17", Phase.HALTED: "2", Phase.PRE_OPEN: "21", Phase.CLOSED: _NOT_AVAILABLE}
# TradSesStatus (340). The venue is in the first of these phases that any class is in.
_SESSION_STATUSES = {Phase.OPEN: "2", Phase.HALTED: "1", Phase.PRE_OPEN: "4", Phase.CLOSED: "3"}
_DAY_SESSION = "1"  # TradingSessionID (336)


@dataclass
class _SecurityWatch:
    session: Counterparty
    request: Values
    instrument: str
    symbol: str


@dataclass
class _SessionWatch:
    session: Counterparty
    request: Values
    phase: Phase


class Statuses:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._securities: Subscriptions[_SecurityWatch] = Subscriptions(324)
        self._sessions: Subscriptions[_SessionWatch] = Subscriptions(335)

    def security(self, sender: Counterparty, message: Fields) -> None:
        values = message.values
        try:
            wanted = read_wanted(values)
            if wanted is Wanted.NO_MORE:
                self._securities.remove(sender, values)
                return
            watch = self._read_watch(sender, values)
            if not watch:
                return
            if wanted is Wanted.UPDATES:
                self._securities.add(sender, message, watch)
        except RefusalError as refusal:
            business_reject(sender, values, OTHER, refusal.text, values[324])
            return
        phase = self._venue.phase(class_of(watch.instrument)) or Phase.CLOSED
        _send_security(watch, phase, "", self._venue.now(), unasked=False)

    def trading_session(self, sender: Counterparty, message: Fields) -> None:
        values = message.values
        watch = _SessionWatch(sender, kept(values, 335), self._venue_phase())
        try:
            wanted = read_wanted(values)
            if wanted is Wanted.NO_MORE:
                self._sessions.remove(sender, values)
                return
            if wanted is Wanted.UPDATES:
                self._sessions.add(sender, message, watch)
        except RefusalError as refusal:
            business_reject(sender, values, OTHER, refusal.text, values[335])
            return
        self._send_session(watch, unasked=False)

    def disconnected(self, sender: Counterparty) -> None:
        self._securities.end(sender)
        self._sessions.end(sender)

    def phase_changed(self, event: PhaseChanged, time: int) -> None:
        for watch in self._securities:
            if class_of(watch.instrument) == event.symbol:
                _send_security(watch, event.phase, event.detail, time, unasked=True)
        self.day_changed(event, time)

    def day_changed(self, event: Event, time: int) -> None:
        watches = list(self._sessions)
        phase = self._venue_phase() if watches else None
        for watch in watches:
            if phase and phase is not watch.phase:
                watch.phase = phase
                self._send_session(watch, unasked=True)

    def _read_watch(self, sender: Counterparty, values: Values) -> _SecurityWatch | None:
        """None, and the sender has been told, if the instrument is not listed."""
        try:
            instrument = read_listed(self._venue, sender, values)
        except RefusalError as refusal:
            pairs = (324, values[324]), (55, values.get(55, NO_SYMBOL)), (325, "N"), (326, _UNKNOWN), (58, refusal.text)
            answer(sender, values, "f", pairs)
            return None
        return _SecurityWatch(sender, kept(values, 324), instrument, values[55])

    def _venue_phase(self) -> Phase:
        listings = self._venue.listings()
        phases = {self._venue.phase(listing.symbol) for listing in listings if not listing.reserved_for}
        return next((phase for phase in _SESSION_STATUSES if phase in phases), Phase.CLOSED)

    def _send_session(self, watch: _SessionWatch, unasked: bool) -> None:
        pairs = (
            (335, watch.request[335]),
            (336, _DAY_SESSION),
            (325, "Y" if unasked else "N"),
            (340, _SESSION_STATUSES[watch.phase]),
            (58, f"Trading day {self._venue.day}: {watch.phase}"),
        )
        answer(watch.session, watch.request, "h", pairs)


def _send_security(watch: _SecurityWatch, phase: Phase, detail: str, time: int, unasked: bool) -> None:
    session, status = watch.session, _SECURITY_STATUSES[phase]
    pairs = (
        (324, watch.request[324]),
        *spell(watch.instrument, session.dictionary.version, watch.symbol),
        (325, "Y" if unasked else "N"),
        (326, status if session.dictionary.allows("f", 326, status) else _NOT_AVAILABLE),
        (60, timestamp(time, session.settings.fraction_digits)),
        (58, detail),
    )
    answer(session, watch.request, "f", pairs)
