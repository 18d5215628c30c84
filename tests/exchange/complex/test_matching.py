"""Rule 6.91: an incoming complex order against other complex orders and the leg markets."""

import pytest

from exchange.events import Alerted, Filled, LegFilled, Printed, TradeKind
from exchange.orders import BUY, OPPOSITE, SELL, Kind, SelfTrade, Status
from exchange.reasons import Reason
from tests.exchange.complex.spreads import ONE_BY_TWO, leg_fills, leg_markets, spread
from tests.exchange.harness import FIRM, FOK, IOC, Harness
from tests.exchange.outcomes import accepted, cancelled, filled, leg_filled
from tests.venues import C50, C55


def test_they_rank_by_net_price_then_time_and_trade_at_the_resting_price(mirror):
    worse, first, second = mirror.sell(2, "1.55"), mirror.sell(2, "1.52", capacity=FIRM), mirror.sell(2, "1.52")

    order = mirror.buy(3, "1.60")

    assert order.fills == mirror.fills("2@1.52", "1@1.52")
    assert (first.filled, second.filled, worse.filled) == (2, 1, 0)


def test_each_side_gets_the_package_and_then_its_legs_in_its_own_terms(market):
    leg_markets(market)
    resting = spread(market, BUY, 3, "-1.54", [(1, C55), (-1, C50)])

    order = spread(market, BUY, 3, "1.60")

    assert market.events == [
        accepted(order),
        filled(order, 3, "1.54", Reason.COMPLEX_MATCH),
        leg_filled(order, 0, 3, "2.12"),
        leg_filled(order, 1, 3, "0.58"),
        filled(resting, 3, "-1.54", Reason.COMPLEX_MATCH),
        leg_filled(resting, 0, 3, "0.58"),
        leg_filled(resting, 1, 3, "2.12"),
    ]
    assert [fill.side for fill in market.of(LegFilled)] == [BUY, SELL, BUY, SELL]
    assert [(sale.instrument, sale.kind) for sale in market.of(Printed)] == [
        (C50, TradeKind.COMPLEX),
        (C55, TradeKind.COMPLEX),
    ]


def test_leg_prices_may_be_outside_the_nbbo_and_it_never_routes(market):
    leg_markets(market)
    market.away_quotes("2.00", "2.05")
    spread(market, SELL, 1, "1.69")

    order = spread(market, BUY, 2, "1.69")

    assert (leg_fills(order), order.leaves, order.away) == ([["1@2.20"], ["1@0.51"]], 1, 0)


def test_with_no_leg_prices_inside_the_ox_bbo_there_is_no_trade_at_that_price(market):
    market.sell(1, "2.20"), market.buy(1, "0.50", on=C55)
    too_high, possible = (spread(market, BUY, 1, price, ONE_BY_TWO) for price in ("1.21", "1.20"))

    order = spread(market, SELL, 2, "1.00", ONE_BY_TWO)

    assert (too_high.fills, leg_fills(possible), order.leaves) == ([], [["1@2.20"], ["2@0.50"]], 1)


@pytest.mark.parametrize(("price", "legs"), [("0.01", [[], []]), ("0.02", [["1@0.01"], ["1@0.01"]])])
def test_no_leg_trades_below_a_penny(market, price, legs):
    both = [(1, C50), (1, C55)]
    spread(market, SELL, 1, price, both)

    assert leg_fills(spread(market, BUY, 1, price, both)) == legs


def test_it_takes_the_best_net_price_and_the_legs_win_ties(market, mirror):
    leg_markets(market, size=4)
    mirror.sell(2, "1.69")
    tied = spread(market, OPPOSITE[mirror.side], 5, mirror.net("1.70"))

    order = mirror.buy(8, "1.75")

    assert order.fills == mirror.fills("2@1.69", "4@1.70", "2@1.70")
    reasons = [event.reason for event in order.story if isinstance(event, Filled)]
    assert (reasons, tied.filled) == ([Reason.COMPLEX_MATCH, Reason.LEGGED, Reason.COMPLEX_MATCH], 2)


def test_the_legs_fill_whole_units_only(market):
    near, far = market.sell(10, "2.20"), market.buy(5, "0.50", on=C55)

    order = spread(market, BUY, 4, "1.20", ONE_BY_TWO)

    assert (order.fills, near.filled, far.filled) == (["2@1.20"], 2, 4)
    assert {sale.kind for sale in market.of(Printed)} == {TradeKind.COMPLEX_AGAINST_LEGS}


def test_a_unit_is_made_up_from_the_next_price_when_the_best_holds_less(market):
    market.sell(10, "2.20"), market.buy(1, "0.50", on=C55), market.buy(9, "0.45", on=C55)

    order = spread(market, BUY, 3, "1.25", ONE_BY_TWO)

    assert (order.fills, leg_fills(order)) == (["1@1.25"], [["1@2.20"], ["1@0.50", "1@0.45"]])


def test_all_legs_trade_together_or_none_does(mirror):
    near = mirror.offer_near(10, "2.20")

    assert (mirror.buy(5, "2.50").fills, near.fills) == ([], [])


def test_it_walks_the_leg_markets_as_far_as_its_limit(market, mirror):
    leg_markets(market, size=2)
    mirror.offer_near(5, "2.25"), mirror.bid_far(1, "0.45"), mirror.bid_far(5, "0.40")

    assert mirror.buy(9, "1.80").fills == mirror.fills("2@1.70", "1@1.80")


def test_the_lmm_has_no_guarantee(market):
    ahead, lmm = market.quote("MM1", "2.00", "10@2.20"), market.quote("LMM", "2.00", "50@2.20")
    market.buy(10, "0.50", on=C55)

    spread(market, BUY, 10, "1.70")

    assert (ahead.ask.filled, lmm.ask.filled) == (10, 0)


def test_reserve_and_blind_size_trade_in_their_turn_but_all_or_none_and_tracking_do_not(market):
    market.buy(50, "0.50", on=C55)
    reserve = market.sell(6, "2.20", display=2)
    market.away_quotes("2.20", "2.40")
    blind = market.sell(3, "2.15", kind=Kind.PNP_BLIND)
    others = [market.sell(1, "2.20", kind=kind) for kind in (Kind.ALL_OR_NONE, Kind.TRACKING)]

    assert spread(market, BUY, 20, "1.70").fills == ["9@1.70"]
    assert (reserve.fills, blind.fills) == (["2@2.20", "4@2.20"], ["3@2.20"])
    assert [order.filled for order in others] == [0, 0]


def test_a_price_whose_display_it_has_taken_no_longer_bounds_the_leg(market):
    market.sell(1, "2.20"), market.buy(1, "0.50", on=C55), market.buy(1, "0.45", on=C55, kind=Kind.ALL_OR_NONE)
    market.sell(1, "0.55", on=C55)
    market.away_quotes("2.20", "2.40")
    market.sell(3, "2.20", kind=Kind.PNP_BLIND)
    spread(market, SELL, 1, "2.30")

    assert spread(market, BUY, 2, "2.30", time_in_force=FOK).fills == ["1@1.70", "1@2.30"]


def test_ioc_takes_what_it_can_and_cancels_the_rest(market, mirror):
    leg_markets(market, size=2)

    order = mirror.buy(5, "1.70", time_in_force=IOC)

    assert (order.filled, market.events[-1]) == (2, cancelled(order, 3, Reason.IOC_REST))


def test_fok_counts_the_legs_and_the_complex_book_together(market, mirror):
    leg_markets(market, size=2)
    mirror.sell(1, "1.60"), mirror.sell(2, "1.60")

    too_many = mirror.buy(6, "1.70", time_in_force=FOK)

    assert market.events == [accepted(too_many), cancelled(too_many, 6, Reason.FOK_UNFILLED)]
    assert mirror.buy(5, "1.70", time_in_force=FOK).fills == mirror.fills("1@1.60", "2@1.60", "2@1.70")


def test_it_trades_what_ranks_ahead_of_its_own_firm_before_self_trade_prevention_cancels_it(mirror):
    mirror.sell(2, "1.50")
    own = mirror.sell(2, "1.55", firm="X")

    order = mirror.buy(5, "1.60", firm="X", self_trade=SelfTrade.CANCEL_NEWEST)

    assert (order.fills, order.reason, own.leaves) == (mirror.fills("2@1.50"), Reason.SELF_TRADE, 2)


def test_self_trade_prevention_can_cancel_a_leg_order_and_go_on(market, mirror):
    own = mirror.offer_near(5, "2.15", firm="X")
    leg_markets(market)

    order = mirror.buy(5, "1.70", firm="X", self_trade=SelfTrade.CANCEL_OLDEST)

    assert (order.fills, own.reason) == (mirror.fills("5@1.70"), Reason.SELF_TRADE)


def test_fok_that_would_meet_its_own_firm_trades_nothing(mirror):
    other, _ = mirror.sell(2, "1.50"), mirror.sell(2, "1.55", firm="X")

    order = mirror.buy(4, "1.60", firm="X", self_trade=SelfTrade.CANCEL_NEWEST, time_in_force=FOK)

    assert (order.status, order.filled, other.filled) == (Status.CANCELLED, 0, 0)


def test_leg_executions_count_toward_the_risk_limit_and_the_order_finishes_first():
    market = Harness({"risk_limit": 5})
    near, far = market.quote("MM1", "2.00", "2.20"), market.quote("MM1", "0.50", "0.70", on=C55)
    orders = [spread(market, BUY, 1, "1.70") for _ in range(4)]

    assert [order.filled for order in orders] == [1, 1, 1, 0]
    assert (near.ask.filled, far.bid.filled, near.bid.reason) == (3, 3, Reason.RISK_LIMIT)


@pytest.mark.parametrize("against_legs", [True, False])
def test_leg_executions_elect_stops(market, against_legs):
    leg_markets(market)
    stop = market.buy(1, kind=Kind.STOP, stop="2.15")
    if not against_legs:
        spread(market, SELL, 1, "1.66")

    spread(market, BUY, 1, "1.70")

    assert stop.fills == ["1@2.20"]


def test_each_leg_pays_or_earns_its_own_fee():
    market = Harness({"take_fee": "0.45", "post_credit": "0.25"})
    spread(market, SELL, 3, "1.00", ONE_BY_TWO)

    spread(market, BUY, 3, "1.00", ONE_BY_TWO)

    assert [fill.fee for fill in market.of(LegFilled)] == [13_500, 27_000, -7_500, -15_000]


@pytest.mark.parametrize(("seconds", "alerts"), [(2, 1), (3, 0)])
def test_exposure_is_judged_by_the_complex_order_when_it_rested_first(market, seconds, alerts):
    market.buy(5, "0.50", on=C55)
    order = spread(market, BUY, 5, "1.60", firm="X")
    market.advance(seconds)

    market.sell(5, "2.10", firm="X", capacity=FIRM)

    assert (order.filled, len(market.of(Alerted))) == (5, alerts)
