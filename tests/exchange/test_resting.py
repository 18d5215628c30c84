"""Rule 6.76: Reserve Orders."""

from tests.exchange.outcomes import accepted, traded


def test_a_used_display_refreshes_after_the_incoming_order_with_a_new_time(market):
    reserve, plain = market.sell(50, "2.10", display=10), market.sell(10, "2.10")
    assert market.bbo() == (None, "20@2.10")
    market.buy(10, "2.10")

    buy = market.buy(12, "2.10")

    assert market.events == [accepted(buy), traded(buy, plain, 10, "2.10"), traded(buy, reserve, 2, "2.10")]


def test_a_partly_used_display_is_not_topped_up(market):
    market.sell(50, "2.10", display=10)
    market.buy(4, "2.10")

    assert market.bbo() == (None, "6@2.10")


def test_the_reserve_keeps_its_entry_time_through_a_refresh(market):
    first, second = market.sell(30, "2.10", display=5), market.sell(30, "2.10", display=5)
    market.buy(5, "2.10")

    buy = market.buy(12, "2.10")

    displays = [traded(buy, second, 5, "2.10"), traded(buy, first, 5, "2.10")]
    assert market.events == [accepted(buy), *displays, traded(buy, first, 2, "2.10")]


def test_the_last_refresh_shows_what_is_left(market):
    market.sell(13, "2.10", display=10)
    market.buy(10, "2.10")

    assert market.bbo() == (None, "3@2.10")


def test_an_incoming_reserve_order_takes_at_its_full_size(market):
    market.sell(20, "2.10")

    assert (market.buy(30, "2.10", display=4).filled, market.bbo()) == (20, ("4@2.10", None))
