"""Rule 6.62: the order types that limit or forbid routing."""

import pytest

from exchange.orders import BUY, Kind
from exchange.reasons import Reason
from tests.exchange.harness import CBOE, FOK, IOC, ISE
from tests.exchange.outcomes import accepted, cancelled, filled, routed, traded
from tests.exchange.routing.rig import PHLX


def test_an_inside_limit_order_waits_for_every_reply_before_the_next_price(market):
    market.away_quotes(ask="3@2.10")
    market.away_quotes(ask="2@2.10", at=ISE)
    market.away_quotes(ask="2@2.20", at=PHLX)
    offer = market.sell(1, "2.15")
    market.script(3, after=1)
    market.script(2, at=ISE, after=2)

    order = market.buy(10, "2.20", kind=Kind.INSIDE_LIMIT)

    assert market.events == [accepted(order), routed(order, CBOE, 3, "2.10"), routed(order, ISE, 2, "2.10")]
    market.advance(1)
    assert (market.events, market.depth(BUY)) == ([filled(order, 3, "2.10")], [])
    market.advance(1)
    assert market.events == [
        filled(order, 2, "2.10"),
        traded(order, offer, 1, "2.15"),
        routed(order, PHLX, 2, "2.20"),
        filled(order, 2, "2.20"),
    ]
    assert market.depth(BUY) == ["2@2.20"]


def test_an_inside_limit_order_with_nowhere_further_to_go_rests_at_once(make_market):
    market = make_market(latency_ms=100)
    market.away_quotes(ask="3@2.10")

    market.buy(10, "2.10", kind=Kind.INSIDE_LIMIT)

    assert market.bbo() == ("7@2.10", None)


def test_a_now_order_trades_here_routes_to_recipients_and_cancels_the_rest(market):
    offer = market.sell(1, "2.10")
    market.away_quotes(ask="4@2.10")
    market.away_quotes(ask="9@2.10", at=ISE)

    order = market.buy(10, "2.10", kind=Kind.NOW)

    assert market.events == [
        accepted(order),
        traded(order, offer, 1, "2.10"),
        routed(order, CBOE, 4, "2.10"),
        filled(order, 4, "2.10"),
        cancelled(order, 5, Reason.NOW_REST),
    ]


@pytest.mark.parametrize("limit", ["2.00", "2.15"], ids=["not marketable", "better price at a non-recipient"])
def test_a_now_order_that_cannot_trade_is_cancelled_at_once(market, limit):
    market.away_quotes(ask="2.05", at=ISE)
    market.away_quotes(ask="2.10")
    market.sell(5, "2.10")

    order = market.buy(5, limit, kind=Kind.NOW)

    assert market.events == [accepted(order), cancelled(order, 5, Reason.NOW_REST)]


def test_a_now_order_does_not_route_again_what_comes_back(market):
    market.away_quotes(ask="5@2.10")
    market.away_quotes(ask="5@2.15", at=PHLX)
    market.script(2)

    order = market.buy(5, "2.15", kind=Kind.NOW)

    assert market.events[2:] == [filled(order, 2, "2.10"), cancelled(order, 3, Reason.NOW_REST)]


@pytest.mark.parametrize(
    ("terms", "why"),
    [
        ({"kind": Kind.PNP}, Reason.WOULD_LOCK),
        ({"kind": Kind.PNP_LIGHT}, Reason.WOULD_LOCK),
        ({"time_in_force": IOC}, Reason.IOC_REST),
    ],
)
def test_an_order_that_may_not_route_trades_up_to_the_away_best_and_no_further(market, terms, why):
    offer, _ = market.sell(2, "2.10"), market.sell(9, "2.15")
    market.away_quotes(ask="2.10")

    order = market.buy(5, "2.15", **terms)

    assert market.events == [accepted(order), traded(order, offer, 2, "2.10"), cancelled(order, 3, why)]


def test_fill_or_kill_counts_neither_away_size_nor_size_behind_it(market):
    market.sell(9, "2.15")
    market.away_quotes(ask="2.10")

    order = market.buy(5, "2.15", time_in_force=FOK)

    assert market.events == [accepted(order), cancelled(order, 5, Reason.FOK_UNFILLED)]


def test_a_pnp_order_inside_the_away_best_rests(market):
    market.away_quotes(ask="2.10")

    market.buy(5, "2.05", kind=Kind.PNP)

    assert (market.bbo(), market.routes()) == (("5@2.05", None), [])
