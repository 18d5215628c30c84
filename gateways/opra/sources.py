"""Where a receiver's blocks come from: a UDP destination, or one line of the feed over TCP."""

import re
import socket
from typing import NamedTuple

from gateways.addresses import Address
from gateways.opra import network
from gateways.opra.connections import LONGEST_REQUEST
from gateways.opra.decoding import MalformedBlockError, block_size
from gateways.opra.layout import VERSION
from gateways.opra.settings import MOST_LINES

CONNECT_SECONDS = 5
_LARGEST_READ = 65_535
_GRANTED = re.compile(r"OK [0-9]+ OF ([0-9]{1,2})")


class Packet(NamedTuple):
    origin: Address
    destination: Address
    payload: bytes


def printable(raw: bytes | bytearray) -> str:
    """A peer's text, made safe for a terminal."""
    return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in raw.strip()[:LONGEST_REQUEST])


class UdpSource:
    def __init__(self, line: int, stream: str, destination: Address, interface: str) -> None:
        self.line, self.stream = line, stream
        self.socket = network.join(destination, interface)
        self.destination = Address(socket.gethostbyname(destination.host), destination.port)

    def read(self) -> list[Packet]:
        """One datagram at most, so that streams are read in step."""
        try:
            payload, origin = self.socket.recvfrom(_LARGEST_READ)
        except BlockingIOError:
            return []
        return [Packet(Address(*origin), self.destination, payload)]


class TcpSource:
    stream = "tcp"

    def __init__(self, line: int, address: Address) -> None:
        self.line = line
        self._address = address
        self._unread = bytearray()
        # A capture shows its blocks as datagrams, on a port for each line.
        self._as_if = Address("127.0.0.1", 45000 + line)
        try:
            self.socket = socket.create_connection(address, CONNECT_SECONDS)
        except (OSError, UnicodeError) as error:
            raise OSError(f"cannot connect to the feed at {address}: {network.cause(error)}") from None
        try:
            self.lines = self._ask()
        except OSError:
            self.socket.close()
            raise

    def read(self) -> list[Packet]:
        self._unread += self._receive(_LARGEST_READ)
        packets = []
        while len(self._unread) >= 3 and len(self._unread) >= (size := self._size(self._unread)):
            packets.append(Packet(self._as_if, self._as_if, bytes(self._unread[:size])))
            del self._unread[:size]
        return packets

    def _ask(self) -> int:
        """Ask for the line and return how many there are. It reads no byte past the answer."""
        self.socket.sendall(b"LINE %d\n" % self.line)
        while (answer := self._exactly(1))[0] == VERSION:  # a block of some line, from before the request
            self._exactly(self._size(answer + self._exactly(2)) - 3)
        while not answer.endswith(b"\n") and len(answer) < LONGEST_REQUEST:
            answer += self._exactly(1)
        granted = _GRANTED.fullmatch(printable(answer))
        if granted is None or int(granted[1]) > MOST_LINES:
            raise OSError(f"{self._address} did not grant line {self.line} of a feed: {printable(answer)}")
        return int(granted[1])

    def _size(self, start: bytes | bytearray) -> int:
        try:
            return block_size(start)
        except MalformedBlockError as error:
            raise OSError(f"{self._address} sent something that is not a block: {error}") from None

    def _exactly(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            data += self._receive(count - len(data))
        return data

    def _receive(self, most: int) -> bytes:
        try:
            data = self.socket.recv(most)
        except OSError as error:
            raise OSError(f"cannot read the feed at {self._address}: {network.cause(error)}") from None
        if not data:
            raise OSError(f"the feed at {self._address} closed the connection")
        return data
