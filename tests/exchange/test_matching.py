import pytest

from exchange.orders import BUY, SELL, Kind
from exchange.reasons import Reason
from tests.exchange.harness import CBOE, FOK, IOC, ISE, Harness
from tests.exchange.outcomes import accepted, cancelled, filled, rejected, routed, traded


def test_a_buy_goes_through_prices_from_the_lowest_by_time_and_its_rest_is_displayed(market):
    high, first, second = market.sell(5, "2.15"), market.sell(5, "2.10"), market.sell(5, "2.10")
    market.sell(5, "2.25")

    buy = market.buy(20, "2.20")

    fills = [traded(buy, first, 5, "2.10"), traded(buy, second, 5, "2.10"), traded(buy, high, 5, "2.15")]
    assert market.events == [accepted(buy), *fills]
    assert market.bbo() == ("5@2.20", "5@2.25")


def test_at_one_price_come_the_display_reserve_blind_all_or_none_and_then_tracking(market):
    whole = market.sell(2, "2.10", kind=Kind.ALL_OR_NONE)
    reserve, plain = market.sell(5, "2.10", display=1), market.sell(1, "2.10")
    market.away_quotes(bid="2.10", ask="2.30", at=ISE)
    blind = market.sell(3, "2.00", kind=Kind.PNP_BLIND)
    tracking = market.sell(4, "2.10", kind=Kind.TRACKING)
    market.away_quotes(ask="2.10")

    buy = market.buy(15, "2.10")

    assert market.events == [
        accepted(buy),
        traded(buy, reserve, 1, "2.10", Reason.DISPLAY_PROCESS),
        traded(buy, plain, 1, "2.10", Reason.DISPLAY_PROCESS),
        traded(buy, reserve, 4, "2.10", Reason.WORKING_PROCESS),
        traded(buy, blind, 3, "2.10", Reason.WORKING_PROCESS),
        traded(buy, whole, 2, "2.10", Reason.WORKING_PROCESS),
        traded(buy, tracking, 4, "2.10", Reason.TRACKED),
    ]


def test_a_buy_routes_to_a_better_away_offer_before_it_pays_more_here(market):
    market.away_quotes(ask="4@2.10")
    offer = market.sell(10, "2.15")

    buy = market.buy(10, "2.15")

    assert market.events == [
        accepted(buy),
        traded(buy, offer, 6, "2.15"),
        routed(buy, CBOE, 4, "2.10"),
        filled(buy, 4, "2.10"),
    ]


def test_a_market_order_with_nothing_left_anywhere_is_cancelled(market):
    offer = market.sell(4, "2.10")

    buy = market.buy(10)

    assert market.events == [accepted(buy), traded(buy, offer, 4, "2.10"), cancelled(buy, 6, Reason.NOTHING_TO_TRADE)]


def test_an_order_that_an_away_market_later_crosses_stays_as_it_is(market):
    market.buy(10, "2.10")

    market.away_quotes(ask="2.05")

    assert (market.events, market.bbo()) == ([], ("10@2.10", None))


def test_an_ioc_trades_up_to_the_away_best_and_never_routes(market):
    market.away_quotes(ask="2.15")
    offer = market.sell(4, "2.15")
    market.sell(4, "2.20")

    buy = market.buy(10, "2.20", time_in_force=IOC)

    assert market.events == [accepted(buy), traded(buy, offer, 4, "2.15"), cancelled(buy, 6, Reason.IOC_REST)]


def test_a_fok_fills_whole_here_counting_hidden_size_or_not_at_all(market):
    market.away_quotes(ask="2.15")
    market.sell(8, "2.15", display=2)
    market.sell(4, "2.20")

    killed = market.buy(9, "2.20", time_in_force=FOK)

    assert market.events == [accepted(killed), cancelled(killed, 9, Reason.FOK_UNFILLED)]
    assert market.buy(8, "2.20", time_in_force=FOK).fills == ["2@2.15", "6@2.15"]


@pytest.mark.parametrize("kind", [Kind.PNP, Kind.PNP_LIGHT])
def test_a_pnp_trades_here_and_a_remainder_that_would_lock_is_cancelled(market, kind):
    market.away_quotes(ask="2.15")
    offer = market.sell(4, "2.10")

    buy = market.buy(10, "2.15", kind=kind)

    assert market.events == [accepted(buy), traded(buy, offer, 4, "2.10"), cancelled(buy, 6, Reason.WOULD_LOCK)]
    assert market.buy(10, "2.10", kind=kind).reason is Reason.DISPLAYED


def test_a_pnp_trades_with_undisplayed_interest_where_a_pnp_light_is_cancelled(market):
    market.away_quotes(ask="2.15")
    blind = market.buy(10, "2.20", kind=Kind.PNP_BLIND)

    light = market.sell(4, "2.10", kind=Kind.PNP_LIGHT)
    assert market.events == [accepted(light), cancelled(light, 4, Reason.MET_UNDISPLAYED)]

    pnp = market.sell(4, "2.10", kind=Kind.PNP)
    assert market.events == [accepted(pnp), traded(pnp, blind, 4, "2.15")]


def test_a_pnp_light_takes_price_improving_interest_and_a_display_but_no_reserve():
    market = Harness({"price_improving": True})
    improving, reserve = market.sell(1, "2.08"), market.sell(10, "2.10", display=3)

    light = market.buy(10, "2.10", kind=Kind.PNP_LIGHT)

    fills = [traded(light, improving, 1, "2.08"), traded(light, reserve, 3, "2.10")]
    assert market.events == [accepted(light), *fills, cancelled(light, 6, Reason.MET_UNDISPLAYED)]


def test_a_pnp_light_fok_does_not_count_on_undisplayed_size(market):
    market.sell(10, "2.10", display=3)

    light = market.buy(5, "2.10", kind=Kind.PNP_LIGHT, time_in_force=FOK)

    assert market.events == [accepted(light), cancelled(light, 5, Reason.FOK_UNFILLED)]


@pytest.mark.parametrize("against", ["away", "displayed", "undisplayed"])
def test_a_liquidity_adding_order_is_rejected_if_marketable(market, against):
    if against == "away":
        market.away_quotes(ask="2.15")
    else:
        market.sell(5, "2.15", kind=Kind.LIMIT if against == "displayed" else Kind.ALL_OR_NONE)

    order = market.buy(5, "2.15", kind=Kind.LIQUIDITY_ADDING)

    assert market.events == [rejected(order, Reason.WOULD_TAKE)]
    assert market.buy(5, "2.10", kind=Kind.LIQUIDITY_ADDING).reason is Reason.DISPLAYED


def test_a_liquidity_adding_order_ignores_undisplayed_interest_that_it_could_not_trade_with(market):
    market.sell(6, "2.10", kind=Kind.ALL_OR_NONE)
    market.sell(5, "2.10", kind=Kind.TRACKING)

    assert market.buy(5, "2.15", kind=Kind.LIQUIDITY_ADDING).reason is Reason.DISPLAYED


def test_an_inside_limit_order_waits_for_the_reply_before_the_next_price():
    market = Harness(away=[{"mic": CBOE, "latency_ms": 500}])
    market.away_quotes(ask="4@2.10")
    offer = market.sell(10, "2.15")

    buy = market.buy(10, "2.15", kind=Kind.INSIDE_LIMIT)
    assert market.events == [accepted(buy), routed(buy, CBOE, 4, "2.10")]

    market.advance(0.5)
    assert market.events == [filled(buy, 4, "2.10"), traded(buy, offer, 6, "2.15")]


def test_a_now_order_routes_only_to_recipients_and_stops_at_a_better_price_elsewhere(market):
    market.away_quotes(ask="4@2.10")
    market.away_quotes(ask="4@2.15", at=ISE)
    market.sell(10, "2.20")

    buy = market.buy(10, "2.20", kind=Kind.NOW)

    ends = [filled(buy, 4, "2.10"), cancelled(buy, 6, Reason.NOW_REST)]
    assert market.events == [accepted(buy), routed(buy, CBOE, 4, "2.10"), *ends]


def test_a_now_order_that_is_not_marketable_is_cancelled_at_once(market):
    buy = market.buy(10, "2.20", kind=Kind.NOW)

    assert market.events == [accepted(buy), cancelled(buy, 10, Reason.NOW_REST)]


def test_price_improving_interest_is_shown_rounded_and_ranks_and_trades_at_its_true_price():
    market = Harness({"price_improving": True})
    plain, improving = market.buy(5, "2.05"), market.buy(5, "2.08")
    market.sell(5, "3.01")
    market.buy(5, "0.04")
    assert (market.depth(BUY), market.depth(SELL)) == (["10@2.05"], ["5@3.10"])

    sell = market.sell(6, "2.05")

    assert market.events == [accepted(sell), traded(sell, improving, 5, "2.08"), traded(sell, plain, 1, "2.05")]
