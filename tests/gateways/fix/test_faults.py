import pytest
from pydantic import ValidationError

from exchange.commands import CommandError
from gateways.fix.faults import ARMED_KINDS, Fault, FaultKind
from tests.gateways.fix.bench import ORDER, brief


@pytest.mark.parametrize("kind", sorted(set(FaultKind) - ARMED_KINDS))
def test_a_fault_on_the_connection_needs_one(bench, kind):
    with pytest.raises(CommandError, match="A is not logged on"):
        bench.inject(kind)


@pytest.mark.parametrize("keys", [{"count": 0}, {"seconds": 1e9}, {"text": "a\x0135=D"}, {"rat": 1}])
def test_a_faults_keys_are_bounded(keys):
    with pytest.raises(ValidationError):
        Fault(kind="gap", **keys)


def test_disconnect_closes_without_a_logout(bench, client):
    bench.inject("disconnect")
    assert client.read() == [] and client.closed and bench.application.disconnections == ["A"]


def test_logout_counts_the_clients_answer(bench, client):
    bench.inject("logout", text="Go away")
    assert brief(client.read(), 58) == ["5 58=Go away"] and bench.status.state == "logging-out"
    assert client.send("5") == [] and client.closed
    assert (bench.status.next_in, bench.status.last_disconnect.cause) == (3, "fault")


def test_logout_does_not_wait_long_for_an_answer(bench, client):
    bench.inject("logout")
    bench.advance(2)
    assert client.closed


def test_gap_withholds_application_messages_until_they_are_asked_for(bench, client):
    bench.inject("gap", count=2)
    answers = client.send("D", ORDER) + client.send("1", "112=X") + client.send("D", ORDER) + client.send("D", ORDER)
    assert brief(answers, 34) == ["0 34=3", "8 34=5"]
    assert brief(client.send("2", "7=2|16=4"), 34) == ["8 34=2", "4 34=3", "8 34=4"]


def test_duplicate_sends_a_message_again(bench, client):
    bench.inject("duplicate")
    assert brief(client.send("D", ORDER) + client.send("D", ORDER), 34, 43) == ["8 34=2", "8 34=2 43=Y", "8 34=3"]


def test_garbled_spoils_the_checksum_and_the_resend_is_sound(bench, client):
    bench.inject("garbled")
    messages = client.send("D", ORDER) + client.send("2", "7=2|16=0")
    assert [int(m[10]) == sum(m.raw[:-7]) % 256 for m in messages] == [False, True]


def test_delay_holds_back_a_message_and_those_behind_it(bench, client):
    bench.inject("delay", seconds=2)
    assert client.send("D", ORDER) + client.send("1", "112=X") == []
    bench.advance(1.75)
    assert client.read() == []
    bench.advance(0.25)
    assert brief(client.read()) == ["8", "0"]


def test_silence_stops_even_heartbeats_and_does_not_blame_the_client(bench, client):
    bench.inject("silence", seconds=100)
    assert client.send("1", "112=X") == []
    bench.advance(99)
    assert client.read() == [] and bench.status.state == "silent"
    bench.acceptor.clear_faults("A")
    assert brief(client.read(), 112) == ["0 112=X"] and not client.closed


def test_sequence_too_low_reuses_a_number_without_the_duplicate_flag(bench, client):
    bench.inject("sequence_too_low")
    assert brief(client.read() + client.send("D", ORDER), 34, 43) == ["0 34=1", "8 34=2"]


def test_refuse_logon_refuses_that_many(bench):
    bench.inject("refuse-logon", text="Not now")
    assert brief(bench.connect().logon(), 34, 58) == ["5 34=1 58=Not now"]
    assert brief(bench.connect(number=2).logon(), 34, 7) == ["A 34=2", "2 34=3 7=1"]


def test_throttle_marks_the_messages_past_the_rate_in_each_second(bench, client):
    bench.inject("throttle", rate=2)
    for wait in (0, 0, 0, 1):
        bench.advance(wait)
        client.send("D", ORDER)
    assert bench.application.throttled == [False, False, True, False]


def test_a_test_request_can_be_staged(bench, client):
    bench.inject("test-request", text="PING")
    assert brief(client.read(), 112) == ["1 112=PING"]


def test_a_staged_resend_request_does_nothing_twice(bench, client):
    client.send("D", ORDER)
    bench.inject("resend-request")
    assert brief(client.read(), 7, 16) == ["2 7=2 16=0"]
    assert client.again("D", ORDER, 2) == [] and len(bench.application.received) == 1


def test_armed_faults_are_listed_survive_a_restart_and_can_be_cleared(bench, client):
    bench.inject("gap", count=3)
    bench.report()
    bench.restart()
    assert [(fault["kind"], fault["count"]) for fault in bench.status.faults] == [("gap", 2)]
    bench.acceptor.clear_faults("A")
    bench.journal.commit()
    bench.restart()
    assert bench.status.faults == []
