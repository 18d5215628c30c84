"""Retransmission: a request comes over TCP, and the messages go out again on the line's replay destinations.

The request's form is oxsim's own. It is one line to a connection, `user password OPRA line first last`,
answered by `OK first last` with the numbers that will be sent, or by `ERROR` and the cause.
"""

import asyncio
import hmac
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gateways.opra.connections import Connection, Service, whole_number
from gateways.opra.lines import Line
from gateways.opra.settings import RetransmissionSettings

SYSTEM = "OPRA"
TICK_SECONDS = 0.01
REQUEST_SECONDS = 10


class _Job(NamedTuple):
    line: Line
    restarts: int
    blocks: Iterator[tuple[bytes, int]]


class Replayer:
    """Serves accepted requests in order, at a limited rate. It does no I/O and reads no clock."""

    def __init__(self, settings: RetransmissionSettings, transmit: Callable[[int, bytes], None]) -> None:
        self.waiting: deque[_Job] = deque()
        self.messages_sent = 0
        self._settings = settings
        self._transmit = transmit
        self._allowance = 0.0  # negative after a block that overdrew it

    def accept(self, line: Line, first: int, last: int) -> tuple[int, int]:
        """Queue as much of a range as the line still holds. A refusal is a ValueError."""
        settings, held = self._settings, line.replayable()
        if first > last:
            raise ValueError("the first number is above the last")
        if last - first >= settings.max_request:
            raise ValueError(f"one request may ask for at most {settings.max_request} messages")
        if len(self.waiting) >= settings.max_waiting:
            raise ValueError(f"the limit of {settings.max_waiting} waiting requests is reached")
        first, last = max(first, held.start), min(last, held.stop - 1)
        if first > last:
            holds = f"only {held[0]} to {held[-1]}" if held else "no messages"
            raise ValueError(f"line {line.number} holds {holds}")
        self.waiting.append(_Job(line, line.restarts, line.replay(first, last)))
        return first, last

    def release(self, seconds: float) -> None:
        """Send what the rate allows for this much time."""
        self._allowance = min(self._allowance, 0) + self._settings.rate * seconds
        while self.waiting and self._allowance > 0:
            line, restarts, blocks = self.waiting[0]
            # After a reset, old messages would pass for the new ones that have their numbers.
            block, count = next(blocks, (b"", 0)) if restarts == line.restarts else (b"", 0)
            if count:
                self._transmit(line.number, block)
                self._allowance -= count
                self.messages_sent += count
            else:
                self.waiting.popleft()


class RetransmissionService(Service):
    def __init__(
        self, settings: RetransmissionSettings, lines: Sequence[Line], transmit: Callable[[int, bytes], None]
    ) -> None:
        super().__init__("feed retransmission", settings.listen, settings.max_connections)
        self.replayer = Replayer(settings, transmit)
        self._credentials = f"{settings.user} {settings.password}".encode()
        self._lines = lines
        self._timer: asyncio.TimerHandle | None = None

    def close(self) -> None:
        super().close()
        if self._timer is not None:
            self._timer.cancel()

    def connected(self, connection: Connection) -> None:
        late = f"ERROR no request came within {REQUEST_SECONDS} seconds"
        connection.deadline = asyncio.get_running_loop().call_later(REQUEST_SECONDS, connection.finish, late)

    def answer(self, connection: Connection, words: list[str]) -> None:
        try:
            first, last = self.replayer.accept(*self._read(words))
        except ValueError as refusal:
            connection.refuse(str(refusal))
        else:
            connection.finish(f"OK {first} {last}")
            if self._timer is None:
                self._pace()

    def _read(self, words: list[str]) -> tuple[Line, int, int]:
        numbers = [number for word in words[3:] if (number := whole_number(word)) is not None]
        if len(words) != 6 or len(numbers) != 3 or words[2] != SYSTEM:
            raise ValueError(f"a request is: user password {SYSTEM} line first last")
        if not hmac.compare_digest(" ".join(words[:2]).encode(), self._credentials):
            raise ValueError("the user or the password is wrong")
        line, first, last = numbers
        if not 1 <= line <= len(self._lines):
            raise ValueError(f"the lines are 1 to {len(self._lines)}")
        return self._lines[line - 1], first, last

    def _pace(self) -> None:
        # The timer outlasts the last send by a tick, so that a string of small requests is paced too.
        busy = bool(self.replayer.waiting)
        self._timer = asyncio.get_running_loop().call_later(TICK_SECONDS, self._pace) if busy else None
        self.replayer.release(TICK_SECONDS)
