"""A blocking socket that carries FIX messages."""

import socket
import ssl
import time

from oxsim.client.errors import DisconnectedError
from oxsim.client.message import Message, Reader


class Connection:
    def __init__(self, address: str, timeout: float, tls: ssl.SSLContext | None = None) -> None:
        host, _, port = address.rpartition(":")
        if not (host and port.isascii() and port.isdigit() and int(port) < 65536):
            raise ValueError(f"{address[:80]!r} is not an address: write host:port, such as 127.0.0.1:9878")
        host = host.strip("[]")
        self._timeout = timeout
        self._reader = Reader()
        self._hint = (
            "" if tls else " without a word, as it does if the port needs TLS or has no room"
        )  # until it speaks
        try:
            self._socket = socket.create_connection((host, int(port)), timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if tls:
                self._socket = tls.wrap_socket(self._socket, server_hostname=host)
        except OSError as error:
            raise DisconnectedError(f"cannot connect to {address}: {error.strerror or error}") from error

    def write(self, data: bytes) -> None:
        self._socket.settimeout(self._timeout)
        self._socket.sendall(data)

    def read(self, timeout: float) -> Message | bytes | None:
        """A message, the bytes of a garbled one, or None at the timeout. The end of the stream is an OSError."""
        deadline = time.monotonic() + timeout
        while (message := self._reader.next()) is None:
            self._socket.settimeout(max(deadline - time.monotonic(), 0.0001))
            try:
                data = self._socket.recv(16384)
            except TimeoutError:
                return None
            except ConnectionResetError:
                data = b""
            if not data:
                raise ConnectionError(f"the venue closed the connection{self._hint}")
            self._hint = ""
            self._reader.feed(data)
        return message

    def close(self) -> None:
        self._socket.close()
