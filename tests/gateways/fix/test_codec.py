import pytest
import simplefix
from hypothesis import given
from hypothesis import strategies as st

from gateways.fix.codec import GarbledError, checksum, frame, split
from gateways.fix.framing import Framer, OversizeError
from gateways.fix.timestamps import Stamper, epoch_seconds
from tests.gateways.fix.bench import START, framed

PLAIN = st.tuples(
    st.sampled_from([1, 11, 55, 58, 9730]), st.binary(min_size=1, max_size=30).filter(lambda v: 1 not in v)
)
DATA = st.one_of(st.binary(min_size=1, max_size=300), st.just(b"a\x0110=000\x01b"))
FIELDS = st.lists(PLAIN.map(lambda pair: [pair]) | DATA.map(lambda v: [(95, b"%d" % len(v)), (96, v)]), max_size=8).map(
    lambda runs: [pair for run in runs for pair in run]
)
GOOD = framed("35=0|34=2|")


def by_simplefix(fields):
    message = simplefix.FixMessage()
    for tag, value in [(8, b"FIX.4.4"), (35, b"D"), *fields]:
        message.append_pair(tag, value)
    return message.encode()


def cut(chunks, limit=4096):
    """The messages, and why each stretch between them was garbled."""
    framer, found = Framer(limit), []
    for chunk in chunks:
        framer.feed(chunk)
        while True:
            try:
                if (raw := framer.next()) is None:
                    break
                found.append(raw)
            except GarbledError as error:
                found.append(str(error))
    return found


@given(FIELDS)
def test_we_frame_a_message_as_simplefix_does(fields):
    body = "".join(f"{tag}={value.decode('latin-1')}\x01" for tag, value in fields)
    assert frame("FIX.4.4", "35=D\x01" + body) == by_simplefix(fields)


@given(st.lists(FIELDS, max_size=3), st.integers(1, 50))
def test_we_read_what_simplefix_writes_however_the_stream_is_cut(messages, size):
    stream = b"".join(map(by_simplefix, messages))
    raws = cut(stream[at : at + size] for at in range(0, len(stream), size))
    read = [split(raw.decode("latin-1"), {96: 95})[3:-1] for raw in raws]
    assert [[(tag, value.encode("latin-1")) for tag, value in pairs] for pairs in read] == messages


@pytest.mark.parametrize("byte", [b"\x7f", b"\xff"])
def test_the_checksum_is_exact_at_every_length(byte):
    assert all(checksum(byte * size) == byte[0] * size % 256 for size in range(1100))


@given(st.lists(st.sampled_from([b"8=FIX.4.4\x01", b"9=", b"5", b"\x01", b"10=", b"8=", b"\n", b"x"]), max_size=12))
def test_the_stream_recovers_from_any_rubbish(pieces):
    rubbish = b"".join(pieces)
    try:
        assert cut([rubbish, GOOD * 200])[-1] == GOOD
    except OversizeError:
        assert b"9=5555" in rubbish


def test_a_padded_length_is_accepted():
    head = b"8=FIX.4.4\x019=0005\x0135=0\x01"
    padded = head + b"10=%03d\x01" % (sum(head) % 256)
    assert cut([padded]) == [padded]


def test_a_two_digit_checksum_is_garbled_and_the_next_message_survives():
    assert cut([GOOD[:-4] + b"88\x01", GOOD]) == [f"CheckSum (10) is '88' and should be '{GOOD[-4:-1].decode()}'", GOOD]


@pytest.mark.parametrize(("length", "survivors"), [(b"5", 2), (b"25", 1)])
def test_a_wrong_length_discards_through_the_first_checksum_after_the_declared_end(length, survivors):
    why, *rest = cut([GOOD.replace(b"9=10", b"9=" + length), GOOD, GOOD])
    assert why.startswith("BodyLength (9)") and rest == [GOOD] * survivors


def test_line_ends_between_messages_are_not_garble():
    assert cut([GOOD + b"\r\n" + GOOD]) == [GOOD, GOOD]


def test_bars_in_place_of_soh_are_named_as_the_cause():
    assert "not by |" in cut([GOOD.replace(b"\x01", b"|")])[0]


def test_size_is_judged_from_the_length_before_the_body_arrives():
    with pytest.raises(OversizeError, match="the limit is 4096"):
        cut([b"8=FIX.4.4\x019=4097\x01"])


@pytest.mark.parametrize("start", [b"", b"8=FIX.4.4\x019=5\x01"])
def test_endless_rubbish_is_not_kept(start):
    framer = Framer(4096)
    for chunk in (start, *[b"8=FIX" * 1000] * 5):
        framer.feed(chunk)
        try:
            framer.next()
        except GarbledError:
            framer.next()
        assert len(framer) < 50


def test_a_data_field_of_the_wrong_length_is_garbled():
    with pytest.raises(GarbledError, match="data field 96"):
        split("95=3\x0196=a\x01", {96: 95})


@pytest.mark.parametrize(("digits", "fraction"), [(0, ""), (3, ".001"), (6, ".001002"), (9, ".001002003")])
def test_timestamps_have_the_precision_asked_for(digits, fraction):
    assert Stamper(digits).stamp(START * 10**9 + 1_002_003) == "20270104-15:00:00" + fraction


def test_a_leap_second_is_a_time_and_the_thirtieth_of_february_is_not():
    assert epoch_seconds("20270104-14:59:60") == START
    assert epoch_seconds("20270230-15:00:00") is None
