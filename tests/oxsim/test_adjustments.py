"""Busts and corrections, from an ExecID to both sides and the feed."""

import pytest

from exchange.commands import CommandError, DayRange, NotFoundError, TwoSided
from exchange.events import Adjusted, Filled, LegFilled, PrintCancelled, Printed, TradeKind
from exchange.orders import BUY, SELL, Kind, Leg, Status
from exchange.prices import parse_price
from exchange.reasons import Reason
from oxsim.replay import Replay
from router.commands import SetAwayQuote
from tests.venues import AWAY, C50, C55, enter, heard, make_venue, restart


@pytest.fixture
def venue():
    venue = make_venue(away=AWAY)
    yield venue
    venue.commit()
    replay = Replay(venue.journal.database)
    assert list(replay.run()) and replay.difference is None


def trade(venue, qty=5, price="2.10", offered=None):
    """Returns the seller, the buyer, and the buyer's ExecID."""
    return enter(venue, SELL, offered or qty, price), (buy := enter(venue, BUY, qty, price, firm="B")), f"{buy}.2"


def adjust(venue, exec_id, qty=0, price=None):
    venue.commit()
    return venue.submit(venue.history.adjustment(exec_id, venue.day, qty, price and parse_price(price)))


def summary(venue, order_id):
    order = venue.order(order_id)
    return order.status, order.filled, order.leaves, order.value


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def test_a_bust_tells_both_sides_and_puts_nothing_back_on_the_book(venue):
    sell, buy, exec_id = trade(venue, offered=8)

    events = adjust(venue, exec_id)

    assert [(e.order_id, e.adjusts, e.reason, e.qty) for e in of(Adjusted, events)] == [
        (buy, exec_id, Reason.BUSTED, 5),
        (sell, f"{sell}.2", Reason.BUSTED, 5),
    ]
    assert (summary(venue, sell), summary(venue, buy)) == ((Status.NEW, 0, 3, 0), (Status.CANCELLED, 0, 0, 0))
    assert venue.depth(C50, SELL, 5) == [(21_000, 3)]


@pytest.mark.parametrize(
    ("busted", "first", "latest", "prices"),
    [
        (0, True, False, DayRange(23_000, 23_000, 22_000, 22_000)),
        (1, False, False, DayRange(21_000, 22_000, 21_000, 22_000)),
        (2, False, True, DayRange(21_000, 23_000, 21_000, 23_000)),
    ],
)
def test_a_bust_says_which_print_it_was_and_mends_the_days_prices(venue, busted, first, latest, prices):
    exec_ids = [trade(venue, 5, price)[2] for price in ("2.10", "2.30", "2.20")]

    (cancelled,) = of(PrintCancelled, adjust(venue, exec_ids[busted]))

    record = venue.market("XYZ").books[C50].record
    assert (cancelled.first, cancelled.latest) == (first, latest)
    assert (record.prices, record.volume, record.open_interest) == (prices, 10, 10)


def test_a_correction_reprints_and_can_be_corrected_again_by_either_exec_id(venue):
    sell, buy, exec_id = trade(venue)

    events = adjust(venue, exec_id, 3, "2.05")
    assert [(e.qty, e.price, e.kind) for e in of(Printed, events)] == [(3, 20_500, TradeKind.CORRECTION)]
    assert summary(venue, sell) == (Status.CANCELLED, 3, 0, 3 * 20_500)
    correction = of(Adjusted, events)[0].exec_id

    assert of(Adjusted, adjust(venue, exec_id, 5))[0].adjusts == correction
    assert summary(venue, buy) == (Status.FILLED, 5, 0, 5 * 20_500)
    adjust(venue, correction)
    assert summary(venue, buy) == (Status.CANCELLED, 0, 0, 0)


def test_a_trade_can_be_busted_after_a_restart_and_on_a_later_day_without_a_print():
    venue = make_venue()
    _, buy, exec_id = trade(venue)
    venue.start_day()
    venue = restart(venue)

    assert of(PrintCancelled, adjust(venue, exec_id)) == []
    assert summary(restart(venue), buy) == (Status.CANCELLED, 0, 0, 0)


def test_a_routed_fill_has_one_side(venue):
    venue.submit(SetAwayQuote("XCBO", C50, TwoSided(20_000, 10, 21_000, 10)))
    buy = enter(venue, BUY, 5, "2.10")

    assert [(type(event), event.market) for event in adjust(venue, f"{buy}.2")] == [(Adjusted, "XCBO")]


def test_a_complex_trade_is_busted_whole_from_any_of_its_fills(venue):
    offer, bid = enter(venue, SELL, 5, "2.10"), enter(venue, BUY, 5, "0.50", C55)
    events = heard(venue)
    spread = enter(venue, BUY, 2, "1.60", "XYZ", "B", kind=Kind.COMPLEX, legs=(Leg(C50, BUY, 1), Leg(C55, SELL, 1)))
    fills = [event.exec_id for event in of(Filled | LegFilled, events)]
    with pytest.raises(CommandError, match="bust it instead"):
        adjust(venue, f"{offer}.2", 1)

    busts = adjust(venue, f"{offer}.2")

    assert [event.adjusts for event in of(Adjusted, busts)] == fills
    assert [event.instrument for event in of(PrintCancelled, busts)] == [C50, C55]
    assert [venue.order(order).filled for order in (offer, bid, spread)] == [0, 0, 0]
    assert venue.order(spread).leg_values == (0, 0)


@pytest.mark.parametrize(
    ("qty", "price", "message"),
    [
        (6, None, "would overfill order XYZ-2; the most is 5"),
        (5, "2.105", "whole pennies"),
        (5, "2.10", "changes neither"),
    ],
)
def test_a_bad_correction_changes_nothing(venue, qty, price, message):
    _, buy, exec_id = trade(venue)
    with pytest.raises(CommandError, match=message):
        adjust(venue, exec_id, qty, price)
    assert summary(venue, buy) == (Status.FILLED, 5, 0, 105_000)


def test_only_a_standing_fill_can_be_busted(venue):
    _, buy, exec_id = trade(venue)
    for unknown in (f"{buy}.1", "XYZ-99.2", "nonsense"):
        with pytest.raises(NotFoundError, match="no fill has the ExecID"):
            adjust(venue, unknown)
    adjust(venue, exec_id)
    with pytest.raises(CommandError, match="already been busted"):
        adjust(venue, exec_id)
