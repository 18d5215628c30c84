"""What crosses one session's wire during a case. Verdicts rest on this alone."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress

from gateways.fix.codec import quoted, whole_number
from gateways.fix.diagnosis import decode
from gateways.fix.dialect import dialect
from gateways.fix.dictionary import FIX44
from gateways.ports import Way, Wire

MOST_MESSAGES = 10_000
MOST_BYTES = 8 * 1024 * 1024
_LONGEST_TEXT = 400


class CaseFailedError(Exception):
    """Its text says what was expected and what came."""


class Seen:
    """A message, and its place in the transcript."""

    def __init__(self, index: int, wire: Wire) -> None:
        self.index, self.wire, self.number = index, wire, wire.number
        self.pairs = [(field.tag, field.value) for field in decode(wire.raw)]
        self.values = dict(reversed(self.pairs))
        self.type = self.values.get(35, "")
        self.from_client = wire.way is Way.RECEIVED
        self.from_venue = wire.way in (Way.SENT, Way.HELD)  # for the first time
        self.repeated = self.values.get(43) == "Y"

    def __str__(self) -> str:
        return f"{dialect(FIX44).message_name(self.type) or 'message'} {self.number}"

    @property
    def text(self) -> str:
        return ascii(self.values.get(58, "no reason was given")[:_LONGEST_TEXT])[1:-1]

    def whole(self, tag: int) -> int:
        return whole_number(self.values.get(tag, "")) or 0

    def show(self, tag: int) -> str:
        return quoted(self.values[tag]) if tag in self.values else "none"


class Transcript:
    def __init__(self) -> None:
        self.wires: list[Wire] = []
        self.seen: list[Seen] = []
        self._bytes = 0
        self._news = asyncio.Event()

    @property
    def full(self) -> bool:
        return len(self.wires) >= MOST_MESSAGES or self._bytes >= MOST_BYTES

    def add(self, wire: Wire) -> None:
        """Called from the gateway, so it does as little as it can."""
        if not self.full:
            self.wires.append(wire)
            self._bytes += len(wire.raw)
        self.wake()

    def wake(self) -> None:
        self._news.set()

    async def wait(self, seconds: float | None = None) -> None:
        self._news.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._news.wait()

    def fresh(self) -> Iterator[Seen]:
        """The messages that have not been read yet."""
        if self.full:
            limits = f"{MOST_MESSAGES} messages or {MOST_BYTES // 1024**2} MiB"
            raise CaseFailedError(f"Expected a quiet session, but it reached the limit of {limits} for one case")
        while len(self.seen) < len(self.wires):
            self.seen.append(Seen(len(self.seen), self.wires[len(self.seen)]))
            yield self.seen[-1]
