"""The FIX port and its open connections."""

import asyncio
import selectors
import socket
from contextlib import suppress
from functools import partial
from ssl import SSLContext

from gateways.addresses import Address
from gateways.fix.connection import Connection
from gateways.fix.host import Cause, Host, log
from gateways.fix.roster import Roster
from gateways.fix.tls import Handover, server_context

_TICK_SECONDS = 0.05
_STOP_SECONDS = 1.0
_ROUNDS_TO_ACCEPT = 6  # of the loop, for a connection that the kernel has completed to reach us
_CLIENT_BUFFER_BYTES = 4 * 1024 * 1024  # Linux's largest send buffer, unless tuned


class Listener:
    def __init__(self, host: Host, roster: Roster) -> None:
        self._host = host
        self._roster = roster
        self._server: asyncio.Server | None = None
        self._ticker: asyncio.TimerHandle | None = None
        self._none_left = asyncio.Event()
        self.connections: set[Connection] = set()
        self._handshakes: set[asyncio.Task[None]] = set()
        self.address = host.settings.listen

    async def start(self) -> None:
        settings = self._host.settings
        context = server_context(settings.tls) if settings.tls else None
        self._server = await asyncio.get_running_loop().create_server(
            lambda: Handover(partial(self._start_tls, context)) if context else self._connection(),
            *settings.listen,
            backlog=1024,
        )
        self.address = Address(settings.listen.host, self._server.sockets[0].getsockname()[1])

    async def stop(self) -> None:
        self._stop_listening()
        for connection in list(self.connections):
            connection.link.log_out(Cause.SHUTDOWN, "The venue is shutting down")
            connection.wake()
        await self._wait_for_clients(_STOP_SECONDS)
        for connection in list(self.connections):
            connection.link.close(Cause.SHUTDOWN, "The venue is shutting down")
        await self._wait_for_clients(_STOP_SECONDS / 10)
        self.abort()

    def abort(self) -> None:
        self._stop_listening()
        for connection in list(self.connections):
            connection.abort()

    async def drain(self) -> None:
        """Wait until each connection is idle, or has handled as much as both kernels could have held for it."""
        for _ in range(_ROUNDS_TO_ACCEPT):
            await asyncio.sleep(0)
        marks = {
            connection: connection.bytes_read
            + connection.socket.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)
            + _CLIENT_BUFFER_BYTES
            for connection in self.connections
            if not connection.link.closed and connection.socket.fileno() >= 0
        }
        was_idle: set[Connection] = set()
        while marks:
            # Idle twice running, since TLS holds decrypted bytes for a round of the loop.
            idle = _idle([connection for connection in marks if not connection.busy])
            marks = {
                connection: mark
                for connection, mark in marks.items()
                if not (connection in idle and connection in was_idle)
                and not connection.link.closed
                and connection.bytes_read - len(connection.link.framer) < mark
            }
            was_idle = idle
            await asyncio.sleep(0)

    def _stop_listening(self) -> None:
        if self._server is not None:
            self._server.close()
            self._server = None
        for handshake in self._handshakes:
            handshake.cancel()

    async def _wait_for_clients(self, seconds: float) -> None:
        if self.connections:
            self._none_left.clear()
            timer = asyncio.get_running_loop().call_later(seconds, self._none_left.set)
            await self._none_left.wait()
            timer.cancel()

    def _connection(self) -> Connection:
        return Connection(self._host, self._roster, self._opened, self._lost)

    def _start_tls(self, context: SSLContext, client: socket.socket, peer: str) -> None:
        if not self._has_room(len(self.connections) + len(self._handshakes), peer):
            client.close()
            return
        handshake = asyncio.create_task(self._shake_hands(context, client))
        self._handshakes.add(handshake)
        handshake.add_done_callback(self._handshakes.discard)

    async def _shake_hands(self, context: SSLContext, client: socket.socket) -> None:
        loop, seconds = asyncio.get_running_loop(), self._host.settings.logon_timeout_seconds
        with suppress(OSError):  # The context logs a handshake that fails.
            await loop.connect_accepted_socket(self._connection, client, ssl=context, ssl_handshake_timeout=seconds)

    def _has_room(self, taken: int, peer: str) -> bool:
        limit = self._host.settings.max_connections
        if taken >= limit:
            why = f"{limit} connections are open, which is the limit (max_connections)"
            log.warning("FIX connection closed", why=why, peer=peer)
        return taken < limit and self._server is not None

    def _opened(self, connection: Connection) -> bool:
        if not self._has_room(len(self.connections), connection.link.peer):
            return False
        self.connections.add(connection)
        if self._ticker is None:
            self._tick()
        return True

    def _lost(self, connection: Connection) -> None:
        self.connections.discard(connection)
        if not self.connections:
            self._none_left.set()
            if self._ticker is not None:
                self._ticker.cancel()
                self._ticker = None

    def _tick(self) -> None:
        self._ticker = asyncio.get_running_loop().call_later(_TICK_SECONDS, self._tick)
        for connection in list(self.connections):
            connection.tick()


def _idle(connections: list[Connection]) -> set[Connection]:
    """Those for which the kernel holds nothing, not even the end of the stream."""
    with selectors.DefaultSelector() as selector:
        for connection in connections:
            if connection.socket.fileno() >= 0:
                selector.register(connection.socket.fileno(), selectors.EVENT_READ, connection)
        readable = {key.data for key, _ in selector.select(0)} if selector.get_map() else set()
    return set(connections) - readable
