"""Hidden orders that act when the market moves: PNP Blind and All-or-None."""

from exchange.events import Quoted
from exchange.orders import Kind
from exchange.reasons import Reason
from tests.exchange.outcomes import accepted, cancelled, traded

BLIND, WHOLE = Kind.PNP_BLIND, Kind.ALL_OR_NONE


def test_a_blind_order_that_would_lock_hides_and_works_at_the_away_best(market):
    market.away_quotes(bid="2.05", ask="2.15")
    blind = market.buy(10, "2.25", kind=BLIND)
    assert (market.events, market.of(Quoted)) == ([accepted(blind)], [])

    assert market.sell(4, "2.10").fills == ["4@2.15"]
    market.away_quotes(bid="2.05", ask="2.20")
    assert (market.sell(4, "2.10").fills, market.bbo()) == (["4@2.20"], (None, None))


def test_a_blind_order_is_displayed_once_clear_and_stays_displayed(market):
    market.away_quotes(ask="2.15")
    market.buy(10, "2.20", kind=BLIND)

    market.away_quotes(ask="2.25")
    assert market.bbo() == ("10@2.20", None)

    market.away_quotes(ask="2.15")
    assert (market.bbo(), market.sell(1, "2.10").fills) == (("10@2.20", None), ["1@2.20"])


def test_blind_orders_that_the_away_market_frees_trade_in_price_priority(market):
    market.away_quotes(ask="2.15")
    market.buy(5, "2.20", kind=BLIND)
    higher = market.buy(5, "2.30", kind=BLIND)
    offer = market.sell(5, "2.20")

    market.away_quotes(ask="2.40")

    assert (market.events, market.bbo()) == ([traded(higher, offer, 5, "2.20")], ("5@2.20", None))


def test_an_all_or_none_order_is_undisplayed_and_skipped_while_it_cannot_fill(market):
    whole, plain = market.sell(10, "2.10", kind=WHOLE), market.sell(4, "2.15")
    assert market.bbo() == (None, "4@2.15")

    small = market.buy(4, "2.15")
    assert market.events == [accepted(small), traded(small, plain, 4, "2.15")]

    large = market.buy(12, "2.15")
    assert market.events == [accepted(large), traded(large, whole, 10, "2.10")]


def test_an_all_or_none_order_takes_once_enough_has_gathered(market):
    whole, first = market.buy(10, "2.20", kind=WHOLE), market.sell(5, "2.10")

    second = market.sell(5, "2.15")

    assert market.events == [accepted(second), traded(whole, first, 5, "2.10"), traded(whole, second, 5, "2.15")]


def test_an_all_or_none_order_neither_routes_nor_trades_through(market):
    market.away_quotes(ask="2.10")
    offer, whole = market.sell(10, "2.15"), market.buy(10, "2.20", kind=WHOLE)
    assert market.events == [accepted(whole)]

    market.away_quotes(ask="2.15")

    assert market.events == [traded(whole, offer, 10, "2.15")]


def test_an_all_or_none_market_order_that_cannot_fill_is_cancelled(market):
    market.sell(9, "2.15")

    whole = market.buy(10, kind=WHOLE)

    assert market.events == [accepted(whole), cancelled(whole, 10, Reason.NOTHING_TO_TRADE)]


def test_a_blind_order_takes_a_new_time_when_it_is_displayed(market):
    market.away_quotes(ask="1@2.15")
    market.buy(5, "2.20", kind=BLIND)
    later = market.buy(6, "2.20")  # takes the away offer, rests, and so frees the blind order

    sell = market.sell(1, "2.20")

    assert market.events == [accepted(sell), traded(sell, later, 1, "2.20")]
