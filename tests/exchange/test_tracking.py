import pytest

from exchange.orders import Kind
from exchange.reasons import Reason
from tests.exchange.harness import CBOE, FOK, IOC, ISE
from tests.exchange.outcomes import accepted, cancelled, filled, routed, traded


@pytest.fixture
def tracking(market):
    """The scene of both examples in Release 34-59603."""
    market.away_quotes(bid="2.05", ask="2.15")
    market.buy(5, "2.00")
    return market.buy(10, "2.10", kind=Kind.TRACKING)


def test_tracking_order_trades_at_the_nbbo_and_its_rest_is_cancelled(market, tracking):
    assert market.bbo() == ("5@2.00", None)

    incoming = market.sell(6, "2.05")

    trade = traded(incoming, tracking, 6, "2.05", Reason.TRACKED)
    assert market.events == [accepted(incoming), trade, cancelled(tracking, 4, Reason.TRACKING_REST)]


def test_a_tracking_order_smaller_than_the_incoming_one_is_skipped(market, tracking):
    larger = market.buy(20, "2.05", kind=Kind.TRACKING)

    incoming = market.sell(15, "2.05")

    assert market.events == [accepted(incoming), traded(incoming, larger, 15, "2.05"), cancelled(larger, 5)]
    assert tracking.leaves == 10


def test_tracking_orders_rank_by_their_limits(market, tracking):
    better = market.buy(10, "2.15", kind=Kind.TRACKING)

    incoming = market.sell(10)

    assert market.events == [accepted(incoming), traded(incoming, better, 10, "2.05")]


def test_it_is_the_size_left_after_the_book_that_must_fit(market, tracking):
    market.buy(5, "2.05")

    assert (market.sell(15, "2.05").fills, tracking.filled) == (["5@2.05", "10@2.05"], 10)


def test_a_tracking_order_does_not_trade_past_its_limit(market, tracking):
    market.away_quotes(bid="2.15", ask="2.25")

    incoming = market.sell(6, "2.05")

    assert market.events == [accepted(incoming), routed(incoming, CBOE, 6, "2.15"), filled(incoming, 6, "2.15")]


def test_a_tracking_order_does_not_trade_through_a_crossed_nbbo(market, tracking):
    market.away_quotes(ask="2.00", at=ISE)

    assert (market.sell(6, "2.05").reason, tracking.filled) == (Reason.AWAY_FILL, 0)


@pytest.mark.parametrize(
    "terms",
    [
        {"kind": Kind.PNP},
        {"kind": Kind.PNP_BLIND},
        {"kind": Kind.PNP_LIGHT},
        {"kind": Kind.ALL_OR_NONE},
        {"time_in_force": IOC},
        {"time_in_force": FOK},
    ],
)
def test_an_order_that_would_not_route_never_reaches_it(market, tracking, terms):
    assert (market.sell(6, "2.05", **terms).filled, tracking.leaves) == (0, 10)


def test_a_quote_never_reaches_it(market, tracking):
    assert (market.quote("LMM", ask="6@2.05").ask.reason, tracking.leaves) == (Reason.WOULD_LOCK, 10)


def test_a_tracking_order_never_takes_liquidity(market):
    market.sell(10, "2.05")

    order = market.buy(10, "2.10", kind=Kind.TRACKING)

    assert market.events == [accepted(order)]
