"""The answer to one ResendRequest, read from the journal a slice at a time.

Application messages and Rejects go again as possible duplicates. One gap fill stands for each run of other
session messages and of messages that are no longer stored.
"""

from collections import deque

from gateways.fix.dialect import SESSION
from gateways.fix.session import Session
from gateways.ports import Way, Wire

SLICE = 200
# Across numbers with nothing stored, slices widen, so that a long hole takes few reads.
_WIDEST_SLICE = 6400
_NOT_RESENT = frozenset(f"35={msg_type}".encode() for msg_type in SESSION if msg_type != "3")


class Resend:
    def __init__(self, session: Session, first: int, last: int) -> None:
        self._session = session
        self._last = last
        self._next_to_read = first
        self._next_to_cover = first
        self._span = SLICE
        self._read: deque[Wire] = deque()

    @property
    def done(self) -> bool:
        return self._next_to_cover > self._last

    def take(self, byte_budget: int) -> list[bytes]:
        """The next messages: at most one slice, ending once the budget is spent."""
        session = self._session
        if not self._read:
            self._read_slice()
        messages = []
        while self._read and byte_budget > 0:
            wire = self._read.popleft()
            msg_type = wire.raw.split(b"\x01", 3)[2]
            if msg_type in _NOT_RESENT:
                continue
            if wire.number > self._next_to_cover:
                messages.append(session.gap_fill(self._next_to_cover, wire.number))
            messages.append(session.duplicate(wire.number, wire.raw))
            if wire.way is Way.HELD and msg_type != b"35=3":
                session.delivered(wire.number)
            self._next_to_cover = wire.number + 1
            byte_budget -= len(wire.raw)
        if not self._read and self._next_to_read > self._last and not self.done:
            messages.append(session.gap_fill(self._next_to_cover, self._last + 1))
            self._next_to_cover = self._last + 1
        session.host.counters.resent += len(messages)
        return messages

    def _read_slice(self) -> None:
        session, first = self._session, self._next_to_read
        last = min(first + self._span - 1, self._last)
        self._read.extend(session.host.journal.sent(session.comp_id, session.numbers.epoch, first, last))
        self._next_to_read = last + 1
        self._span = SLICE if self._read else min(self._span * 2, _WIDEST_SLICE)
