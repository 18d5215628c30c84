from hypothesis import given
from hypothesis import strategies as st
from structlog.testing import capture_logs

from gateways.fix.dictionary import stock
from gateways.fix.link import BATCH, MOST_ANSWERS
from tests.gateways.fix.bench import ORDER, START, Bench, framed, utc

BODIES = {
    "A": "98=0|108=30|141=Y",
    "0": "112=X",
    "1": "112=X",
    "2": "7=1|16=0",
    "3": "45=1",
    "4": "123=Y|36=5",
    "5": "58=X",
    "D": ORDER,
    "AB": "11=A|40=2|555=1|600=XYZ",
    "j": "372=8|380=0",
}
TAGS = [7, 8, 9, 10, 16, 34, 35, 36, 43, 49, 50, 52, 56, 95, 96, 108, 122, 123, 141, 554, 555, 600, 1128]
VALUES = [
    None,
    "",
    "0",
    "1",
    "2",
    "3",
    "-1",
    "Y",
    "N",
    "A",
    "\xb2",
    "9" * 18,
    "9" * 19,
    utc(START),
    "20270230-15:00:00",
]
EDITS = st.dictionaries(st.sampled_from(TAGS), st.sampled_from(VALUES), max_size=3)
SCRIPTS = st.lists(st.tuples(st.sampled_from(sorted(BODIES)), EDITS), min_size=1, max_size=6)


@given(st.sampled_from(["FIX.4.2", "FIX.4.4"]), st.booleans(), SCRIPTS)
def test_whatever_a_client_sends_it_is_answered_only_with_what_a_stock_engine_accepts(version, logged_on, script):
    bench = Bench()
    with capture_logs():
        client = bench.logon(version=version) if logged_on else bench.connect(version=version)
        for msg_type, edits in script:
            text = f"35={msg_type}|34={bench.status.next_in}|49=A|56=OX|52={utc(START)}|43=N|{BODIES[msg_type]}"
            fields = {int(tag): value for tag, value in (field.split("=") for field in text.split("|"))} | edits
            raw = framed("".join(f"{tag}={value}|" for tag, value in fields.items() if value is not None), version)
            for answer in client.feed(raw):
                assert all(value and stock(version).allows(answer[35], tag, value) for tag, value in answer.pairs)


def test_a_clients_turn_ends_once_its_requests_have_caused_many_answers():
    bench = Bench()
    client = bench.logon()
    bench.application.receive = lambda sender, *_: [sender.send("d", "") for _ in range(MOST_ANSWERS)]
    client.link.framer.feed(client.encode("c", "320=A") + client.encode("c", "320=B"))

    assert [(client.link.work(), len(client.read())) for _ in range(2)] == [(True, MOST_ANSWERS)] * 2


def test_a_second_logon_that_waited_for_a_busy_session_is_closed_if_that_is_still_live():
    bench = Bench()
    busy, second = bench.logon(), bench.connect()
    busy.feed(b"".join(busy.encode("0") for _ in range(BATCH)))
    assert (second.logon(), second.closed) == ([], False)

    bench.advance(1)

    assert (second.read(), second.closed, busy.closed) == ([], True, False)


def test_a_body_length_of_very_many_digits_is_past_the_limit():
    (logout,) = Bench().logon().feed(b"8=FIX.4.4\x019=" + b"9" * 30 + b"\x01")
    assert "max_message_bytes" in logout[58]
