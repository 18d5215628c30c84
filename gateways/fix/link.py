"""One connection's life, without I/O: awaiting a Logon, logged on, logging out, closed.

The shell feeds it bytes, calls `work` until that returns False, and calls `tick` several times a second.
"""

from gateways.fix import logon
from gateways.fix.codec import SECRET_TAGS, GarbledError, masked, masked_garble, quoted, reversed_route, whole_number
from gateways.fix.dictionary import FIX44, VERSIONS
from gateways.fix.faults import Fault, FaultKind
from gateways.fix.framing import Framer, OversizeError
from gateways.fix.gaps import Gap
from gateways.fix.host import Cause, Disconnection, Host, log
from gateways.fix.inbound import Inbound
from gateways.fix.liveness import Liveness
from gateways.fix.logon import LogonRefusedError
from gateways.fix.outbox import Outbox, Port
from gateways.fix.roster import Roster
from gateways.fix.session import Session
from gateways.fix.validation import validator
from gateways.ports import Way

# A turn's share for one connection, in messages; a long one counts once more for each 512 bytes.
BATCH = 200
# Its share also ends once it has caused this many messages, since one short request can ask for thousands.
MOST_ANSWERS = 1000
LOGOUT_WAIT_SECONDS = 2.0
_BACKLOG_SECONDS = 0.5  # for this long after it was behind, more of a client's input may be in the kernel
_MOST_WARNINGS_A_SECOND = 10
_MOST_GARBLE_LOGGED = 4096
_UNREMARKABLE = frozenset({Cause.CLIENT_LOGOUT, Cause.CONNECTION_LOST, Cause.FAULT, Cause.OPERATOR, Cause.SHUTDOWN})


class Link:
    def __init__(self, host: Host, roster: Roster, port: Port, peer: str) -> None:
        self._host = host
        self._roster = roster
        self.peer = peer
        self.framer = Framer(host.settings.max_message_bytes)
        self.outbox = Outbox(host, port)
        self.closed = False
        self.behind = False  # the last batch left input unhandled
        self.behind_until = float("-inf")
        self.waiting_logon: bytes | None = None
        self.session: Session | None = None
        self._inbound: Inbound | None = None
        self._liveness: Liveness | None = None
        self._route = ""  # the Logon's, reversed
        self._deadline = host.steady() + host.settings.logon_timeout_seconds  # for a Logon, later for a Logout
        self._leaving: tuple[Cause, str] | None = None
        self._warnings = (0, 0)  # a second, and how many in it

    @property
    def recovering(self) -> bool:
        """Whether a resend is under way, in either direction."""
        return bool(self.outbox.resends or (self._inbound and self._inbound.gap.early))

    def work(self) -> bool:
        """Handle one batch of input and one slice of a resend. True if more can be done at once."""
        try:
            self._read_batch()
        finally:
            self._host.application.flush()
        if self.waiting_logon:
            return False
        resending = bool(self.outbox.waiting) and self.outbox.advance()
        return not self.closed and (self.behind or resending)

    def _read_batch(self) -> None:
        budget, heard, counters = BATCH, False, self._host.counters
        most_sent = counters.sent + MOST_ANSWERS
        while budget > 0 and counters.sent < most_sent and not self.closed:
            inbound = self._inbound
            if inbound is not None and inbound.gap.early and inbound.catch_up():
                budget -= 1
                continue
            try:
                raw = self.waiting_logon or self.framer.next()
                if raw is None:
                    break
                budget -= 1 + (len(raw) >> 9)
                if inbound is None:
                    self._log_on(raw)
                    if self.waiting_logon:
                        return
                else:
                    inbound.receive(raw)
                    heard = True
            except GarbledError as error:
                budget -= 1
                self._ignore(error)
            except OversizeError as error:
                self._host.application.flush()
                self.expel(Cause.LIMIT, str(error))
        if heard and self._liveness is not None:
            self._liveness.heard(self._host.steady())
        self.behind = budget <= 0 or counters.sent >= most_sent
        if self.behind:
            self.behind_until = self._host.steady() + _BACKLOG_SECONDS

    def tick(self) -> None:
        if self.closed:
            return
        now, limits = self._host.steady(), self._host.settings
        if self.outbox.unread > limits.max_unread_bytes:
            why = f"The client left more than {limits.max_unread_bytes} bytes unread (max_unread_bytes)"
            self.close(Cause.LIMIT, why)
        elif self._liveness is None:
            if now >= self._deadline:
                self.close(Cause.TIMEOUT, f"No Logon within {limits.logon_timeout_seconds:g} seconds of connecting")
        elif self._leaving is not None:
            if now >= self._deadline:
                self.close(*self._leaving)
        elif self.outbox.paused:
            self._liveness.heard(now)  # a client cannot answer what a fault keeps from it
        elif why := self._liveness.tick(now, self.outbox.last_added):
            self.expel(Cause.TIMEOUT, why)

    def log_out(self, cause: Cause, text: str) -> None:
        """Send a Logout and wait a little for the client's, so that both sides' numbers agree afterwards."""
        if self.session is None:
            self.close(cause, text)
        elif self._leaving is None:
            self.outbox.drop_pauses()
            self._send_logout(f"58={text}\x01", self._route)
            self._leaving, self._deadline = (cause, text), self._host.steady() + LOGOUT_WAIT_SECONDS

    def expel(self, cause: Cause, text: str) -> None:
        """Send a Logout and close."""
        self._send_logout(f"58={text}\x01", self._route)
        self.close(cause, text)

    def confirm_logout(self, values: dict[int, str]) -> None:
        self._send_logout("", reversed_route(values))
        said = f": {values[58][:200]!a}" if 58 in values else ""
        self.close(Cause.CLIENT_LOGOUT, f"The client logged out{said}")

    def close(self, cause: Cause, text: str) -> None:
        """End the logon now, and the connection once what it has been told is sent."""
        if self.closed:
            return
        self.closed = True
        self.outbox.close()
        cause, text = self._leaving or (cause, text)
        if self.session is not None:
            end_logon(self.session, cause, text)
        elif cause not in _UNREMARKABLE:
            log.warning("FIX connection closed", why=text, peer=self.peer)

    def forget_recovery(self) -> None:
        """The numbers have been set anew, so gaps and resends in the old ones mean nothing."""
        self.outbox.drop_resends()
        if self._inbound is not None:
            self._inbound.gap = Gap(self._inbound.session)

    def stage(self, fault: Fault) -> None:
        """Carry out a fault that is not of an armed kind."""
        session = self.session
        assert session is not None and self._liveness is not None
        match fault.kind:
            case FaultKind.DISCONNECT:
                self.close(Cause.FAULT, "Disconnected on request")
            case FaultKind.LOGOUT:
                self.log_out(Cause.FAULT, fault.text or "Logged out on request")
            case FaultKind.SILENCE:
                self.outbox.pause(fault.seconds)
            case FaultKind.TEST_REQUEST:
                self._liveness.test(fault.text)
            case FaultKind.SEQUENCE_TOO_LOW:
                self.outbox.add(session.unnumbered("0", max(session.numbers.next_out - fault.count, 1), self._route))
            case FaultKind.RESEND_REQUEST:
                # The expected number stays, so what comes back is seen as duplicates and nothing is done twice.
                session.send("2", f"7={max(session.numbers.next_in - fault.count, 1)}\x0116=0\x01", self._route)

    def warn(self, event: str, why: str) -> None:
        """Log for the tester, at a bounded rate: the message log has every case."""
        second = int(self._host.steady())
        self._warnings = second, (self._warnings[1] + 1 if second == self._warnings[0] else 1)
        if self._warnings[1] <= _MOST_WARNINGS_A_SECOND and self.session is not None:
            log.warning(event, why=why, session=self.session.comp_id)

    def _send_logout(self, body: str, route: str) -> None:
        if self.session is not None and self.session.outbox is self.outbox:
            self.session.send("5", body, route)
            self.session.outbox = None

    def _ignore(self, error: GarbledError) -> None:
        self._host.counters.garbled += 1
        if self.session is None:
            self.close(Cause.PROTOCOL_ERROR, f"The first message is garbled: {error}")
        else:
            self.session.record(Way.GARBLED, 0, masked_garble(error.raw[:_MOST_GARBLE_LOGGED]))
            self.warn("Garbled FIX message ignored", str(error))

    def _log_on(self, raw: bytes) -> None:
        host, text = self._host, raw.decode("latin-1")
        version = text[2 : text.index("\x01")]
        reader = validator(version if version in VERSIONS else FIX44)
        message, problem = reader.read(text)
        known = self._roster.sessions.get(message.values.get(49, ""))
        # A client that closed and came straight back can be here before the end of its old connection has been read.
        self.waiting_logon = raw if known and known.link and host.steady() < known.link.behind_until else None
        if self.waiting_logon:
            return None
        if known is not None and known.settings.ignore_unknown_tags:
            message, problem = reader.read(text, ignore_unknown=True)
        values = message.values
        if values.keys() & SECRET_TAGS:
            raw = masked(raw, reader.dictionary.length_tags)
        host.counters.received += 1

        if known is not None and known.link is not None:
            # A Logout here would carry a number of the live logon's, to a client that may share its store.
            return self._refuse(values, raw, f"The session is already logged on from {known.link.peer}")
        try:
            session = logon.admit(host, self._roster, values, problem)
        except LogonRefusedError as error:
            return self._refuse(values, raw, str(error), logon.refusal(host, values, error), error.logout_number)
        logon.settle_numbers(session, values)
        session.record(Way.RECEIVED, int(values[34]), raw)
        self._route, session.outbox = reversed_route(values), self.outbox

        if fault := session.faults.spend(FaultKind.REFUSE_LOGON):
            # This Logout takes a number, since engines count it and must be able to log on afterwards.
            why = fault.text or "Logon refused on request"
            session.send("5", f"58={why}\x01", self._route)
            session.outbox = None
            return self._close_refused(session.comp_id, why)

        self.session, session.link, session.numbers.logged_on = session, self, True
        self._liveness = Liveness(session, int(values[108]), self._route, host.steady())
        self._inbound = Inbound(self, session)
        self._inbound.accept_logon(values)
        host.counters.logons += 1
        log.info("FIX logon", session=session.comp_id, version=version, peer=self.peer)
        return None

    def _refuse(self, values: dict[int, str], raw: bytes, why: str, logout: bytes = b"", number: int = 0) -> None:
        known = self._roster.sessions.get(values.get(49, ""))
        if known is not None:
            known.record(Way.GARBLED, whole_number(values.get(34, "")) or 0, raw)
        if logout:
            self.outbox.add(logout)
            if known is not None:
                known.record(Way.RESENT, number, logout)
        self._close_refused(quoted(values.get(49, ""))[1:-1] if known is None else known.comp_id, why)

    def _close_refused(self, name: str, why: str) -> None:
        self._host.counters.refused_logons += 1
        log.warning("FIX logon refused", why=why, session=name, peer=self.peer)
        self.closed = True
        self.outbox.close()


def end_logon(session: Session, cause: Cause, text: str) -> None:
    host = session.host
    session.link = session.outbox = None
    session.numbers.logged_on = False
    ended = session.numbers.last_disconnection = Disconnection(session.comp_id, cause, text, host.real())
    session.keep()
    host.counters.disconnections += 1
    (log.info if cause in _UNREMARKABLE else log.warning)("FIX logon ended", why=text, session=session.comp_id)
    host.tell(ended)
    try:
        host.application.disconnected(session)
    except Exception as error:
        log.exception("FIX disconnection failed", why=repr(error), session=session.comp_id)
