"""The feed over TCP, for readers that multicast cannot reach.

A reader that says nothing gets the blocks of every line, back to back. Blocks do not name their
line, so one that wants to follow sequence numbers sends `LINE n`. The answer, `OK n OF total`,
falls between two blocks, and from there on it gets that line alone, retransmissions included.
"""

import structlog

from gateways.addresses import Address
from gateways.opra.connections import Connection, Service, whole_number
from gateways.opra.settings import FeedSettings

log = structlog.get_logger()


class TcpFeed(Service):
    def __init__(self, address: Address, settings: FeedSettings) -> None:
        super().__init__("the feed over TCP", address, settings.max_tcp_readers)
        self._lines = len(settings.lines)
        self._most_unread = settings.max_tcp_unread

    def answer(self, connection: Connection, words: list[str]) -> None:
        line = whole_number(words[1]) if len(words) == 2 and words[0].upper() == "LINE" else None
        if line is None or not 1 <= line <= self._lines:
            connection.refuse(f"send LINE and a number from 1 to {self._lines}, or nothing for all lines")
        else:
            connection.line = line
            connection.say(f"OK {line} OF {self._lines}")

    def send(self, line: int, block: bytes) -> None:
        if self.connections:
            self._write([reader for reader in self.connections if reader.line in (None, line)], block)

    def replay(self, line: int, block: bytes) -> None:
        self._write([reader for reader in self.connections if reader.line == line], block)

    def _write(self, readers: list[Connection], block: bytes) -> None:
        for reader in readers:
            transport = reader.transport
            if transport.is_closing():
                continue
            transport.write(block)
            if transport.get_write_buffer_size() > self._most_unread:
                why = f"it left more than {self._most_unread} bytes unread (feed.max_tcp_unread)"
                log.warning("feed reader dropped", why=why, peer=reader.peer)
                reader.drop()
