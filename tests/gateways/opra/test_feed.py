import asyncio
from datetime import date

import pytest
from structlog.testing import capture_logs

from exchange.commands import DayRange
from exchange.events import (
    DayEnded,
    DayStarted,
    OpenInterest,
    Phase,
    PhaseChanged,
    PrintCancelled,
    Summarized,
    TradeKind,
)
from gateways.opra.faults import FeedFault
from gateways.opra.feed import Feed
from gateways.opra.settings import FeedSettings
from tests.gateways.opra.rig import CALL, MORNING, OTHER, Inbox, printed, quoted, running

TODAY = date(2027, 1, 4)


def summarized(instrument):
    return Summarized(instrument, 1, 1, DayRange(), 0, 0, 0, 0)


async def test_a_first_run_starts_the_day_and_a_later_one_resets(venue, inbox):
    for control, number in (("C", 0), ("K", 1)):
        async with running(venue, inbox, quotes=[quoted("7@2"), quoted("5@2.05", market="XCBO")]):
            first, quotes = inbox.blocks()
        inbox.raw()

        assert (first.control, first.sequence, quotes.sequence) == (control, number, number + 1)
        assert [(quote.participant, quote.best_bid.size) for quote in quotes.messages] == [("N", 7), ("C", 5)]


async def test_what_happens_while_the_sockets_open_follows_the_first_quotes(venue, inbox):
    feed = Feed(venue, FeedSettings(lines=[{"a": inbox.address}], tcp="localhost:0"), {})
    venue.turn(printed(1))
    asyncio.get_running_loop().call_soon(venue.turn, printed(2))

    await feed.start([quoted("7@2")])
    venue.commit()
    feed.abort()

    start, quote, sale = inbox.messages()
    assert (start.kind, quote.bid_size, sale.volume) == ("C", 7, 2)


async def test_nothing_leaves_before_the_commit_and_all_has_left_after_it(feed, venue, inbox):
    venue.emit(printed())
    venue.emit(quoted("7@2"))
    assert inbox.raw() == []

    venue.time += 5
    venue.commit()

    (block,) = inbox.blocks()
    assert (block.sequence, block.time, [m.category for m in block.messages]) == (1, MORNING + 5, ["a", "q"])


async def test_what_was_queued_is_never_sent_after_an_abort(feed, venue, inbox):
    venue.emit(printed())
    feed.abort()
    venue.commit()

    assert inbox.raw() == []


async def test_stopping_gives_the_last_number_and_nothing_uncommitted(feed, venue, inbox):
    venue.turn(printed(), printed())
    venue.emit(printed())

    await feed.stop()

    assert [(block.sequence, block.control) for block in inbox.blocks()] == [(1, None), (2, "N")]


async def test_stocks_private_markets_and_other_events_are_left_out(feed, venue, inbox):
    venue.turn(quoted("7@2", on="XYZ"), printed(on="XYZ"), printed(market="TEST"), PhaseChanged("XYZ", Phase.OPEN))

    assert inbox.raw() == []


async def test_a_root_too_long_for_the_format_is_left_out_with_one_warning(feed, venue, inbox):
    with capture_logs() as logs:
        venue.turn(printed(on="ABCDEF271217C00050000"), quoted("1@1", on="ABCDEF271217P00050000"))

    assert inbox.raw() == []
    assert [entry["why"] for entry in logs] == ["ABCDEF is longer than the format's 5 characters"]


async def test_a_long_turn_fills_blocks_and_numbers_every_message(feed, venue, inbox):
    venue.turn(*(quoted(f"{size}@2") for size in range(1, 71)))

    assert [(block.sequence, len(block.messages)) for block in inbox.blocks()] == [(1, 33), (34, 33), (67, 4)]
    status = feed.status()
    assert (status.lines[0].next_number, status.blocks_sent, status.messages_sent) == (71, 4, 71)


@pytest.mark.parametrize(
    ("kind", "letter"),
    [
        *[("electronic", "I"), ("opening", "I"), ("reopening", "J"), ("floor", "e"), ("complex", "f")],
        *[("complex-against-legs", "j"), ("correction", "B"), ("odd-lot", "I")],
    ],
)
async def test_each_kind_of_trade_has_its_type(feed, venue, inbox, kind, letter):
    venue.turn(printed(4, "2.10", "XISX", kind=TradeKind(kind)))

    (sale,) = inbox.messages()
    assert (sale.participant, sale.kind, sale.series.name, sale.volume, str(sale.price)) == (
        "I",
        letter,
        CALL,
        4,
        "2.10",
    )


@pytest.mark.parametrize(
    ("first", "latest", "types"),
    [(False, False, "AB"), (False, True, "CD"), (True, False, "EB"), (True, True, "GD")],
)
async def test_a_cancel_and_its_correction_say_where_the_trade_stood(feed, venue, inbox, first, latest, types):
    venue.turn(PrintCancelled(CALL, 4, 21_000, 9, first, latest), printed(kind=TradeKind.CORRECTION, trade=9))

    assert "".join(sale.kind for sale in inbox.messages()) == types


async def test_a_class_keeps_to_its_line_and_b_is_a_copy_of_a(venue):
    one, two, copy = Inbox(), Inbox(), Inbox()
    async with running(venue, one, {"a": two.address, "b": copy.address}):
        venue.turn(printed(), printed(on=OTHER), quoted("1@1", on="XYZ280121P00045000"))

        assert [message.series.root for message in one.messages()[1:]] == ["ABC"]
        assert (blocks := two.blocks()) == copy.blocks()
        assert [message.series.root for message in blocks[1].messages] == ["XYZ", "XYZ"]


async def test_each_line_gets_one_bracket_at_the_close_and_one_at_the_start(venue):
    one, two = Inbox(), Inbox()
    async with running(venue, one, two):
        venue.emit(summarized(CALL), quoted())
        venue.emit(summarized(CALL), summarized(OTHER), DayEnded(TODAY))
        venue.emit(DayStarted(TODAY), OpenInterest(CALL, 5), printed())
        venue.turn(OpenInterest(CALL, 6))

        assert one.types() == ["HC", "HE", "f", "HF", "HJ", "HC", "HL", "HM"]
        assert [
            (b.sequence, "".join(m.participant + m.category + m.kind for m in b.messages)) for b in two.blocks()
        ] == [
            *[(0, "OHC"), (1, "Nq "), (2, "NHE"), (3, "Nf Nf "), (5, "NHF"), (6, "OHJ")],
            *[(0, "OHC"), (1, "OHL"), (2, "Nd Nd "), (4, "OHM"), (5, "NaI")],
        ]


async def test_line_integrity_repeats_the_last_number_while_the_market_clock_stands_still(venue, inbox):
    async with running(venue, inbox, heartbeat_seconds=0.01):
        venue.turn(printed(), printed())
        inbox.raw()

        beats = [await inbox.next(), await inbox.next()]

    assert [(beat.control, beat.sequence, beat.time) for beat in beats] == [("N", 2, MORNING)] * 2


async def test_numbers_wrap_by_way_of_a_reset(feed, venue, inbox):
    feed.inject(FeedFault(kind="reset", to=2**32 - 2))
    venue.turn(printed())
    venue.turn(printed())

    assert [(b.sequence, b.control) for b in inbox.blocks()] == [
        (2**32 - 2, "K"),
        (2**32 - 1, None),
        (1, "K"),
        (2, None),
    ]
