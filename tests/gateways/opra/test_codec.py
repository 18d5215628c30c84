from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.commands import DayRange
from exchange.events import Summarized
from exchange.instruments import Series, parse_series
from gateways.opra import encoding
from gateways.opra.decoding import MalformedBlockError, decode
from gateways.opra.display import as_json, as_text
from gateways.opra.layout import Best, ControlKind
from gateways.opra.merging import Received
from gateways.opra.messages import Administrative, Contract, IndexValue, Level, SeriesMapping
from tests.gateways.opra.rig import CALL, dollars

N, SPACE = b"N "
XYZ = encoding.prefix(parse_series(CALL))
IDS = bytes(8)
QUOTE = encoding.quote(N, SPACE, ord("F"), XYZ, 20_000, 7, 21_000, 6)
DAY = Summarized(CALL, 40, 900, DayRange(20_000, 23_000, 19_500, 21_000), -500, 501_250, 20_500, 21_500)
EVERY_CATEGORY = [
    QUOTE,
    encoding.quote(N, SPACE, ord("O"), XYZ, 50, 7, 21_000, 6) + encoding.appendage(ord("C"), 100, 1) * 2,
    encoding.sale(N, ord("I"), XYZ, 4, 21_000),
    encoding.open_interest(N, XYZ, 900),
    encoding.summary(N, XYZ, DAY),
    encoding.control(ControlKind.RESET),
    b"CYI " + IDS + b"SPX  \0B" + (500_025).to_bytes(4) + (500_075).to_bytes(4),
    b"OC  " + IDS + b"\0\x05hello",
    b"ORA " + IDS + b"XYZ  X\x11\x1bA" + (125).to_bytes(4) + b"\0\x07" + bytes(128),
]


def read(message):
    return decode(encoding.block(1, 0, [message])).messages[0]


def resealed(raw):
    """The same bytes with a true size and checksum, so that what lies deeper is reached."""
    raw = bytearray(raw + bytes(len(raw) % 2))
    raw[1:3] = len(raw).to_bytes(2)
    raw[19:21] = ((sum(raw[:19]) + sum(raw[21:])) % 65536).to_bytes(2)
    return bytes(raw)


def test_a_block_is_laid_out_as_the_format_says():
    assert encoding.block(258, 3_000_000_004, [QUOTE]) == bytes.fromhex(
        "06 0032 4f 20 00 00000102 01 00000003 00000004 0616"
        "4e712046 00000000 00000000 58595a20 4c111b 01f4 00c8 0007 00d2 0006"
    )


def test_a_sale_is_laid_out_as_the_format_says():
    assert EVERY_CATEGORY[2] == bytes.fromhex(
        "4e614920 00000000 00000000 58595a2020 00 4c111b 49 00000032 00000004 42 000000d2 00000000 00000000"
    )


def test_each_category_has_its_length_and_blocks_are_padded_to_even():
    assert [len(message) for message in EVERY_CATEGORY] == [29, 63, 43, 30, 72, 12, 27, 19, 155]
    assert [len(encoding.block(1, 0, [message])) for message in EVERY_CATEGORY[:4]] == [50, 84, 64, 52]


@pytest.mark.parametrize(
    ("name", "quote", "category"),
    [
        ("ABCD271217C06553500", (6_553_500, 65_535, 6_553_500, 65_535), "q"),
        ("ABCDE271217C00050000", (100, 1, 200, 1), "k"),
        ("ABCD271217C06553600", (100, 1, 200, 1), "k"),
        ("ABCD271217C00050250", (100, 1, 200, 1), "k"),
        (CALL, (100, 1, 6_553_600, 1), "k"),
        (CALL, (150, 1, 200, 1), "k"),
        (CALL, (100, 65_536, 200, 1), "k"),
    ],
)
def test_a_quote_is_short_whenever_it_can_be(name, quote, category):
    assert read(encoding.quote(N, SPACE, ord("A"), encoding.prefix(parse_series(name)), *quote)).category == category


prices = st.integers(0, 99_999_999) | st.integers(0, 70_000).map(lambda cents: cents * 100)
sizes = st.integers(0, 999_999) | st.integers(0, 100)
series = st.builds(
    Series,
    st.text("ABZ19.", min_size=1, max_size=5),
    st.dates(date(2000, 1, 1), date(2099, 12, 31)),
    st.booleans(),
    st.integers(1, 99_999_999).map(lambda mills: mills * 10) | st.integers(1, 70_000).map(lambda dimes: dimes * 1000),
)


@given(series, prices, sizes, prices, sizes)
def test_any_series_and_quote_come_back_exactly(series, bid, bid_size, ask, ask_size):
    quote = read(encoding.quote(N, SPACE, ord("A"), encoding.prefix(series), bid, bid_size, ask, ask_size))

    assert quote.series.name == series.name
    assert (quote.bid, quote.bid_size, quote.ask, quote.ask_size) == (dollars(bid), bid_size, dollars(ask), ask_size)


@pytest.mark.parametrize(
    ("price", "shown"),
    [(99_999_999, "9999.9999"), (100_000_019, "10000.001"), (2_000_000_199, "200000.01"), (10**16, "99999999")],
)
def test_a_price_past_eight_digits_loses_its_last_decimals_and_a_size_stops_at_its_cap(price, shown):
    sale = read(encoding.sale(N, ord("I"), XYZ, 10**12, price))
    quote = read(encoding.quote(N, SPACE, ord("C"), XYZ, 0, 0, price, 10**12) + encoding.appendage(N, price, 10**12))

    assert {(sale.price, sale.volume), (quote.ask, quote.ask_size)} == {(Decimal(shown), 999_999)}
    assert quote.best_ask == Level("N", Decimal(shown), 999_999)


def test_open_interest_stops_at_its_cap():
    assert read(encoding.open_interest(N, XYZ, 10**10)).open_interest == 9_999_999


def test_a_summary_carries_the_day():
    day = read(encoding.summary(N, XYZ, DAY))

    prices = (day.open, day.high, day.low, day.last, day.net_change, day.underlying, day.bid, day.ask)
    assert (day.volume, day.open_interest) == (40, 900)
    assert " ".join(map(str, prices)) == "2.00 2.30 1.95 2.10 -0.05 50.125 2.05 2.15"


def test_categories_that_oxsim_never_sends_are_decoded_too():
    assert [read(message) for message in EVERY_CATEGORY[-3:]] == [
        IndexValue("C", "Y", "I", "SPX", Decimal("5000.25"), Decimal("5000.75")),
        Administrative("O", "C", " ", "hello"),
        SeriesMapping("O", "R", "A", Contract("XYZ", date(2027, 12, 17), False, Decimal("12.5")), 7),
    ]


def test_of_two_appendages_the_bid_comes_first():
    bests = encoding.appendage(ord("C"), 20_500, 3) + encoding.appendage(ord("I"), 20_600, 4)
    quote = read(encoding.quote(N, SPACE, ord("O"), XYZ, 0, 0, 0, 0) + bests)

    assert (quote.bid_change, quote.ask_change) == (Best.APPENDED, Best.APPENDED)
    assert (quote.best_bid, quote.best_ask) == (Level("C", Decimal("2.05"), 3), Level("I", Decimal("2.06"), 4))


GOOD = encoding.block(1, 0, [QUOTE])


def changed(at, value):
    return resealed(GOOD[:at] + value + GOOD[at + len(value) :])


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"", "too few"),
        (GOOD[:-2], "size of 50, but 48"),
        (GOOD[:-1] + b"\xff", "checksum"),
        (resealed(GOOD + bytes(952)), "size of 1002"),
        (resealed(GOOD + bytes(2)), "not a pad"),
        (changed(0, b"\x05"), "version"),
        (changed(3, b"X"), "feed"),
        (changed(4, b"X"), "retransmission flag"),
        (changed(10, b"\0"), "count is 0"),
        (changed(10, b"\2"), "message 2 of 2 runs past"),
        (changed(15, b"\xff"), "nanoseconds"),
        (changed(22, b"z"), "category"),
        (changed(24, b"Z"), "BBO indicator"),
        (changed(24, b"M"), "runs past"),
        (changed(33, b"\x1b"), "symbol"),
        (changed(37, b"Y"), "month"),
        (changed(37, b"B\x1e"), "no day 30"),
        (encoding.block(1, 0, [EVERY_CATEGORY[2].replace(b"B", b"Z")]), "denominator"),
        (encoding.block(1, 0, [QUOTE, EVERY_CATEGORY[5]]), "shares its block"),
        (encoding.block(1, 0, [b"OC  " + IDS + b"\0\xc9" + b"x" * 201]), "longer than 200"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_block_is_refused_with_its_cause(raw, cause):
    with pytest.raises(MalformedBlockError, match=cause):
        decode(raw)


@pytest.mark.parametrize("message", EVERY_CATEGORY, ids=lambda message: chr(message[1]))
def test_damage_to_any_byte_is_refused_or_prints_safely(message):
    good = encoding.block(1, 0, [message])
    damaged = [good[:at] + bytes([value]) + good[at + 1 :] for at in range(len(good)) for value in b"\0\x1bC\xff"]
    outcomes = set()
    for raw in damaged + [good[:end] for end in range(21, len(good))]:
        try:
            block = decode(resealed(raw))
        except MalformedBlockError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            item = Received(1, block.sequence, block.time, block.replayed, block.messages[0])
            assert (as_text(item) + as_json(item)).isprintable()
    assert outcomes == {"refused", "read"}
