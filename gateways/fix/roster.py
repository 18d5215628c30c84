"""The sessions that exist, and where each came from.

Sessions made by `accept_any` or by request, and changes and removals by request, are stored. The
configuration file wins for a session only when its entry there has changed since it was last applied.
"""

import hashlib
from collections.abc import Sequence
from enum import StrEnum

from msgspec import Struct

from exchange.commands import CommandError, NotFoundError
from gateways.fix import faults, session
from gateways.fix.codec import quoted
from gateways.fix.dictionary import FIX42
from gateways.fix.faults import ArmedFaults
from gateways.fix.host import Host
from gateways.fix.session import Numbers, Session
from gateways.fix.settings import SessionSettings

TABLE = "fix_sessions"


class Origin(StrEnum):
    FILE = "file"
    REQUEST = "request"
    ACCEPT_ANY = "accept_any"


class _Entry(Struct, frozen=True):
    """A departure from the file. A session as the file has it needs none."""

    origin: Origin
    settings: str | None  # JSON; None once removed
    overrides: str  # a digest of the file's entry at the time; empty if it had none


class Roster:
    def __init__(self, host: Host, filed: Sequence[SessionSettings]) -> None:
        self._host = host
        self.sessions: dict[str, Session] = {}
        self.origins: dict[str, Origin] = {}
        self.trading: dict[str, list[Session]] = {}  # by firm
        self.copying: dict[str, list[Session]] = {}  # by the firm that they copy
        self._digests = {settings.comp_id: _digest(settings) for settings in filed}
        # A removed session's numbers stay, so that one added under its name never meets its stored messages.
        self._numbers = host.journal.kept(session.TABLE, Numbers)

        wanted = {settings.comp_id: (settings, Origin.FILE) for settings in filed}
        for comp_id, entry in host.journal.kept(TABLE, _Entry).items():
            if entry.overrides != self._digests.get(comp_id, ""):
                host.journal.keep(TABLE, comp_id, None)
            elif entry.settings is None:
                del wanted[comp_id]
            else:
                wanted[comp_id] = SessionSettings.model_validate_json(entry.settings), entry.origin
        armed = host.journal.kept(faults.TABLE, list[str])
        for comp_id, (settings, origin) in wanted.items():
            self._open(settings, origin, armed.get(comp_id, []))
        self._index()

    def find(self, comp_id: str) -> Session:
        if comp_id not in self.sessions:
            raise NotFoundError(f"there is no FIX session {quoted(comp_id)}")
        return self.sessions[comp_id]

    def count(self, origin: Origin) -> int:
        return sum(other is origin for other in self.origins.values())

    def add(self, settings: SessionSettings, origin: Origin) -> Session:
        if settings.comp_id in self.sessions:
            raise CommandError(f"the FIX session {settings.comp_id} already exists")
        added = self._open(settings, origin, [])
        self._keep(settings.comp_id, origin, settings)
        self._index()
        return added

    def change(self, settings: SessionSettings) -> None:
        self.find(settings.comp_id).configure(settings)
        self.origins[settings.comp_id] = Origin.REQUEST
        self._keep(settings.comp_id, Origin.REQUEST, settings)
        self._index()

    def remove(self, comp_id: str) -> None:
        del self.sessions[comp_id], self.origins[comp_id]
        self._keep(comp_id, Origin.REQUEST, None)
        self._index()

    def _open(self, settings: SessionSettings, origin: Origin, armed: list[str]) -> Session:
        host, comp_id = self._host, settings.comp_id
        numbers = self._numbers.setdefault(comp_id, Numbers(FIX42, host.venue.day))
        self.sessions[comp_id] = Session(host, settings, numbers, ArmedFaults(host.journal, comp_id, armed))
        self.origins[comp_id] = origin
        return self.sessions[comp_id]

    def _keep(self, comp_id: str, origin: Origin, settings: SessionSettings | None) -> None:
        digest = self._digests.get(comp_id, "")
        text = settings.model_dump_json(exclude_defaults=True) if settings else None
        self._host.journal.keep(TABLE, comp_id, _Entry(origin, text, digest) if text or digest else None)

    def _index(self) -> None:
        self.trading.clear()
        self.copying.clear()
        for each in self.sessions.values():
            if not each.settings.drop_copy:
                self.trading.setdefault(each.settings.firm, []).append(each)
            for firm in set(each.settings.drop_copy):
                self.copying.setdefault(firm, []).append(each)


def _digest(settings: SessionSettings) -> str:
    # Without the defaults, so that a release that adds a key does not look like an edit of the file.
    return hashlib.sha256(settings.model_dump_json(exclude_defaults=True).encode()).hexdigest()
