"""A feed on a fake venue, sending to sockets on loopback."""

import asyncio
import socket
from contextlib import asynccontextmanager
from decimal import Decimal

from exchange.commands import TwoSided
from exchange.events import Condition, Printed, Quoted, TradeKind
from exchange.instruments import OUR_MARKET
from exchange.prices import parse_price
from gateways.opra.decoding import decode
from gateways.opra.feed import Feed
from gateways.opra.settings import FeedSettings

CALL = "XYZ271217C00050000"  # on line 2 of 2
OTHER = "ABC271217P00012500"  # on line 1 of 2
PARTICIPANTS = {"XCBO": "C", "XISX": "I"}
MORNING = 1_799_074_800_000_000_123  # 2027-01-04 10:00 in New York


class FakeVenue:
    """It is its own journal, and its turns end when the test says so."""

    def __init__(self):
        self.journal = self
        self.time = MORNING
        self.listeners, self.speakers, self.events, self.records = [], [], [], {}

    def now(self):
        return self.time

    def listen_committed(self, listener):
        self.listeners.append(listener)

    def keep(self, table, key, record):
        self.records.setdefault(table, {})[key] = record

    def kept(self, table, kind):
        return self.records.get(table, {})

    def after_commit(self, speak):
        self.speakers.append(speak)

    def emit(self, *events):
        self.events += events

    def commit(self):
        speakers, self.speakers, events, self.events = self.speakers, [], self.events, []
        for speak in speakers:
            speak()
        for listener in self.listeners:
            listener(events)

    def turn(self, *events):
        self.emit(*events)
        self.commit()


class Inbox:
    def __init__(self, sock=None):
        if sock is None:
            sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
            sock.bind(("127.0.0.1", 0))
            sock.setblocking(False)
        self.socket = sock
        self.address = "{}:{}".format(*sock.getsockname())

    def __del__(self):
        self.socket.close()

    def raw(self):
        datagrams = []
        try:
            while True:
                datagrams.append(self.socket.recv(2000))
        except BlockingIOError:
            return datagrams

    def blocks(self):
        return [decode(raw) for raw in self.raw()]

    def numbers(self):
        return [block.sequence for block in self.blocks()]

    def messages(self):
        return [message for block in self.blocks() for message in block.messages]

    def types(self):
        return [(message.category + message.kind).strip() for message in self.messages()]

    async def next(self):
        return decode(await soon(asyncio.get_running_loop().sock_recv(self.socket, 2000)))


def soon(awaitable):
    return asyncio.wait_for(awaitable, 10)


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        sock.bind(("127.0.0.1", 0))
        return sock.getsockname()[1]


@asynccontextmanager
async def running(venue, *lines, quotes=(), **settings):
    """Each line is an Inbox, or the keys of its table."""
    tables = [{"a": line.address} if isinstance(line, Inbox) else line for line in lines]
    feed = Feed(venue, FeedSettings(lines=tables, **{"heartbeat_seconds": 10} | settings), PARTICIPANTS)
    await feed.start(quotes)
    venue.commit()
    try:
        yield feed
    finally:
        await feed.stop()


@asynccontextmanager
async def connected(address):
    host, port = address.split(":")
    reader, writer = await asyncio.open_connection(host, int(port))
    try:
        yield reader, writer
    finally:
        writer.close()


def _lot(text):
    size, price = text.split("@")
    return parse_price(price), int(size)


def quoted(bid="0@0", ask="0@0", market=OUR_MARKET, on=CALL, condition=Condition.FIRM):
    return Quoted(on, market, TwoSided(*_lot(bid), *_lot(ask)), condition)


def printed(qty=1, price="2.10", market=OUR_MARKET, on=CALL, kind=TradeKind.ELECTRONIC, trade=0):
    return Printed(on, market, qty, parse_price(price), kind, trade)


def dollars(amount):
    return Decimal(amount) / 10_000
