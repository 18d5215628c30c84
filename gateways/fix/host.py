"""What every session and connection of one acceptor shares."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import structlog
from msgspec import Struct

from gateways.fix.application import Application
from gateways.fix.settings import FixSettings
from gateways.ports import Venue, Wire

log = structlog.get_logger()


class Clocks(NamedTuple):
    real: Callable[[], int] = time.time_ns  # for SendingTime and the message log
    steady: Callable[[], float] = time.monotonic  # for every timer, so that a jump of the real time trips none


class Cause(StrEnum):
    """Why a logon ended."""

    CLIENT_LOGOUT = "client-logout"
    CONNECTION_LOST = "connection-lost"
    TIMEOUT = "timeout"
    NUMBER_TOO_LOW = "number-too-low"
    PROTOCOL_ERROR = "protocol-error"
    LIMIT = "limit"
    FAULT = "fault"
    OPERATOR = "operator"
    SHUTDOWN = "shutdown"


class Disconnection(Struct, frozen=True):
    session: str
    cause: Cause
    text: str
    time: int  # real time, in nanoseconds


Watcher = Callable[[Wire | Disconnection], None]


@dataclass(slots=True)
class Counters:
    """Totals since the start."""

    received: int = 0
    sent: int = 0  # messages that took a new number, those held for a resend included
    resent: int = 0
    garbled: int = 0
    rejected: int = 0  # Rejects that we sent
    client_rejects: int = 0  # Rejects and business rejects that clients sent
    logons: int = 0
    refused_logons: int = 0
    disconnections: int = 0


class Host:
    application: Application  # set before any client connects

    def __init__(self, venue: Venue, comp_id: str, settings: FixSettings, clocks: Clocks) -> None:
        self.venue = venue
        self.journal = venue.journal
        self.comp_id = comp_id
        self.settings = settings
        self.real, self.steady = clocks
        self.counters = Counters()
        self.last_heard: object = None  # a connection
        self.record: Callable[[Wire], None] = self.journal.log  # rebound, so that watching costs nothing until used
        self._watchers: tuple[Watcher, ...] = ()

    def watch(self, watcher: Watcher) -> Callable[[], None]:
        def unwatch() -> None:
            self._set_watchers(tuple(other for other in self._watchers if other is not watcher))

        self._set_watchers((*self._watchers, watcher))
        return unwatch

    def tell(self, news: Wire | Disconnection) -> None:
        for watcher in self._watchers:
            try:
                watcher(news)
            except Exception as error:
                log.exception("FIX watcher failed", why=repr(error), session=news.session)

    def _set_watchers(self, watchers: tuple[Watcher, ...]) -> None:
        self._watchers = watchers
        self.record = self._record_and_tell if watchers else self.journal.log

    def _record_and_tell(self, wire: Wire) -> None:
        self.journal.log(wire)
        self.tell(wire)
