"""What the feed's two TCP services share: a limited number of connections that each send one line of text."""

import asyncio
from abc import ABC, abstractmethod
from typing import cast

import structlog

from gateways.addresses import Address
from gateways.opra import network

log = structlog.get_logger()

LONGEST_REQUEST = 256


class Service(ABC):
    def __init__(self, purpose: str, address: Address, most: int) -> None:
        self.purpose = purpose
        self.address = address  # with the real port, once started
        self.connections: set[Connection] = set()
        self._most = most
        self._warned = False
        self._server: asyncio.Server | None = None

    async def start(self) -> None:
        self._server = await network.serve(self.address, lambda: Connection(self), self.purpose)
        self.address = self.address._replace(port=self._server.sockets[0].getsockname()[1])

    def close(self) -> None:
        """Drop every connection. What the system has already taken still arrives."""
        if self._server is not None:
            self._server.close()
            self._server = None
        for connection in list(self.connections):
            connection.drop()

    def admit(self, connection: "Connection") -> None:
        if len(self.connections) < self._most:
            self._warned = False
            self.connections.add(connection)
            self.connected(connection)
            return
        why = f"the limit of {self._most} connections for {self.purpose} is reached"
        if not self._warned:
            self._warned = True
            log.warning("feed connection refused", why=why, peer=connection.peer)
        connection.finish(f"ERROR {why}")

    def connected(self, connection: "Connection") -> None:  # noqa: B027 - a service need not greet
        """A connection was admitted."""

    @abstractmethod
    def answer(self, connection: "Connection", words: list[str]) -> None:
        """Act on a line that a connection sent."""


class Connection(asyncio.Protocol):
    transport: asyncio.Transport

    def __init__(self, service: Service) -> None:
        self.peer = ""
        self.line: int | None = None  # the one line that a reader asked for
        self.deadline: asyncio.TimerHandle | None = None
        self._service = service
        self._request: bytes | None = b""  # None once it is complete

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        peer = transport.get_extra_info("peername")
        self.peer = str(Address(*peer[:2])) if peer else ""
        self._service.admit(self)

    def data_received(self, data: bytes) -> None:
        if self._request is None or self.transport.is_closing():
            return
        request, ended, _ = (self._request + data[: LONGEST_REQUEST + 1]).partition(b"\n")
        if len(request) > LONGEST_REQUEST:
            self.refuse(f"a request is one line of at most {LONGEST_REQUEST} bytes")
        elif ended:
            self._request = None
            self._service.answer(self, request.decode("ascii", "replace").split())
        else:
            self._request = request

    def eof_received(self) -> bool:
        """A reader such as netcat may close its own side and go on reading."""
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        self._service.connections.discard(self)
        if self.deadline is not None:
            self.deadline.cancel()

    def say(self, text: str) -> None:
        if not self.transport.is_closing():
            self.transport.write(text.encode("ascii") + b"\n")

    def finish(self, text: str) -> None:
        self.say(text)
        self.transport.close()

    def refuse(self, why: str) -> None:
        log.warning("feed request refused", why=why, peer=self.peer)
        self.finish(f"ERROR {why}")

    def drop(self) -> None:
        self._service.connections.discard(self)
        self.transport.abort()


def whole_number(word: str) -> int | None:
    return int(word) if word.isascii() and word.isdigit() else None
