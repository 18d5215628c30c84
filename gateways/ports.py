"""What a gateway may ask of the application that hosts it.

Work happens in turns. Whatever is submitted or written during a turn is committed in one
transaction when the turn ends, and only then may a gateway touch a socket.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from enum import IntEnum
from typing import Protocol, TypeVar

from msgspec import Struct

from exchange.commands import Command
from exchange.events import Event, Phase
from exchange.instruments import Listing
from exchange.orders import Order, Side

Record = TypeVar("Record")

# Called with each command's events and its market time, before `submit` returns.
Listener = Callable[[Sequence[Event], int], None]
# Called with a whole turn's events, once it is committed and the FIX clients have been answered.
# It must change nothing that is stored.
TurnListener = Callable[[Sequence[Event]], None]


class Way(IntEnum):
    RECEIVED = 0
    GARBLED = 1  # received, and ignored
    SENT = 2
    HELD = 3  # numbered and stored but not sent: the client was away, or a fault withheld it
    RESENT = 4  # a resend, a gap fill, or anything else that takes no new number


class Wire(Struct, frozen=True, gc=False, array_like=True):
    """One FIX message in a session's log, with passwords masked."""

    session: str
    epoch: int  # goes up whenever outgoing numbers restart or go back
    way: Way
    number: int  # its MsgSeqNum; 0 if it has none
    time: int  # real time, in nanoseconds
    raw: bytes


class Journal(Protocol):
    def keep(self, table: str, key: str, record: object | None) -> None:
        """Store a msgspec record as it stands when the turn ends; None removes it."""

    def kept(self, table: str, kind: type[Record]) -> dict[str, Record]:
        """Every committed record of a table."""

    def log(self, wire: Wire) -> None: ...

    def sent(self, session: str, epoch: int, first: int, last: int) -> list[Wire]:
        """The SENT and HELD messages numbered first to last, this turn's included; pruned ones are missing."""

    def claim(self, session: str, client_id: str, order_id: str) -> None:
        """Note that a ClOrdID was used today, and for which order ("" for none)."""

    def claimed(self, session: str, client_id: str) -> tuple[str, date] | None:
        """The order and the trading day of a ClOrdID's latest claim."""

    def after_commit(self, speak: Callable[[], None]) -> None:
        """Call `speak` once, when this turn is committed, and never if the write fails. It must change no record."""

    def run_turn(self, work: Callable[[], None]) -> None:
        """Commit as soon as `work` is done, not when the loop has read all that is ready. Never within a command."""


class Venue(Protocol):
    @property
    def journal(self) -> Journal: ...

    @property
    def day(self) -> date:
        """The trading day."""

    def now(self) -> int:
        """Market time."""

    def submit(self, command: Command) -> Sequence[Event]:
        """Run a command and all that follows from it, and tell every listener.

        A listener must not submit. A symbol that is not listed is fine in a member's command,
        which is then refused by an event; an operator's bad command raises CommandError.
        """

    def listen(self, listener: Listener) -> None: ...

    def listen_committed(self, listener: TurnListener) -> None: ...

    def order(self, order_id: str) -> Order | None:
        """An order, open or ended. Read it; never change it."""

    def listings(self) -> Iterable[Listing]: ...

    def phase(self, symbol: str) -> Phase | None:
        """None if no such class is listed."""

    def lists(self, instrument: str) -> bool: ...

    def series(self, symbol: str) -> Iterator[str]:
        """The class's unexpired option series."""

    def depth(self, instrument: str, side: Side, levels: int) -> list[tuple[int, int]]:
        """Displayed prices and sizes, best first."""
