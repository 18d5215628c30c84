from datetime import date

import pytest

from exchange.commands import CommandError, DayRange, TwoSided
from exchange.events import Condition, OpenInterest, Quoted, Summarized
from exchange.orders import BUY, SELL, Kind, Leg, Status
from exchange.reasons import Reason
from exchange.times import SECOND
from tests.exchange.harness import GTC, GTD, Harness
from tests.exchange.outcomes import cancelled
from tests.venues import C45, C50, make_settings


def shown(market, on=C50):
    return [(quoted.condition, quoted.quote) for quoted in market.of(Quoted) if quoted.instrument == on]


def test_day_orders_due_gtd_orders_and_quotes_end_at_the_close(market):
    day, stop = market.buy(1, "2.00"), market.buy(2, kind=Kind.STOP, stop="3.00")
    due = market.buy(3, "2.00", time_in_force=GTD, expire_day=date(2027, 1, 4))
    market.buy(4, "2.00", time_in_force=GTD, expire_day=date(2027, 1, 5))
    market.buy(5, "2.00", time_in_force=GTC)
    quote = market.quote("MM1", ask="2.10")

    market.end_day()

    ended = [(day, 1), (stop, 2), (due, 3), (quote.ask, 50)]
    assert market.events == [cancelled(order, qty, Reason.DAY_ENDED) for order, qty in ended]
    assert (day.status, market.bbo()) == (Status.EXPIRED, ("9@2.00", None))


def test_a_gtd_order_with_a_time_ends_at_that_time_even_across_a_restart(market):
    order = market.buy(1, "2.00", time_in_force=GTD, expire_time=market.venue.now() + 5 * SECOND)
    market.replace(order, expire_time=market.venue.now() + 10 * SECOND)
    market.restart()
    market.advance(9.999)
    assert market.events == []

    market.advance(0.001)

    assert market.events == [cancelled(order, 1, Reason.TIME_EXPIRED)]


def test_gtc_orders_keep_their_rank_overnight(market):
    refreshed, plain = market.buy(9, "2.00", time_in_force=GTC, display=1), market.buy(1, "2.00", time_in_force=GTC)
    market.sell(1, "2.00")
    market.start_day()
    market.restart()
    today = market.buy(1, "2.00")

    market.sell(1, "2.00")

    assert (plain.filled, refreshed.filled, today.filled) == (1, 1, 0)


def test_orders_in_an_expiring_series_end_and_the_series_goes():
    market = Harness(venue={"start": "2027-12-17T10:00:00-05:00"})
    order = market.buy(1, "2.00", time_in_force=GTC)
    market.buy(100, "40.00", time_in_force=GTC, on="XYZ")

    market.end_day()
    assert market.events == [cancelled(order, 1, Reason.SERIES_EXPIRED)]

    market.start_day()
    assert (market.buy(1, "2.00").reason, market.bbo("XYZ")) == (Reason.EXPIRED_SERIES, ("100@40.00", None))


def test_a_series_that_expires_in_days_that_a_new_schedule_skips_takes_its_orders_with_it():
    saturday = {"expirations": ["2027-01-09"]}
    market = Harness(saturday, {"start": "2027-01-08T10:00:00-05:00"})
    order = market.buy(1, "2.00", time_in_force=GTC, on="XYZ270109C00050000")
    market.end_day()
    market.restart(make_settings(saturday, {"schedule": "regular"}))

    market.start_day()

    assert market.events == [cancelled(order, 1, Reason.SERIES_EXPIRED)]


def test_the_close_sums_up_each_series_and_the_next_day_brings_its_open_interest(market):
    for qty, price, opens in ((5, "2.10", True), (1, "2.30", True), (2, "2.00", False)):
        market.sell(qty, price, opens=opens)
        market.buy(qty, price, opens=opens)
    market.quote("MM1", "1.95", "2.05")

    market.end_day()
    assert market.of(Summarized) == [Summarized(C50, 8, 4, DayRange(21000, 23000, 20000, 20000), 0, 0, 19500, 20500)]

    market.start_day()
    assert market.of(OpenInterest) == [OpenInterest(C50, 4)]

    market.sell(1, "2.15")
    market.buy(1)
    market.end_day()
    assert [(day.volume, day.net_change) for day in market.of(Summarized)] == [(1, 1500)]


def test_a_book_shows_no_prices_in_rotation_or_in_a_halt():
    market = Harness(venue={"schedule": "manual"})
    market.buy(1, "2.00")
    assert shown(market) == [(Condition.ROTATION, TwoSided())]
    market.open()
    assert shown(market) == [(Condition.FIRM, TwoSided(20000, 1))]

    market.halt()

    assert shown(market) == shown(market, C45) == [(Condition.HALTED, TwoSided())]


def test_a_series_first_used_during_a_halt_is_told_of_the_reopening(market):
    market.halt()
    market.buy(1, "1.00", on="XYZ", kind=Kind.COMPLEX, legs=(Leg(C45, BUY, 1), Leg(C50, SELL, 1)))

    market.open()

    assert shown(market) == [(Condition.FIRM, TwoSided())]


def test_a_class_that_closes_while_halted_and_crossed_shows_no_prices(market):
    market.buy(1, "2.20", time_in_force=GTC)
    market.halt()
    market.sell(1, "2.00", time_in_force=GTC)

    market.end_day()

    assert shown(market) == [(Condition.NOT_FIRM, TwoSided())]
    assert [(day.bid, day.ask) for day in market.of(Summarized)] == [(0, 0)]


def test_a_closed_class_cannot_be_opened_or_halted(market):
    market.end_day()

    for action in (market.open, market.halt):
        with pytest.raises(CommandError, match="start the next day first"):
            action()
