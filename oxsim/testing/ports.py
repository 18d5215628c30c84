"""Free loopback ports that stay free until the venue takes them."""

import socket
import sys

LOOPBACK = "127.0.0.1"


class Ports:
    """On Linux a socket that is bound but not listening keeps its port from being handed to anyone else, yet lets
    a server that names the port listen on it. Holding one rules out a race with parallel tests, even across a
    restart. Other systems refuse the second bind, so there the port is let go.
    """

    def __init__(self) -> None:
        self._held: list[socket.socket] = []

    def take(self) -> str:
        """An address, as host:port."""
        holder = socket.socket()
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind((LOOPBACK, 0))
        address = f"{LOOPBACK}:{holder.getsockname()[1]}"
        self._held.append(holder)
        if sys.platform != "linux":
            holder.close()
        return address

    def close(self) -> None:
        while self._held:
            self._held.pop().close()
