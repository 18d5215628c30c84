import asyncio
import socket

import pytest
from structlog.testing import capture_logs

from gateways.addresses import Address
from gateways.opra.sources import TcpSource
from tests.gateways.opra.rig import OTHER, Inbox, connected, printed, running, soon

ANY_PORT = "127.0.0.1:0"


async def readers_connected(feed, count):
    async with asyncio.timeout(10):
        while feed.status().tcp_readers != count:
            await asyncio.sleep(0)


async def test_a_silent_reader_gets_every_line_and_one_that_asks_gets_its_own(venue):
    one, two = Inbox(), Inbox()
    async with (
        running(venue, one, two, tcp=ANY_PORT) as feed,
        connected(feed.status().tcp) as (silent, half_closed),
        connected(feed.status().tcp) as (choosy, request),
    ):
        half_closed.write_eof()
        request.write(b"line 2\r\n")
        assert await soon(choosy.readline()) == b"OK 2 OF 2\n"

        venue.turn(printed(), printed(on=OTHER))

        first, second = one.raw()[1], two.raw()[1]
        assert await soon(silent.readexactly(128)) == first + second
        assert await soon(choosy.readexactly(64)) == second


async def test_our_reader_skips_blocks_from_before_its_request_and_joins_split_ones(feed, venue, inbox):
    venue.turn(printed(1))
    venue.turn(printed(2))
    early, block = inbox.raw()
    with socket.create_server(("127.0.0.1", 0)) as server:
        opening = asyncio.create_task(asyncio.to_thread(TcpSource, 2, Address(*server.getsockname())))
        peer, _ = await asyncio.to_thread(server.accept)
        peer.sendall(early + b"OK 2 OF 3\n" + block[:30])
        source = await opening
        with peer, source.socket:
            assert (source.lines, source.read()) == (3, [])

            peer.sendall(block[30:])

            assert [packet.payload for packet in source.read()] == [block]


@pytest.mark.parametrize(
    ("request_", "cause"),
    [(b"LINE 2\n", b"from 1 to 1"), (b"\xff\xfe\n", b"send LINE"), (b"x" * 300, b"at most 256 bytes")],
    ids=["no such line", "binary", "too long"],
)
async def test_a_bad_request_is_answered_and_closed(venue, inbox, request_, cause):
    async with running(venue, inbox, tcp=ANY_PORT) as feed, connected(feed.status().tcp) as (reader, writer):
        writer.write(request_)

        answer = await soon(reader.read())

    assert answer.startswith(b"ERROR ") and cause in answer


async def test_a_reader_past_the_limit_is_told_so(venue, inbox):
    async with (
        running(venue, inbox, tcp=ANY_PORT, max_tcp_readers=1) as feed,
        connected(feed.status().tcp),
        connected(feed.status().tcp) as (second, _),
    ):
        assert b"limit of 1 connections" in await soon(second.read())
        assert feed.status().tcp_readers == 1


async def test_a_stalled_reader_is_dropped_and_the_feed_goes_on(venue, inbox):
    async with running(venue, inbox, tcp=ANY_PORT, max_tcp_unread=10_000) as feed:
        with socket.create_connection(Address.parse(feed.status().tcp)), capture_logs() as logs:
            await readers_connected(feed, 1)
            trades = [printed()] * 5000
            for _ in range(100):  # 21 MB at most: more than the system's buffers hold
                if feed.status().tcp_readers:
                    venue.turn(*trades)

        assert [entry["why"] for entry in logs] == ["it left more than 10000 bytes unread (feed.max_tcp_unread)"]
        inbox.raw()
        venue.turn(printed())
        assert inbox.types() == ["aI"]
