"""Rule 6.91: resting complex orders, through leg moves, amendments, halts, the close and restarts."""

import pytest

from exchange.commands import CancelOrders
from exchange.complex import engine
from exchange.orders import BUY, SELL, Kind, SelfTrade, Status
from exchange.reasons import Reason
from tests.exchange.complex.spreads import ONE_BY_TWO, leg_fills, leg_markets, legs_of, spread
from tests.exchange.harness import FOK, GTC, IOC, Harness
from tests.exchange.outcomes import cancelled, refused, replaced
from tests.venues import C45, C50, C55

P45, P50 = (name.replace("C0", "P0") for name in (C45, C50))


def test_it_trades_with_the_legs_as_soon_as_they_can_fill_a_unit(market, mirror):
    leg_markets(market)
    order = mirror.buy(4, "1.60")
    mirror.offer_near(3, "2.15")
    assert order.fills == []

    mirror.bid_far(2, "0.60")

    assert order.fills == mirror.fills("2@1.55")


def test_it_waits_until_a_leg_holds_its_whole_ratio(market):
    market.sell(5, "2.20")
    order = spread(market, BUY, 2, "1.20", ONE_BY_TWO)
    market.buy(1, "0.50", on=C55)
    assert order.fills == []

    market.buy(2, "0.50", on=C55)

    assert order.fills == ["1@1.20"]


def test_a_quote_wakes_it(market):
    leg_markets(market)
    order = spread(market, BUY, 4, "1.60")

    market.quote("MM1", "2.00", "2.10")

    assert order.fills == ["4@1.60"]


def test_a_blind_order_that_follows_the_away_market_wakes_it(market):
    market.buy(5, "0.50", on=C55)
    market.away_quotes("2.20", "2.40")
    market.sell(5, "2.00", kind=Kind.PNP_BLIND)
    order = spread(market, BUY, 4, "1.60")

    market.away_quotes("2.10", "2.40")

    assert order.fills == ["4@1.60"]


def test_the_best_priced_order_of_a_strategy_gets_the_legs_first(market, mirror):
    leg_markets(market)
    orders = [mirror.buy(2, price) for price in ("1.60", "1.65", "1.65")]

    mirror.offer_near(3, "2.10")

    assert [order.filled for order in orders] == [0, 2, 1]


def test_between_strategies_the_oldest_order_gets_the_legs_first(market):
    market.buy(9, "0.50", on=C55), market.buy(9, "0.50", on=P45)
    orders = [spread(market, BUY, 2, "1.60", [(1, C50), (-1, far)]) for far in (C55, P45, C55)]

    market.sell(5, "2.10")

    assert [order.filled for order in orders] == [2, 2, 1]


def test_a_move_looks_only_at_the_strategies_that_hold_the_leg(market, monkeypatch):
    for legs in ([(1, C50), (-1, C55)], [(1, C45), (-1, C50)], [(1, C45), (-1, C55)], [(1, P45), (-1, P50)]):
        spread(market, BUY, 1, "0.10", legs)
    looked_at, chances = [], engine.chances
    monkeypatch.setattr(engine, "chances", lambda strategy: looked_at.append(strategy.key) or chances(strategy))

    market.sell(1, "2.10", on=C50), market.sell(1, "2.10", on=C55.replace("C0", "P0"))

    assert sorted(looked_at) == [((C45, 1), (C50, -1)), ((C50, 1), (C55, -1))]


def test_two_that_had_no_leg_prices_trade_once_the_ox_bbo_allows_it(market):
    market.buy(1, "0.50", on=C55)
    in_the_way = market.sell(1, "2.20")
    first, second = spread(market, BUY, 1, "1.25", ONE_BY_TWO), spread(market, SELL, 1, "1.10", ONE_BY_TWO)
    assert first.fills == []

    market.cancel(in_the_way)

    assert first.fills == second.fills == ["1@1.25"]


def test_a_risk_trip_stops_the_next_resting_order():
    market = Harness({"risk_limit": 5})
    market.buy(50, "0.50", on=C55)
    orders = [spread(market, BUY, 1, "1.70") for _ in range(6)]

    market.quote("MM1", "2.00", "2.20")

    assert [order.filled for order in orders] == [1, 1, 1, 1, 1, 0]


@pytest.mark.parametrize(("qty", "keeps_rank"), [(4, True), (6, False)])
def test_a_replace_keeps_its_rank_only_when_it_shrinks(market, mirror, qty, keeps_rank):
    first, _ = mirror.buy(5, "1.50"), mirror.buy(5, "1.50")

    market.replace(first, qty=qty)
    mirror.sell(1, "1.50")

    assert first.filled == keeps_rank


def test_a_replace_may_trade_and_may_write_its_legs_in_another_order(market):
    leg_markets(market)
    order = spread(market, BUY, 5, "1.50")
    spread(market, SELL, 2, "1.50")

    market.replace(order, price="1.70", legs=legs_of((-1, C55), (1, C50)))

    assert market.events[0] == replaced(order, Reason.REPLACED_ANEW)
    assert (order.fills, order.leg_values) == (["2@1.50", "3@1.70"], (27_000, 108_000))


@pytest.mark.parametrize("legs", [ONE_BY_TWO, [(-1, C50), (1, C55)], [(1, C45), (-1, C55)]])
def test_a_replace_cannot_change_the_strategy(market, legs):
    order = spread(market, BUY, 5, "1.50")

    market.replace(order, legs=legs_of(*legs))

    assert market.events == [refused(order, Reason.INSTRUMENT_CHANGED)]


def test_a_cancelled_order_leaves_no_strategy_behind(market):
    market.cancel(spread(market, BUY, 5, "1.70"))

    assert (market.state.strategies, market.state.books[C50].strategies) == ({}, {})


def test_a_mass_cancel_of_one_series_takes_every_order_with_that_leg(market):
    holding, _ = spread(market, BUY, 5, "1.50"), spread(market, BUY, 5, "1.50", [(1, C45), (-1, C50)])

    market.submit(CancelOrders("XYZ", Reason.MASS_CANCEL, "B", C55))

    assert market.events == [cancelled(holding, 5, Reason.MASS_CANCEL)]


@pytest.mark.parametrize("time_in_force", [IOC, FOK])
def test_ioc_and_fok_are_rejected_during_a_halt(market, time_in_force):
    market.halt()

    assert spread(market, BUY, 1, "1.50", time_in_force=time_in_force).reason is Reason.NOT_OPEN


def test_it_sits_out_the_auction_and_trades_with_what_is_left(market):
    leg_markets(market, size=5)
    market.halt()
    order, single = spread(market, BUY, 5, "1.70"), market.buy(3, "2.20")
    assert order.fills == []

    market.open()

    assert (single.fills, order.fills) == (["3@2.20"], ["2@1.70"])


def test_after_a_halt_the_best_prices_trade_first_at_the_earlier_one_s_price(market, mirror):
    market.halt()
    early, seller, best = mirror.buy(1, "1.50"), mirror.sell(1, "1.40"), mirror.buy(1, "1.60")

    market.open()

    assert (best.fills, seller.filled, early.filled) == (mirror.fills("1@1.40"), 1, 0)


def test_after_a_halt_the_legs_still_win_ties(market, mirror):
    leg_markets(market)
    market.halt()
    first, seller, best = mirror.buy(1, "1.70"), mirror.sell(1, "1.70"), mirror.buy(1, "1.75")

    market.open()

    assert (first.reason, best.reason, seller.filled) == (Reason.LEGGED, Reason.LEGGED, 0)


def test_after_a_halt_self_trade_prevention_cancels_one_order_and_the_rest_trade_on(market):
    market.halt()
    buyer = spread(market, BUY, 1, "1.50", firm="X", self_trade=SelfTrade.CANCEL_NEWEST)
    own = [spread(market, SELL, 1, "1.50", firm="X") for _ in range(3)]
    other = spread(market, SELL, 1, "1.50")

    market.open()

    assert ({order.reason for order in own}, buyer.filled, other.filled) == ({Reason.SELF_TRADE}, 1, 1)


def test_day_orders_end_at_the_close_and_gtc_orders_keep_their_rank(market):
    day, first = spread(market, BUY, 1, "1.50"), spread(market, BUY, 1, "1.50", time_in_force=GTC)
    market.end_day(), market.start_day()
    second = spread(market, BUY, 1, "1.50")

    spread(market, SELL, 1, "1.50")

    assert (day.reason, first.filled, second.filled) == (Reason.DAY_ENDED, 1, 0)


def test_it_expires_with_its_first_leg_to_expire():
    market = Harness({"expirations": ["2027-01-04", "2027-12-17"]})
    calendar = spread(market, BUY, 1, "1.50", [(1, C50), (-1, "XYZ270104C00050000")], time_in_force=GTC)
    vertical = spread(market, BUY, 1, "1.70", time_in_force=GTC)

    market.end_day(), market.start_day()
    leg_markets(market)

    assert (calendar.status, calendar.reason, vertical.filled) == (Status.EXPIRED, Reason.SERIES_EXPIRED, 1)


def test_a_restart_keeps_ranks_fills_and_the_watch_on_the_legs(market):
    leg_markets(market)
    first, second = spread(market, BUY, 3, "1.60"), spread(market, SELL, 3, "-1.60", [(1, C55), (-1, C50)])
    market.sell(1, "2.10")

    market.restart()
    market.sell(3, "2.05")

    assert leg_fills(first) == [["1@2.10", "2@2.05"], ["1@0.50", "2@0.50"]]
    assert (first.leg_values, second.fills) == ((62_000, 15_000), ["1@-1.55"])
