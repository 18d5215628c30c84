"""The FIX gateway's entry point: its port, its sessions, and what an operator may do to them."""

from collections.abc import Callable, Sequence

from exchange.commands import CommandError
from gateways.addresses import Address
from gateways.fix.application import Application, Counterparty
from gateways.fix.faults import ARMED_KINDS, Fault
from gateways.fix.host import Cause, Clocks, Host, Watcher
from gateways.fix.link import end_logon
from gateways.fix.listener import Listener
from gateways.fix.roster import Origin, Roster
from gateways.fix.session import Session
from gateways.fix.settings import FixSettings, SessionSettings
from gateways.fix.status import SessionStatus, status_of
from gateways.ports import Venue

HIGHEST_SET_NUMBER = 999_999_999
_REAL_CLOCKS = Clocks()


class Acceptor:
    """An operator's request raises CommandError, or NotFoundError for an unknown session, before it changes anything.

    One that ends a logon may cancel orders, so none may be made from a venue's listener or from a watcher.
    """

    def __init__(
        self,
        venue: Venue,
        comp_id: str,
        fix_settings: FixSettings,
        sessions: Sequence[SessionSettings],
        clocks: Clocks = _REAL_CLOCKS,
    ) -> None:
        self.host = Host(venue, comp_id, fix_settings, clocks)
        self.roster = Roster(self.host, sessions)
        self.counters = self.host.counters
        self._listener = Listener(self.host, self.roster)

    def get(self, comp_id: str) -> Counterparty | None:
        return self.roster.sessions.get(comp_id)

    def attach(self, application: Application) -> None:
        """Call once, before `start`. The application hears now of the logons that a kill ended."""
        self.host.application = application
        for session in self.roster.sessions.values():
            if session.numbers.logged_on:
                end_logon(session, Cause.SHUTDOWN, "The venue stopped without logging the client out")

    async def start(self) -> None:
        """Raises OSError if the port is busy or a TLS file is unusable."""
        await self._listener.start()

    @property
    def address(self) -> Address:
        return self._listener.address

    @property
    def connections(self) -> int:
        return len(self._listener.connections)

    async def stop(self) -> None:
        """Log every client out, and wait a second at most for their answers."""
        await self._listener.stop()

    def abort(self) -> None:
        """Stop listening and drop every connection without a word, leaving the journal as a kill would."""
        self._listener.abort()

    async def drain(self) -> None:
        """Return once what clients have already sent has been handled. Its commit may still be to come."""
        await self._listener.drain()

    def watch(self, watcher: Watcher) -> Callable[[], None]:
        """Tell `watcher` of every Wire and Disconnection as it happens, before its commit. Returns how to stop."""
        return self.host.watch(watcher)

    def status(self, comp_id: str) -> SessionStatus:
        return status_of(self.roster.find(comp_id), self.roster.origins[comp_id])

    def statuses(self) -> list[SessionStatus]:
        return [self.status(comp_id) for comp_id in self.roster.sessions]

    def add(self, settings: SessionSettings) -> None:
        self.roster.add(settings, Origin.REQUEST)

    def change(self, settings: SessionSettings) -> None:
        """Replace a session's settings. A live logon goes on, so version and password count from the next."""
        self.roster.change(settings)

    def remove(self, comp_id: str) -> None:
        session = self.roster.find(comp_id)
        if session.link is not None:
            session.link.expel(Cause.OPERATOR, "The session has been removed")
        _start_afresh(session)
        self.roster.remove(comp_id)

    def set_numbers(self, comp_id: str, next_in: int | None = None, next_out: int | None = None) -> None:
        """None leaves a number as it is. Once `next_out` goes back, earlier messages can only be gap-filled."""
        session = self.roster.find(comp_id)
        for name, number in (("next_in", next_in), ("next_out", next_out)):
            if number is not None and not 1 <= number <= HIGHEST_SET_NUMBER:
                raise CommandError(f"{name} is {number}, and must be from 1 to {HIGHEST_SET_NUMBER}")
        session.renumber(next_in or session.numbers.next_in, next_out or session.numbers.next_out)

    def inject(self, comp_id: str, fault: Fault) -> None:
        session = self.roster.find(comp_id)
        if fault.kind in ARMED_KINDS:
            session.faults.arm(fault)
        elif session.link is None or session.outbox is None:
            raise CommandError(f"the {fault.kind} fault needs a live connection, and {comp_id} is not logged on")
        else:
            session.link.stage(fault)

    def clear_faults(self, comp_id: str) -> None:
        """Disarm the session's faults, and end a delay or a silence."""
        session = self.roster.find(comp_id)
        session.faults.clear()
        if session.outbox is not None:
            session.outbox.drop_pauses()
            session.outbox.advance()

    def reset(self) -> None:
        """Clear all faults, log everyone out and restart every session's numbers. The sessions stay."""
        for session in self.roster.sessions.values():
            if session.link is not None:
                session.link.expel(Cause.OPERATOR, "The sandbox has been reset: log on again with MsgSeqNum (34) 1")
        # Only now, since one logon's end can send reports to another session.
        for session in self.roster.sessions.values():
            _start_afresh(session)
        self.host.application.reset()


def _start_afresh(session: Session) -> None:
    session.faults.clear()
    session.restart()
    session.numbers.version_settled = False
