import pytest

from exchange.instruments import parse_series
from gateways.opra import encoding, retransmission
from gateways.opra.decoding import decode
from gateways.opra.layout import ControlKind
from gateways.opra.lines import Line
from gateways.opra.retransmission import Replayer
from gateways.opra.settings import RetransmissionSettings
from tests.gateways.opra.rig import CALL, MORNING, Inbox, connected, printed, running, soon

SALE = encoding.sale(ord("N"), ord("I"), encoding.prefix(parse_series(CALL)), 1, 100)
SERVICE = {"listen": "127.0.0.1:0", "user": "me", "password": "secret"}


async def ask(feed, request):
    async with connected(feed.status().retransmission) as (reader, writer):
        writer.write(request.encode())
        return (await soon(reader.read())).decode().strip()


def line_of_pairs(blocks, kept=100):
    line = Line(1, {}, kept)
    line.queue.append(encoding.control(ControlKind.START_OF_DAY))
    for _ in range(blocks):
        line.queue += [SALE, SALE]
        line.flush(0)
    return line


def replayer(**settings):
    sent = []
    return Replayer(RetransmissionSettings(**settings), lambda _, block: sent.append(decode(block).sequence)), sent


async def test_messages_come_again_on_the_replay_stream_with_their_numbers_and_times(venue, inbox):
    replay = Inbox()
    async with running(venue, {"a": inbox.address, "replay_a": replay.address}, retransmission=SERVICE) as feed:
        venue.turn(printed(1), printed(2))
        venue.time += 7
        venue.turn(printed(3), printed(4))
        venue.time += 7
        inbox.raw()

        assert await ask(feed, "me secret OPRA 1 2 3\n") == "OK 2 3"

        assert [(b.replayed, b.sequence, b.time, [sale.volume for sale in b.messages]) for b in replay.blocks()] == [
            (True, 2, MORNING, [2]),
            (True, 3, MORNING + 7, [3]),
        ]
        assert (inbox.raw(), feed.status().messages_retransmitted) == ([], 2)


@pytest.mark.parametrize(
    ("request_", "answer"),
    [
        ("me secret OPRA 1 0 99", "OK 1 2"),
        ("me secret OPRA 1 0 0", "ERROR line 1 holds only 1 to 2"),
        ("me secret OPRA 1 2 1", "ERROR the first number is above the last"),
        ("me secret OPRA 1 1 10001", "ERROR one request may ask for at most 10000 messages"),
        ("me secret OPRA 2 1 1", "ERROR the lines are 1 to 1"),
        ("me sécret OPRA 1 1 1", "ERROR the user or the password is wrong"),
        ("you secret OPRA 1 1 1", "ERROR the user or the password is wrong"),
        ("me secret OPRA 1 -1 1", "ERROR a request is: user password OPRA line first last"),
        ("", "ERROR a request is: user password OPRA line first last"),
    ],
)
async def test_a_request_is_cut_to_what_is_held_or_refused_with_the_cause(venue, inbox, request_, answer):
    async with running(venue, inbox, retransmission=SERVICE) as feed:
        venue.turn(printed(), printed())
        inbox.raw()

        assert await ask(feed, request_ + "\n") == answer
        assert inbox.numbers() == ([1] if answer.startswith("OK") else [])


async def test_a_connection_that_asks_nothing_is_closed(venue, inbox, monkeypatch):
    monkeypatch.setattr(retransmission, "REQUEST_SECONDS", 0)
    async with running(venue, inbox, retransmission=SERVICE) as feed:
        assert await ask(feed, "") == "ERROR no request came within 0 seconds"


def test_only_recent_blocks_are_held():
    service, _ = replayer()

    assert service.accept(line_of_pairs(10, kept=3), 1, 20) == (15, 20)


def test_replays_keep_to_the_rate_and_idle_time_is_not_saved_up():
    service, sent = replayer(rate=100)
    service.release(60)
    service.accept(line_of_pairs(10), 1, 20)

    service.release(0.04)
    assert sent == [1, 3]

    for _ in range(4):
        service.release(0.01)
    assert sent == [1, 3, 5, 7]


def test_waiting_requests_are_limited():
    (service, _), line = replayer(max_waiting=1), line_of_pairs(1)
    service.accept(line, 1, 1)

    with pytest.raises(ValueError, match="limit of 1 waiting"):
        service.accept(line, 1, 1)


def test_a_reset_ends_what_waits_and_forgets_the_old_numbers():
    (service, sent), line = replayer(), line_of_pairs(5)
    service.accept(line, 1, 10)
    line.queue_reset()
    line.flush(0)

    service.release(1)

    assert sent == []
    with pytest.raises(ValueError, match="holds only 1 to 1"):
        service.accept(line, 2, 10)
