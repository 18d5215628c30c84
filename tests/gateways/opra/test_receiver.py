import asyncio
import itertools
import socket

import pytest

from gateways.addresses import Address
from gateways.opra.display import as_text
from gateways.opra.faults import FeedFault
from gateways.opra.merging import Received
from gateways.opra.receiver import Receiver, Recovery
from tests.gateways.opra.rig import free_port, printed, running

SERVICE = {"listen": "127.0.0.1:0"}


def here():
    return Address("127.0.0.1", free_port())


async def heard(receiver, count):
    """Messages as their numbers, notices as their text."""
    items = []
    async with asyncio.timeout(10):
        while len(items) < count:
            items += await asyncio.to_thread(receiver.poll, 0.005)
    return [item.sequence if isinstance(item, Received) else as_text(item) for item in items]


def recovery(feed, password="oxsim"):
    return Recovery(Address.parse(feed.status().retransmission), "oxsim", password, max_request=2)


def lose_2_to_4(feed, venue, *streams):
    venue.turn(printed())
    for stream in streams:
        feed.inject(FeedFault(kind="drop", stream=stream))
    venue.turn(printed(), printed(), printed())
    venue.turn(printed())


FILLED = [1, "-- line 1 gap 2 to 4", 2, 3, 4, "-- line 1 recovered 2 to 4", 5]


async def test_a_gap_on_both_streams_is_filled_by_retransmission(venue):
    line = {"a": here(), "b": here(), "replay_a": here()}
    async with running(venue, line, retransmission=SERVICE | {"max_request": 2}) as feed:
        with Receiver(recovery(feed)) as receiver:
            receiver.join(1, line, "127.0.0.1")
            lose_2_to_4(feed, venue, "a", "b")

            assert await heard(receiver, 7) == FILLED


async def test_a_gap_over_tcp_is_filled_too_and_the_end_of_the_feed_is_an_error(venue, inbox):
    async with running(venue, inbox, tcp="127.0.0.1:0", retransmission=SERVICE) as feed:
        with Receiver(recovery(feed)) as receiver:
            await asyncio.to_thread(receiver.connect, 1, Address.parse(feed.status().tcp))
            lose_2_to_4(feed, venue, "tcp")
            assert await heard(receiver, 7) == FILLED

            feed.abort()

            with pytest.raises(OSError, match="closed the connection"):
                await heard(receiver, 1)


async def test_a_refused_request_is_reported_with_the_venues_words(venue):
    line = {"a": here()}
    async with running(venue, line, retransmission=SERVICE) as feed:
        with Receiver(recovery(feed, "wrong")) as receiver:
            receiver.join(1, line, "127.0.0.1")
            lose_2_to_4(feed, venue, "a")

            assert (await heard(receiver, 3))[2] == "-- line 1 refused 2 to 3: the user or the password is wrong"


async def test_a_garbled_datagram_is_reported():
    address = here()
    with Receiver() as receiver, socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        receiver.join(1, {"a": address}, "127.0.0.1")
        sock.sendto(b"noise", address)

        assert await heard(receiver, 1) == ["-- line 1 garbled: on stream a: 5 bytes are too few for a block's header"]


def test_a_line_without_heartbeats_is_reported_once():
    with Receiver(clock=itertools.count(step=10).__next__) as receiver:
        receiver.join(1, {"a": here()}, "127.0.0.1")

        polls = [[as_text(item) for item in receiver.poll(0)] for _ in range(3)]

    assert polls == [[], ["-- line 1 silent: not even a heartbeat for 15 seconds"], []]
