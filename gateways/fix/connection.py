"""The asyncio shell round a link.

A connection does one batch of work each time round the loop, and stops reading while it has more. A
flooding client therefore waits in its own socket, and a quiet one is served between its batches.
"""

import asyncio
import socket
from collections.abc import Callable
from typing import cast

from gateways.addresses import Address
from gateways.fix.host import Cause, Host, log
from gateways.fix.link import Link
from gateways.fix.outbox import resend_window
from gateways.fix.roster import Roster

_LINGER_SECONDS = 2.0
# The only sign of a vanished client that asked for no heartbeats.
_KEEPALIVE = {"TCP_KEEPIDLE": 60, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 6}


class Connection(asyncio.Protocol):
    link: Link
    _transport: asyncio.Transport

    def __init__(
        self, host: Host, roster: Roster, opened: Callable[["Connection"], bool], lost: Callable[["Connection"], None]
    ) -> None:
        self._host = host
        self._roster = roster
        self._opened = opened  # says whether there is room for it
        self._lost = lost
        self._loop = asyncio.get_running_loop()
        self._linger: asyncio.TimerHandle | None = None
        self._ended = False  # the client will send no more
        self._paused = False
        self.busy = False  # another batch is scheduled
        self.bytes_read = 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        peer = transport.get_extra_info("peername")
        self.link = Link(self._host, self._roster, self, str(Address(*peer[:2])) if peer else "unknown")
        self.socket: socket.socket = transport.get_extra_info("socket")
        if not self._opened(self):
            self.abort()
            return
        self._transport.set_write_buffer_limits(resend_window(self._host.settings.max_unread_bytes))
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEPALIVE.items():
            if hasattr(socket, name):
                self.socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def data_received(self, data: bytes) -> None:
        if not self.link.closed:
            self.bytes_read += len(data)
            self.link.framer.feed(data)
            if self.busy:
                self._pause(True)
            elif self._host.last_heard is self:
                # While one client does all the talking, there is nobody to wait for and share a commit with.
                self._host.journal.run_turn(self._work)
            else:
                self._host.last_heard = self
                self._work()

    def eof_received(self) -> bool:
        self._ended = True
        if self._linger is not None:
            return False
        if not self.busy:
            self._work()
        return self._transport.can_write_eof()  # stay open for the answers; TLS cannot

    def connection_lost(self, exc: Exception | None) -> None:
        if self._linger is not None:
            self._linger.cancel()
        self._lost(self)
        self.link.close(Cause.CONNECTION_LOST, "The connection was lost without a Logout")

    def resume_writing(self) -> None:
        self.wake()

    def tick(self) -> None:
        self.link.tick()
        if self.link.outbox.waiting or self.link.waiting_logon:
            self.wake()

    def wake(self) -> None:
        if not self.busy and not self.link.closed:
            self.busy = True
            self._loop.call_soon(self._work)

    def abort(self) -> None:
        """Drop the connection, and tell neither the client nor the journal."""
        self.link.closed = True
        self._transport.abort()

    def write(self, data: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(data)

    def unread(self) -> int:
        return 0 if self._transport.is_closing() else self._transport.get_write_buffer_size()

    def close(self) -> None:
        if self._transport.is_closing():
            return
        self._linger = self._loop.call_later(_LINGER_SECONDS, self._transport.abort)
        if self._ended or not self._transport.can_write_eof():
            self._transport.close()
            return
        # Closing a socket with unread input sends a reset, which can overtake the Logout. So end our half and read on.
        self._pause(False)
        try:
            self._transport.write_eof()
        except OSError:
            self._transport.abort()

    def _work(self) -> None:
        self.busy = False
        try:
            more = self.link.work()
        except Exception as error:
            log.exception("FIX connection failed", why=repr(error), peer=self.link.peer)
            self.link.expel(Cause.PROTOCOL_ERROR, "The venue failed on this connection; its log has the cause")
            return
        if more:
            self.wake()
        elif self._ended:
            self.link.close(Cause.CONNECTION_LOST, "The client closed the connection without a Logout")
        if self._paused or more or self.link.waiting_logon:
            self._pause((more and self.link.behind) or self.link.waiting_logon is not None)

    def _pause(self, paused: bool) -> None:
        if paused != self._paused and not self._ended and not self._transport.is_closing():
            self._paused = paused
            if paused:
                self._transport.pause_reading()
            else:
                self._transport.resume_reading()
