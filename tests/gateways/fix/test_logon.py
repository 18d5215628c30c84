from datetime import date

import pytest
from structlog.testing import capture_logs

from gateways.fix.host import Cause
from tests.gateways.fix.bench import ORDER, START, Bench, brief, framed, utc

NOW = utc(START)
LOGON = f"35=A|34=1|49=A|56=OX|52={NOW}|98=0|108=30|"


def traded_and_left(bench, version="FIX.4.4"):
    """Leaves both sides expecting 4."""
    client = bench.logon(version=version)
    client.send("D", ORDER)
    client.send("5")


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (framed(LOGON.replace("49=A", "49=Z")), "SenderCompID (49) 'Z' has no session here"),
        (framed(LOGON.replace("56=OX", "56=XO")), "this venue is OX"),
        (framed(LOGON, "FIX.4.1"), "use one of FIX.4.2"),
        (framed(LOGON.replace("35=A", "35=0")), "the first message must be a Logon"),
        (framed(LOGON.replace(NOW, "20270104-10:00:00")), f"the time here is {NOW}"),
        (framed(LOGON.replace("108=30|", "")), "HeartBtInt (108) is missing"),
        (framed(LOGON.replace("108=30", "108=-1")), "use 0 to 86400"),
        (framed(LOGON.replace("98=0", "98=1")), "use 0 (none)"),
        (framed(LOGON.replace("34=1", "34=0")), "start at 1"),
        (framed(LOGON, "FIXT.1.1"), "DefaultApplVerID (1137) is missing"),
        (framed(LOGON + "1137=7|", "FIXT.1.1"), "only 9 (FIX 5.0 SP2)"),
    ],
)
def test_a_refused_logon_is_told_why_and_changes_nothing(raw, words):
    bench = Bench()
    client = bench.connect()
    with capture_logs() as logs:
        (logout,) = client.feed(raw)
    assert logout[35] == "5" and words in logout[58] and client.closed
    assert [(log["log_level"], log["why"]) for log in logs] == [("warning", logout[58])]
    assert bench.journal.records == {} and bench.application.disconnections == []


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_a_password_is_needed_in_any_version_and_is_never_logged(version):
    bench = Bench(password="sesame")
    assert brief(bench.connect(version=version).logon(), 58) == ["5 58=Password (554) is missing"]
    assert brief(bench.connect(version=version).logon("554=sesam\xe9"), 58) == ["5 58=Password (554) is wrong"]
    client = bench.logon(version=version, tags="553=me|554=sesame|95=6|96=sesame")
    client.feed(client.encode("A", "554=sesame")[:-4] + b"999\x01")
    assert not any(
        b"sesam" in blob for blob in [*(w.raw for w in bench.journal.wires), *bench.journal.records.values()]
    )
    assert "sesam" not in repr(bench.status)


def test_a_second_logon_is_closed_without_a_word_and_the_first_goes_on():
    bench = Bench()
    first, second = bench.logon(), bench.connect()
    assert second.logon("141=Y") == [] and second.closed
    assert brief(first.send("1", "112=X"), 34) == ["0 34=2"]


def test_a_garbled_first_message_closes_the_connection():
    client = Bench().connect()
    assert client.feed(b"GET / HTTP/1.1\r\n\r\n") == [] and client.closed


def test_a_connection_without_a_logon_is_closed_after_ten_seconds():
    bench = Bench()
    client = bench.connect()
    bench.advance(9.75)
    assert not client.closed
    bench.advance(0.25)
    assert client.closed


def test_the_reset_flag_restarts_both_sides_once():
    bench = Bench()
    traded_and_left(bench)
    client = bench.connect()
    assert brief(client.logon("141=Y") + client.send("D", ORDER), 34, 141) == ["A 34=1 141=Y", "8 34=2"]


def test_the_reset_flag_works_within_a_logon():
    client = Bench().logon()
    client.send("D", ORDER)
    assert brief(client.logon(), 58)[0].startswith("3 58=The session is already logged on")
    client.number = 1
    assert brief(client.logon("141=Y") + client.send("D", ORDER), 34, 141) == ["A 34=1 141=Y", "8 34=2"]


def test_a_logon_numbered_too_low_is_told_both_numbers():
    bench = Bench()
    traded_and_left(bench)
    (logout,) = bench.connect().logon()
    assert "expecting 4 but received 1" in logout[58] and "141=Y" in logout[58]
    assert brief(bench.connect(number=4).logon(), 34) == ["A 34=4"]


def test_a_logon_numbered_too_high_is_answered_before_the_gap_is_asked_for():
    bench = Bench()
    traded_and_left(bench)
    assert brief(bench.connect(number=9).logon(), 7, 16) == ["A", "2 7=4 16=0"]


def test_the_timers_of_an_old_connection_are_dead():
    bench = Bench()
    for _ in range(3):
        client = bench.connect()
        assert brief(client.logon("141=Y", interval=1), 34) == ["A 34=1"]
        client.link.close(Cause.CONNECTION_LOST, "")
        bench.advance(5)
        assert client.read() == [] and bench.status.next_out == 2


@pytest.mark.parametrize(
    ("reset", "day", "answer"),
    [("daily", 4, "5 34=4"), ("daily", 5, "A 34=1"), ("never", 5, "5 34=4"), ("logon", 4, "A 34=1")],
)
def test_a_logon_numbered_one_follows_the_schedule_even_if_the_venue_was_down(reset, day, answer):
    bench = Bench(reset=reset)
    traded_and_left(bench)
    bench.venue.day = date(2027, 1, day)
    bench.restart()
    assert brief(bench.connect().logon(), 34) == [answer]


def test_a_client_may_carry_its_numbers_into_a_new_day_to_fetch_what_it_missed():
    bench = Bench()
    traded_and_left(bench)
    bench.report()
    bench.venue.day = date(2027, 1, 5)
    assert brief(bench.logon(number=4).send("2", "7=4|16=4"), 11) == ["8 11=R"]
    assert bench.status.undelivered == 0


def test_a_reset_that_discards_undelivered_reports_is_a_warning():
    bench = Bench()
    traded_and_left(bench)
    bench.report(2)
    with capture_logs() as logs:
        bench.logon(tags="141=Y")
    assert [log["why"][:8] for log in logs if log["log_level"] == "warning"] == ["2 stored"]


def test_another_version_needs_a_reset():
    bench = Bench()
    traded_and_left(bench, "FIX.4.2")
    assert "stored messages are in FIX.4.2" in bench.connect(number=4).logon()[0][58]
    assert brief(bench.connect().logon("141=Y"), 8) == ["A 8=FIX.4.4"]


def test_a_configured_version_is_the_only_one():
    assert "is set to FIX.4.2" in Bench(version="fix.4.2").connect().logon("141=Y")[0][58]


@pytest.mark.parametrize(("version", "number"), [("FIX.4.2", 2), ("FIX.4.4", 1)])
def test_reports_from_before_the_first_logon_are_kept_only_for_their_own_version(version, number):
    bench = Bench()
    bench.report()
    assert brief(bench.connect(version=version).logon(), 34) == [f"A 34={number}"]


def test_fixt_carries_only_sp2():
    client = Bench().connect(version="FIXT.1.1")
    assert brief(client.logon("1137=9"), 1137) == ["A 1137=9"]
    assert brief(client.send("D", f"1128=9|{ORDER}") + client.send("D", f"1128=6|{ORDER}"), 373) == ["8", "3 373=18"]


def test_a_sub_id_on_the_logon_comes_back_reversed():
    assert brief(Bench().connect().send("A", "50=DESK1|98=0|108=30"), 57) == ["A 57=DESK1"]


@pytest.mark.parametrize(("length", "data"), [(95, 96), (212, 213)])
def test_a_data_field_may_hold_a_checksum_and_arrive_in_pieces(length, data):
    client, field = Bench().connect(), f"{length}=10|{data}=a|10=000|b"
    raw = client.encode("A", f"{field}|98=0|108=30")
    at = raw.index(b"10=000") + 7
    assert brief(client.feed(raw[:at]) + client.feed(raw[at:])) == ["A"]


def test_accept_any_makes_sessions_up_to_its_limit_and_they_last():
    bench = Bench({"accept_any": True, "max_accepted_sessions": 1})
    assert "cannot name a session" in bench.connect("../X").logon()[0][58]
    bench.logon("NEW")
    bench.restart()
    assert "max_accepted_sessions" in bench.connect("MORE").logon()[0][58]
    assert brief(bench.connect("NEW", number=2).logon(), 34) == ["A 34=2"]
