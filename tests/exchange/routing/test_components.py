"""Rule 6.76A: where an order goes, and what becomes of size that comes back."""

import pytest

from exchange.events import Filled
from exchange.orders import BUY, SELL, Capacity, Kind
from exchange.reasons import Reason
from tests.exchange.harness import CBOE, FIRM, ISE, two_sided
from tests.exchange.outcomes import accepted, cancelled, filled, routed, traded
from tests.exchange.routing.rig import PHLX
from tests.venues import C45, C50


def test_components_go_to_each_market_at_the_best_price_largest_first(market):
    market.away_quotes(ask="4@2.10")
    market.away_quotes(ask="9@2.10", at=ISE)
    market.away_quotes(ask="50@2.15", at=PHLX)

    order = market.buy(11, "2.15")

    assert market.events == [
        accepted(order),
        routed(order, ISE, 9, "2.10"),
        routed(order, CBOE, 2, "2.10"),
        filled(order, 9, "2.10", Reason.AWAY_FILL),
        filled(order, 2, "2.10", Reason.AWAY_FILL),
    ]
    assert [(fill.market, fill.liquidity) for fill in market.of(Filled)] == [(ISE, "X"), (CBOE, "X")]
    assert market.away_state().quote == two_sided(None, "2@2.10")


@pytest.mark.parametrize(
    ("side", "prices"), [(BUY, ("2.10", "2.15", "2.20", "2.25")), (SELL, ("2.25", "2.20", "2.15", "2.10"))]
)
def test_a_sweep_trades_here_first_at_each_price_and_does_not_wait_for_replies(make_market, side, prices):
    market, (first, second, limit, beyond) = make_market(latency_ms=100), prices
    contra, quoted = (market.sell, "ask") if side is BUY else (market.buy, "bid")
    near, far = contra(1, first), contra(3, second)
    for at, quote in ((CBOE, f"2@{first}"), (ISE, f"4@{limit}"), (PHLX, f"9@{beyond}")):
        market.away_quotes(**{quoted: quote}, at=at)

    order = market.enter(side, 15, limit)

    assert market.events == [
        accepted(order),
        traded(order, near, 1, first),
        traded(order, far, 3, second),
        routed(order, CBOE, 2, first),
        routed(order, ISE, 4, limit),
    ]
    assert (market.depth(side), order.away) == ([f"5@{limit}"], 6)
    market.advance(0.1)
    assert market.events == [filled(order, 2, first), filled(order, 4, limit)]


def test_routed_size_counts_as_taken_so_the_next_order_does_not_chase_it(make_market):
    market = make_market(latency_ms=100)
    market.away_quotes(ask="5@2.10")
    market.buy(5, "2.10")

    second = market.buy(3, "2.10")

    assert (market.events, market.bbo()) == ([accepted(second)], ("3@2.10", None))


@pytest.mark.parametrize(
    ("xyz", "terms", "way"),
    [
        ({}, {}, ("pa", "LMM")),
        ({}, {"capacity": FIRM}, ("broker", "B")),
        ({}, {"capacity": Capacity.PROFESSIONAL}, ("broker", "B")),
        ({}, {"kind": Kind.NOW}, ("broker", "B")),
        ({}, {"on": "XYZ"}, ("broker", "B")),
        ({"customers_by_broker": True}, {}, ("broker", "B")),
    ],
)
def test_only_customer_options_go_over_linkage_in_the_lmms_account(make_market, xyz, terms, way):
    market = make_market(xyz)
    market.away_quotes(ask="100@2.10", on=terms.get("on", C50))

    order = market.buy(100, "2.10", **terms)

    assert (market.routes("via", "account"), order.fills) == ([way], ["100@2.10"])


def test_returned_size_takes_a_new_time_while_the_rest_keeps_its_own(market):
    market.away_quotes(ask="4@2.10")
    market.script(1, after=1)
    order, later = market.buy(10, "2.10"), market.buy(2, "2.10")
    market.advance(1)

    seller = market.sell(11, "2.10")

    assert market.events[1:] == [
        traded(seller, order, 6, "2.10"),
        traded(seller, later, 2, "2.10"),
        traded(seller, order, 3, "2.10"),
    ]


def test_returned_size_of_a_reserve_order_shows_no_more_than_its_display(market):
    market.away_quotes(ask="4@2.10")
    market.script()

    order = market.buy(10, "2.10", display=2)

    assert (market.bbo(), order.leaves, order.away) == (("2@2.10", None), 10, 0)


def test_returned_size_goes_on_to_the_next_market(market):
    market.away_quotes(ask="10@2.10")
    market.away_quotes(ask="10@2.15", at=ISE)
    market.script(2)

    order = market.buy(5, "2.15")

    assert market.routes("market", "qty", "status") == [(CBOE, 5, "partly-filled"), (ISE, 3, "filled")]
    assert order.fills == ["2@2.10", "3@2.15"]


def test_a_market_that_declines_is_not_firm_in_that_series_until_it_quotes_again(market):
    market.away_quotes(ask="10@2.10")
    market.away_quotes(ask="10@7.00", on=C45)
    offer = market.sell(9, "2.15")
    market.script()

    order = market.buy(5, "2.15")

    assert market.events == [accepted(order), routed(order, CBOE, 5, "2.10"), traded(order, offer, 5, "2.15")]
    assert (market.away_state().firm, market.away_state(on=C45).firm) == (False, True)
    market.away_quotes(ask="10@2.10")
    assert market.buy(1, "2.15").fills == ["1@2.10"]


def test_a_silent_market_loses_the_order_and_its_standing_after_three_seconds(market):
    market.away_quotes(ask="10@2.10")
    market.script(silent=True)
    order = market.buy(5, "2.10")

    market.advance(2.999)
    assert (order.away, market.bbo(), market.away_state().firm) == (5, (None, None), True)
    market.advance(0.001)
    assert (order.away, market.bbo(), market.away_state().firm) == (0, ("5@2.10", None), False)
    assert [step.reason for step in order.story[1:]] == [Reason.ROUTED_PA, Reason.TIMED_OUT, Reason.DISPLAYED]


def test_an_answer_at_exactly_three_seconds_is_in_time(make_market):
    market = make_market(latency_ms=3000)
    market.away_quotes(ask="10@2.10")
    order = market.buy(5, "2.10")

    market.advance(3)

    assert (order.fills, market.broker()) == (["5@2.10"], ({}, "0.00"))


def test_a_late_fill_goes_to_the_broker_and_never_to_the_member(market):
    market.away_quotes(ask="10@2.10")
    market.script(5, after=4)
    order = market.buy(5, "2.10")

    market.advance(4)

    assert (order.fills, market.bbo(), market.broker()) == ([], ("5@2.10", None), ({C50: 5}, "0.00"))
    assert market.routes("status") == [("filled-late",)]
    market.away_quotes(bid="10@2.05", at=ISE)
    assert market.broker() == ({}, "-25.00")


def test_a_market_order_holds_its_rest_until_the_reply_and_then_tries_again(make_market):
    market = make_market(latency_ms=100)
    market.away_quotes(ask="4@2.10")
    order = market.buy(10)
    offer = market.sell(1, "2.20")

    market.advance(0.1)

    assert market.events == [
        filled(order, 4, "2.10"),
        traded(order, offer, 1, "2.20"),
        cancelled(order, 5, Reason.NOTHING_TO_TRADE),
    ]


def test_a_resting_order_stays_when_an_away_market_crosses_it(market):
    market.buy(5, "2.10")

    market.away_quotes(ask="2.05")

    assert (market.events, market.bbo()) == ([], ("5@2.10", None))


def test_only_the_round_lots_of_an_away_stock_quote_are_protected(market):
    market.away_quotes(ask="130@20.00", on="XYZ")
    market.sell(100, "20.01", on="XYZ")

    order = market.buy(200, "20.01", on="XYZ")

    assert (market.routes("qty"), order.fills) == ([(100,)], ["100@20.01", "100@20.00"])


def test_nothing_routes_in_a_halt_and_what_is_marketable_routes_on_reopening(market):
    market.away_quotes("2.00", "2.10")
    market.halt()
    order = market.buy(5, "2.10")
    assert market.events == [accepted(order)]

    market.open()

    assert market.events == [routed(order, CBOE, 5, "2.10"), filled(order, 5, "2.10")]


def test_both_views_of_a_quote_agree_when_it_fades_with_a_second_order_on_the_way(market):
    market.away_quotes("2.00", "10@2.10")
    market.script()
    market.halt()
    market.buy(3, "2.10"), market.buy(4, "2.10")

    market.open()

    assert market.routes("qty", "status") == [(3, "declined"), (4, "declined")]
    assert (market.away_state().quote.ask_size, market.bbo()) == (3, ("7@2.10", None))
