"""A receiver of the feed: it reads its sources, merges each line, and asks again for what is missing.

It blocks in `poll` and needs no event loop.
"""

import selectors
import socket
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

from gateways.addresses import Address
from gateways.opra import network
from gateways.opra.connections import LONGEST_REQUEST
from gateways.opra.decoding import MalformedBlockError, decode
from gateways.opra.merging import Item, Merger, Notice, NoticeKind
from gateways.opra.retransmission import SYSTEM
from gateways.opra.sources import CONNECT_SECONDS, Packet, TcpSource, UdpSource, printable

SILENT_AFTER = 15  # seconds; Line Integrity comes at least every ten
_POLL_SECONDS = 0.05
_MOST_REQUESTS_A_GAP = 10


class Recovery(NamedTuple):
    """A retransmission service, and how to ask it."""

    address: Address
    user: str
    password: str
    max_request: int

    def request(self, line: int, first: int, last: int) -> str:
        """The service's answer, which begins with OK or ERROR."""
        try:
            with socket.create_connection(self.address, CONNECT_SECONDS) as sock, sock.makefile("rb") as answers:
                sock.sendall(f"{self.user} {self.password} {SYSTEM} {line} {first} {last}\n".encode())
                return printable(answers.readline(LONGEST_REQUEST)) or "ERROR it closed the connection"
        except (OSError, UnicodeError) as error:
            return f"ERROR cannot reach {self.address}: {network.cause(error)}"


class Receiver:
    """Add every source, then poll. An OSError names what could not be opened, or what ended."""

    def __init__(self, recovery: Recovery | None = None, clock: Callable[[], float] = time.monotonic) -> None:
        self.capture: Callable[[Packet], None] | None = None  # sees every packet, before the merge
        self._recovery = recovery
        self._clock = clock
        self._selector = selectors.DefaultSelector()
        self._sources: list[UdpSource | TcpSource] = []
        self._joined: dict[Address, int] = {}
        self._mergers: dict[int, Merger] = {}
        self._heard_at: dict[int, float] = {}  # without the lines already reported as silent
        self._ended: OSError | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._selector.close()
        for source in self._sources:
            source.socket.close()

    def join(self, line: int, destinations: Mapping[str, Address], interface: str) -> None:
        """Listen to a line's destinations, by stream name, on the interface with this address."""
        for stream, address in destinations.items():
            if address not in self._joined:
                self._joined[address] = line
                self._add(UdpSource(line, stream, address, interface))
            elif self._joined[address] != line:
                raise OSError(f"lines {self._joined[address]} and {line} share {address}, so their blocks look alike")

    def connect(self, line: int, address: Address) -> int:
        """Read a line over TCP, and return how many lines the feed has."""
        source = TcpSource(line, address)
        self._add(source)
        return source.lines

    def poll(self, timeout: float = _POLL_SECONDS) -> list[Item]:
        items: list[Item] = []
        ready = self._selector.select(0 if self._ended else timeout)
        if self._ended and not ready:  # only now, so that other lines are read to their end
            raise self._ended
        now = self._clock()
        for key, _ in ready:
            items += self._read(key.data, now)
        for merger in self._mergers.values():
            items += merger.tick(now)
        for line in [line for line, heard in self._heard_at.items() if now - heard >= SILENT_AFTER]:
            del self._heard_at[line]
            items.append(Notice(NoticeKind.SILENT, line, detail=f"not even a heartbeat for {SILENT_AFTER} seconds"))
        return items + self._recover(items)

    def _add(self, source: UdpSource | TcpSource) -> None:
        self._sources.append(source)
        self._selector.register(source.socket, selectors.EVENT_READ, source)
        streams = [each.stream for each in self._sources if each.line == source.line]
        self._mergers[source.line] = Merger(source.line, streams, recovers=self._recovery is not None)
        self._heard_at[source.line] = self._clock()

    def _read(self, source: UdpSource | TcpSource, now: float) -> list[Item]:
        try:
            packets = source.read()
        except OSError as error:
            self._ended = error
            self._selector.unregister(source.socket)
            return []
        items: list[Item] = []
        for packet in packets:
            self._heard_at[source.line] = now
            if self.capture:
                self.capture(packet)
            try:
                block = decode(packet.payload)
            except MalformedBlockError as error:
                items.append(Notice(NoticeKind.GARBLED, source.line, detail=f"on stream {source.stream}: {error}"))
            else:
                items += self._mergers[source.line].receive(source.stream, block, now)
        return items

    def _recover(self, items: list[Item]) -> list[Item]:
        """Ask for each new gap, or for the end of a very long one. Return the refusals."""
        refusals: list[Item] = []
        if (recovery := self._recovery) is None:
            return refusals
        for gap in items:
            if isinstance(gap, Notice) and gap.notice is NoticeKind.GAP:
                assert gap.first is not None and gap.last is not None
                for first in range(gap.first, gap.last + 1, recovery.max_request)[-_MOST_REQUESTS_A_GAP:]:
                    last = min(first + recovery.max_request - 1, gap.last)
                    answer = recovery.request(gap.line, first, last)
                    if not answer.startswith("OK "):
                        why = answer.removeprefix("ERROR ")
                        refusals.append(Notice(NoticeKind.REFUSED, gap.line, first, last, why))
        return refusals
