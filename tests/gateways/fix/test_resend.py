import pytest

from gateways.fix.inbound import MOST_PENDING_RESENDS
from gateways.fix.resend import SLICE
from tests.gateways.fix.bench import ORDER, brief


def numbers(messages):
    return [int(message[34]) for message in messages]


def ask_without_reading(client, *more):
    client.read()
    client.stalled = True
    client.link.framer.feed(b"".join(client.encode(*message) for message in (("2", "7=2|16=0"), *more)))
    client.run()


@pytest.mark.parametrize("end", [0, 999999, 50])
def test_an_open_or_oversize_range_is_covered_exactly_once(bench, client, end):
    bench.report(9)
    client.read()
    assert numbers(client.send("2", f"7=3|16={end}") + client.send("1", "112=X")) == list(range(3, 12))


def test_session_messages_and_pruned_ones_are_gap_filled_in_runs(bench, client):
    for message in (("1", "112=X"), ("D", ORDER), ("D", ORDER), ("1", "112=X"), ("0", "55=X"), ("1", "112=X")):
        client.send(*message)
    del bench.journal.numbered["A", 0, 4]
    resent = client.send("2", "7=1|16=0")
    assert brief(resent, 34, 36) == ["4 34=1 36=3", "8 34=3", "4 34=4 36=6", "3 34=6", "4 34=7 36=8"]
    assert all(message[43] == "Y" and 122 in message for message in resent)


def test_a_resent_message_differs_only_in_its_envelope(bench, client):
    bench.report(body="453=2|448=P|447=D|448=Q|447=D|555=2|600=X|624=1|600=Y|624=2|58=52=\xe9|")
    (first,) = client.read()
    bench.advance(1)
    (again,) = client.send("2", "7=2|16=2")
    assert again[122] == first[52] != again[52]
    envelope = (9, 10, 43, 52, 122)
    assert [p for p in again.pairs if p[0] not in envelope] == [p for p in first.pairs if p[0] not in envelope]


def test_a_resend_request_is_served_though_it_comes_early(bench, client):
    client.send("D", ORDER)
    assert brief(client.send("2", "7=2|16=0", number=5), 34, 7) == ["8 34=2", "2 34=3 7=3"]
    assert client.again("4", "123=Y|36=5", 3) == [] and bench.status.next_in == 6


@pytest.mark.parametrize(("tags", "tag"), [("7=0|16=0", 7), ("7=9|16=0", 7), ("7=2|16=1", 16)])
def test_an_impossible_range_is_rejected(client, tags, tag):
    client.send("D", ORDER)
    assert brief(client.send("2", tags), 371) == [f"3 371={tag}"]


def test_reports_missed_across_a_kill_come_by_resend(bench, client):
    bench.restart()
    assert bench.application.disconnections == ["A"]
    bench.report()
    bench.restart()
    assert bench.application.disconnections == []
    assert brief(bench.logon(number=2).send("2", "7=2|16=0"), 34) == ["8 34=2", "4 34=3"]


def test_a_long_resend_waits_for_the_reader_and_new_messages_follow_it(bench, client):
    bench.report(3000)
    ask_without_reading(client, ("D", ORDER), ("1", "112=X"))
    assert client.unread() < 128 * 1024 and bench.status.state == "recovering"
    client.stalled = False
    client.run()
    assert numbers(client.read()) == list(range(2, 3004)) and bench.journal.largest_read <= SLICE


def test_heartbeats_flow_during_a_long_resend(bench, client):
    bench.report(3000)
    ask_without_reading(client, ("D", ORDER), ("1", "112=X"))
    bench.advance(1)
    early = client.read()
    assert brief(early[-2:], 34) == ["8 34=3002", "0 34=3003"]
    client.stalled = False
    client.run()
    assert numbers(early[:-2] + client.read()) == list(range(2, 3002))


def test_resend_requests_cannot_pile_up_without_limit(bench, client):
    bench.report(3000)
    ask_without_reading(client, *[("2", "7=2|16=0")] * MOST_PENDING_RESENDS)
    assert client.link.outbox.resends == MOST_PENDING_RESENDS and bench.acceptor.counters.rejected == 1


def test_a_logout_cuts_a_long_resend_short(bench, client):
    bench.report(3000)
    ask_without_reading(client, ("5",))
    assert client.closed and brief(client.read())[-1] == "5"


def test_a_long_hole_in_the_numbers_is_one_gap_fill(bench, client):
    bench.acceptor.set_numbers("A", next_out=100_000)
    assert brief(client.send("2", "7=1|16=0"), 34, 36) == ["4 34=1 36=100000"]
