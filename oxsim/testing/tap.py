"""Collects a venue's feed from a unicast loopback port."""

import selectors
import socket
import threading
from contextlib import suppress

from gateways.opra.decoding import decode
from gateways.opra.messages import Block
from oxsim.testing.ports import LOOPBACK


class FeedTap:
    """A thread empties the socket as datagrams come, since the kernel drops what a busy test leaves unread."""

    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 * 1024 * 1024)
        self._socket.bind((LOOPBACK, 0))
        self._socket.setblocking(False)
        self.address = f"{LOOPBACK}:{self._socket.getsockname()[1]}"
        self._datagrams: list[bytes] = []
        self._blocks: list[Block] = []
        self._lock = threading.Lock()
        self._alarm, self._bell = socket.socketpair()
        self._thread = threading.Thread(target=self._collect, name="oxsim feed", daemon=True)
        self._thread.start()

    def blocks(self) -> list[Block]:
        """All that has been sent so far."""
        self._drain()
        self._blocks += map(decode, self._datagrams[len(self._blocks) :])
        return list(self._blocks)

    def close(self) -> None:
        self._bell.close()
        self._thread.join()
        self._drain()
        self._socket.close()
        self._alarm.close()

    def _collect(self) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self._socket, selectors.EVENT_READ)
            selector.register(self._alarm, selectors.EVENT_READ)
            while all(key.fileobj is self._socket for key, _ in selector.select()):
                self._drain()

    def _drain(self) -> None:
        with self._lock, suppress(BlockingIOError):
            while self._socket.fileno() >= 0:
                self._datagrams.append(self._socket.recv(65536))
