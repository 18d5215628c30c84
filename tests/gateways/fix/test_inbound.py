import pytest
from structlog.testing import capture_logs

from gateways.fix.link import BATCH
from gateways.ports import Way
from tests.gateways.fix.bench import ORDER, START, Bench, brief, framed, utc


def order(name):
    return ORDER.replace("A1", name)


def test_nothing_is_written_before_the_commit_and_then_only_once(bench, client):
    client.link.framer.feed(client.encode("D", ORDER) + client.encode("1", "112=X"))
    client.link.work()
    assert client.writes == []
    bench.journal.commit()
    assert len(client.writes) == 1 and brief(client.read()) == ["8", "0"]


def test_a_turn_takes_one_batch_of_a_flood(bench, client):
    client.link.framer.feed(b"".join(client.encode("D", ORDER) for _ in range(BATCH + 1)))
    assert client.link.work() and len(bench.application.received) == BATCH


@pytest.mark.parametrize("fraction", ["", ".123", ".123456", ".123456789"])
def test_timestamps_of_any_precision_are_accepted(client, fraction):
    tags = ORDER.replace("15:00:00", "15:00:00" + fraction)
    assert brief(client.send("D", tags, sent=utc(START) + fraction), 52) == ["8 52=20270104-15:00:00.000"]


def test_the_precision_sent_is_a_setting():
    assert Bench(timestamp_precision="Seconds").connect().logon()[0][52] == "20270104-15:00:00"


def test_a_padded_sequence_number_is_accepted(client):
    assert brief(client.send("D", ORDER, number="00000002")) == ["8"]


def test_every_byte_of_a_value_comes_back(client):
    assert client.send("1", "112=\xe9\xff\x00=")[0][112] == "\xe9\xff\x00="


def test_a_reject_uses_up_the_number_and_goes_back_the_way_the_message_came(client):
    answers = client.send("D", f"115=X|116=Y|{ORDER}|77=Q") + client.send("D", ORDER)
    assert brief(answers, 128, 129, 45, 371, 372, 373) == ["3 128=X 129=Y 45=2 371=77 372=D 373=5", "8"]


@pytest.mark.parametrize(("version", "reject"), [("FIX.4.2", "3 371=40"), ("FIX.4.4", "3 371=40 373=13")])
def test_a_reason_that_the_version_lacks_is_left_out(bench, version, reject):
    assert brief(bench.logon(version=version).send("D", ORDER + "|40=1"), 371, 373) == [reject]


def test_a_garbled_message_is_logged_and_takes_no_number(bench, client):
    with capture_logs() as logs:
        assert client.feed(client.encode("D", ORDER, number=2)[:-4] + b"999\x01") == []
    assert "CheckSum (10) is '999'" in logs[0]["why"] and bench.journal.wires[-1].way is Way.GARBLED
    assert brief(client.send("D", ORDER)) == ["8"]


def test_a_flood_of_bad_messages_does_not_flood_the_log(client):
    with capture_logs() as logs:
        answers = client.feed(b"".join(client.encode("0", "55=X") for _ in range(50)))
    assert (len(answers), len(logs)) == (50, 10)


@pytest.mark.parametrize(
    ("version", "header", "answers"),
    [
        ("FIX.4.4", f"34=2|49=B|56=OX|52={utc(START)}", ["3 373=9", "5"]),
        ("FIX.4.4", f"34=2|49=A|56=XO|52={utc(START)}", ["3 373=9", "5"]),
        ("FIX.4.4", f"34=2|49=A|56=OX|52={utc(START - 121)}", ["3 373=10", "5"]),
        ("FIX.4.4", f"34=2|49=A|56=OX|52={utc(START + 121)}", ["3 373=10", "5"]),
        ("FIX.4.4", f"34=1|49=A|56=OX|52={utc(START)}|43=Y|122={utc(START + 1)}", ["3 373=10", "5"]),
        ("FIX.4.4", f"34=1|49=A|56=OX|52={utc(START)}", ["5"]),
        ("FIX.4.4", f"49=A|56=OX|52={utc(START)}", ["5"]),
        ("FIX.4.2", f"34=2|49=A|56=OX|52={utc(START)}", ["5"]),
    ],
)
def test_a_header_that_cannot_be_trusted_ends_the_logon(bench, client, version, header, answers):
    assert brief(client.feed(framed(f"35=D|{header}|{ORDER}|", version)), 373) == answers
    assert client.closed and bench.application.received == [] and bench.application.disconnections == ["A"]


def test_an_oversize_message_gets_a_logout_that_names_the_limit(client):
    assert "262144 bytes" in client.feed(b"8=FIX.4.4\x019=262145\x01")[0][58] and client.closed


def test_early_messages_wait_for_one_resend_request_and_are_handled_in_order(client):
    assert brief(client.send("D", order("5"), 5) + client.send("D", order("4"), 4), 7, 16) == ["2 7=2 16=0"]
    answers = client.again("D", order("2"), 2) + client.again("4", "123=Y|36=4", 3) + client.again("D", order("4"), 4)
    assert brief(answers, 11) == ["8 11=2", "8 11=4", "8 11=5"]


def test_a_second_gap_is_asked_for_once_the_first_is_filled(client):
    client.send("0", number=3)
    assert client.send("0", number=5) == []
    assert brief(client.again("4", "123=Y|36=3", 2), 7) == ["2 7=4"]


def test_a_resend_request_that_is_ignored_is_repeated(bench, client):
    client.send("0", number=3)
    bench.advance(10)
    assert brief(client.send("0", number=4), 7) == ["2 7=2"]


def test_early_messages_past_the_limit_are_asked_for_again_and_none_is_lost():
    bench = Bench({"max_queued_bytes": 300})
    client = bench.logon()
    for number in (3, 4):
        client.send("D", order(str(number)), number)
    assert brief(client.again("D", order("2"), 2), 11) == ["8 11=2", "8 11=3"]
    assert brief(client.send("0", number=5), 7) == ["2 7=4"]


def test_a_duplicate_gap_fill_is_discarded_and_one_without_its_original_time_is_accepted(bench, client):
    assert client.send("4", "43=Y|123=Y|36=10", 2) + client.send("4", "43=Y|123=Y|36=10", 5) == []
    assert bench.status.next_in == 10 and not client.closed


def test_any_other_duplicate_needs_its_original_time(client):
    assert brief(client.send("D", f"43=Y|{ORDER}", 1), 371, 373) == ["3 371=122 373=1"]


def test_a_sequence_reset_moves_forward_whatever_its_own_number_but_never_back(bench, client):
    assert client.send("4", "36=20", 0) == []
    assert brief(client.send("4", "36=19", 0), 371, 373) == ["3 371=36 373=5"]
    assert bench.status.next_in == 20


def test_a_logout_during_a_gap_is_confirmed_and_the_gap_is_asked_for_at_the_next_logon(bench, client):
    assert brief(client.send("5", number=5)) == ["5"] and client.closed
    assert brief(bench.connect(number=6).logon(), 7) == ["A", "2 7=2"]


@pytest.mark.parametrize(("msg_type", "tags"), [("3", "45=2|58=Bad\ntag"), ("j", "372=8|380=0|58=Bad\ntag")])
def test_a_clients_reject_is_a_warning_and_gets_no_answer(client, msg_type, tags):
    with capture_logs() as logs:
        assert client.send(msg_type, tags) == []
    assert logs[0]["log_level"] == "warning" and logs[0]["why"].endswith(r"58=Bad\ntag")


def test_a_bug_in_the_application_costs_one_message(client):
    with capture_logs():
        answers = client.send("D", order("BUG")) + client.send("D", ORDER)
    assert brief(answers, 45, 372, 380) == ["j 45=2 372=D 380=0", "8"]
