"""A FIX session: its sequence numbers and what it sends. It outlives connections and restarts.

Every message takes its number and enters the journal here, whether or not the client is connected.
"""

from datetime import date
from typing import TYPE_CHECKING

from msgspec import Struct

from gateways.fix.codec import TRAILERS, frame
from gateways.fix.dialect import SESSION, dialect
from gateways.fix.dictionary import Dictionary, stock
from gateways.fix.faults import ArmedFaults, FaultKind
from gateways.fix.host import Disconnection, Host, log
from gateways.fix.settings import SessionSettings
from gateways.fix.timestamps import Stamper
from gateways.ports import Way, Wire

if TYPE_CHECKING:
    from gateways.fix.link import Link
    from gateways.fix.outbox import Outbox

TABLE = "fix_numbers"
_SENT = Way.SENT  # looking a member up on its enum is slow


class Numbers(Struct, gc=False, array_like=True):
    """What a session stores in every turn that it takes part in."""

    version: str
    restarted_on: date  # a trading day
    next_in: int = 1
    next_out: int = 1
    epoch: int = 0
    version_settled: bool = False  # by a Logon
    logged_on: bool = False
    undelivered: int = 0  # application messages that were held and have not been resent
    undelivered_from: int = 0  # none of them has a lower number
    last_disconnection: Disconnection | None = None


class Session:
    dictionary: Dictionary  # follows the settings and the version

    def __init__(self, host: Host, settings: SessionSettings, numbers: Numbers, faults: ArmedFaults) -> None:
        self.host = host
        self.comp_id = settings.comp_id
        self.numbers = numbers
        self.faults = faults
        self.link: Link | None = None
        self.outbox: Outbox | None = None  # None from our Logout on, though the link may last a little longer
        self._comp_ids = f"\x0149={host.comp_id}\x0156={self.comp_id}\x0152="
        self.configure(settings)

    def configure(self, settings: SessionSettings) -> None:
        self.settings = settings
        self._stamper = Stamper(settings.fraction_digits)
        self.adopt(settings.version if settings.version and not self.numbers.version_settled else self.numbers.version)

    @property
    def logged_on(self) -> bool:
        return self.link is not None

    @property
    def next_id(self) -> str:
        return f"{self.comp_id}.{self.numbers.epoch}.{self.numbers.next_out}"

    def send(self, msg_type: str, body: str, header: str = "") -> None:
        host, numbers = self.host, self.numbers
        number, now = numbers.next_out, host.real()
        numbers.next_out = number + 1
        host.journal.keep(TABLE, self.comp_id, numbers)
        host.counters.sent += 1
        raw = frame(
            numbers.version, f"35={msg_type}\x0134={number}{self._comp_ids}{self._stamper.stamp(now)}\x01{header}{body}"
        )
        if self.outbox is None:
            self._hold(msg_type, number, raw)
        elif self.faults.armed and msg_type not in SESSION:
            self._send_with_faults(self.outbox, msg_type, number, raw)
        else:
            host.record(Wire(self.comp_id, numbers.epoch, _SENT, number, now, raw))
            self.outbox.add(raw)

    def unnumbered(self, msg_type: str, number: int, body: str) -> bytes:
        """Make and log a message that reuses a number."""
        head = f"35={msg_type}\x0134={number}{self._comp_ids}{self._stamper.stamp(self.host.real())}\x01"
        raw = frame(self.numbers.version, head + body)
        self.record(Way.RESENT, number, raw)
        return raw

    def duplicate(self, number: int, raw: bytes) -> bytes:
        """One of our messages again, differing only in tags 9, 10, 43, 52 and 122."""
        head, _, rest = raw[: -len(TRAILERS[0])].decode("latin-1").partition("\x0152=")
        msg_type = head.split("\x01")[2].removeprefix("35=")
        return self.unnumbered(msg_type, number, f"43=Y\x01122={rest}")

    def gap_fill(self, number: int, next_number: int) -> bytes:
        now = self._stamper.stamp(self.host.real())
        return self.unnumbered("4", number, f"43=Y\x01122={now}\x01123=Y\x0136={next_number}\x01")

    def record(self, way: Way, number: int, raw: bytes) -> None:
        self.host.record(Wire(self.comp_id, self.numbers.epoch, way, number, self.host.real(), raw))

    def keep(self) -> None:
        self.host.journal.keep(TABLE, self.comp_id, self.numbers)

    def expect(self, number: int) -> None:
        self.numbers.next_in = number
        self.host.journal.keep(TABLE, self.comp_id, self.numbers)

    def delivered(self, number: int) -> None:
        """A held application message has been resent."""
        numbers = self.numbers
        if numbers.undelivered and number >= numbers.undelivered_from:
            numbers.undelivered -= 1
            numbers.undelivered_from = number + 1
            self.keep()

    def adopt(self, version: str) -> None:
        """Change version. Reports stored in the old one cannot be resent in the new."""
        if version != self.numbers.version:
            if self.numbers.undelivered:
                self.restart()
            self.numbers.version = version
            self.keep()
        self.dictionary = (dialect if self.settings.extended_tags else stock)(version)

    def restart(self) -> None:
        self.renumber(1, 1)

    def renumber(self, next_in: int, next_out: int) -> None:
        numbers = self.numbers
        if next_out < numbers.next_out:
            if numbers.undelivered:
                why = f"{numbers.undelivered} stored while the client was away, and never asked for before the reset"
                log.warning("Undelivered FIX messages discarded", why=why, session=self.comp_id)
            numbers.epoch += 1
            numbers.undelivered = 0
        numbers.next_in, numbers.next_out, numbers.restarted_on = next_in, next_out, self.host.venue.day
        self.keep()
        if self.link is not None:
            self.link.forget_recovery()

    def _hold(self, msg_type: str, number: int, raw: bytes) -> None:
        if msg_type not in SESSION:
            if not self.numbers.undelivered:
                self.numbers.undelivered_from = number
            self.numbers.undelivered += 1
        self.record(Way.HELD, number, raw)

    def _send_with_faults(self, outbox: "Outbox", msg_type: str, number: int, raw: bytes) -> None:
        if self.faults.spend(FaultKind.GAP):
            self._hold(msg_type, number, raw)
        elif self.faults.spend(FaultKind.GARBLED):
            self._hold(msg_type, number, raw)
            garbled = raw[: -len(TRAILERS[0])] + TRAILERS[(int(raw[-4:-1]) + 1) % 256]
            self.record(Way.RESENT, number, garbled)
            outbox.add(garbled)
        else:
            if delay := self.faults.spend(FaultKind.DELAY):
                outbox.pause(delay.seconds)
            self.record(Way.SENT, number, raw)
            outbox.add(raw)
            if self.faults.spend(FaultKind.DUPLICATE):
                outbox.add(self.duplicate(number, raw))
