"""The feed's sockets: choosing an interface, sending to a destination, and joining one.

These are plain non-blocking sockets, so they behave alike under asyncio and uvloop, and a
datagram has left when `send` returns.
"""

import asyncio
import os
import socket
import struct
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address

import structlog

from gateways.addresses import Address

log = structlog.get_logger()

_BUFFER = 8 * 1024 * 1024  # a wish: the system grants up to its own limit
_LOOKUP_SECONDS = 2
_SIOCGIFADDR = 0x8915
_IP_MULTICAST_ALL = 49


def cause(error: Exception) -> str:
    """The system's words for an error, which each event loop wraps in its own."""
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno)
    return getattr(error, "strerror", None) or str(error) or "timed out"


def _literal(host: str) -> IPv4Address | None:
    try:
        return IPv4Address(host)
    except ValueError:
        return None


def interface_address(interface: str) -> str:
    """The local IPv4 address that an address, an interface name or a host name stands for."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            if sys.platform == "linux" and interface in (name for _, name in socket.if_nameindex()):
                import fcntl

                reply = fcntl.ioctl(probe, _SIOCGIFADDR, struct.pack("40s", interface.encode()))
                address = socket.inet_ntoa(reply[20:24])
            else:
                address = socket.gethostbyname(interface)
            probe.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(address))
        except (OSError, ValueError, TypeError) as error:
            raise OSError(
                f"the feed cannot use interface {interface!r}: {cause(error)}. "
                "Give an IPv4 address or an interface name of this machine"
            ) from None
    return address


async def serve(address: Address, protocol: Callable[[], asyncio.Protocol], purpose: str) -> asyncio.Server:
    try:
        return await asyncio.get_running_loop().create_server(protocol, address.host, address.port)
    except (OSError, UnicodeError) as error:
        raise OSError(f"cannot listen on {address} for {purpose}: {cause(error)}") from None


class Sender:
    """Datagrams to one destination. A failure is counted, and logged the first time that it has its cause.

    Each has a socket of its own, so that one that is backed up does not hold up the others.
    """

    def __init__(self, destination: Address) -> None:
        self.destination = destination
        self.failures = 0
        self.is_named = _literal(destination.host) is None
        self._target = None if self.is_named else (destination.host, destination.port)
        self._socket: socket.socket | None = None
        self._causes: set[str] = set()

    def open(self, interface: str, ttl: int) -> None:
        self._socket = sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        sock.setblocking(False)
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
        _widen(sock, socket.SO_SNDBUF)

    async def look_up(self) -> None:
        """A container may start after the venue, or come back at another address; so this is repeated."""
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_LOOKUP_SECONDS):
                host = await loop.run_in_executor(None, socket.gethostbyname, self.destination.host)
        except (OSError, UnicodeError) as error:
            self._complain(f"its name cannot be resolved ({cause(error)}); it will be tried again")
        else:
            self._target = (host, self.destination.port)

    def send(self, block: bytes) -> None:
        if self._socket is None or self._target is None:
            self.failures += 1
            return
        try:
            self._socket.sendto(block, self._target)
        except OSError as error:
            self.failures += 1
            self._complain(cause(error))

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    def _complain(self, why: str) -> None:
        if why not in self._causes:
            self._causes.add(why)
            log.warning("feed socket failing", why=f"cannot send to {self.destination}: {why}")


def join(destination: Address, interface: str) -> socket.socket:
    """A socket that receives what is sent to this destination and nothing else."""
    with ExitStack() as on_failure:
        sock = on_failure.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        sock.setblocking(False)
        _widen(sock, socket.SO_RCVBUF)
        try:
            host = socket.gethostbyname(destination.host)
            if IPv4Address(host).is_multicast:
                _join_group(sock, host, destination.port, interface)
            else:
                sock.bind((host, destination.port))
        except (OSError, UnicodeError) as error:
            raise OSError(f"cannot listen on {destination}: {cause(error)}") from None
        on_failure.pop_all()
    return sock


def _join_group(sock: socket.socket, group: str, port: int, interface: str) -> None:
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    if sys.platform == "linux":  # or else it hears the group on every interface where any process has joined
        sock.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
    # Bound to the wildcard, a socket would hear other groups on its port. Windows filters, and refuses this bind.
    sock.bind(("" if sys.platform == "win32" else group, port))
    sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(group) + socket.inet_aton(interface))


def _widen(sock: socket.socket, buffer: int) -> None:
    with suppress(OSError):  # BSD refuses where Linux grants less
        sock.setsockopt(socket.SOL_SOCKET, buffer, _BUFFER)
