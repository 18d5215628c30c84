import pytest

from exchange.events import Printed, TradeKind
from exchange.orders import Kind
from exchange.reasons import Reason
from tests.exchange.harness import CBOE, FIRM, GTC, Harness
from tests.exchange.outcomes import accepted, cancelled, filled, routed, traded


@pytest.fixture
def market():
    return Harness(venue={"schedule": "manual"})


def test_nothing_trades_or_routes_before_the_open(market):
    market.away_quotes(ask="2.00")
    market.sell(5, "2.00")

    buy = market.buy(5)

    assert market.events == [accepted(buy)]


@pytest.mark.parametrize(
    ("away", "quote", "bid", "offer", "price"),
    [
        pytest.param(("2.00", "2.20"), ("1.00", "2.50"), "2.40", "1.80", "2.10", id="away midpoint"),
        pytest.param(("2.00", "2.15"), (), "2.40", "1.80", "2.05", id="a tie goes to the lower"),
        pytest.param((), ("1.50", "2.50"), "2.40", "1.80", "2.00", id="makers' midpoint"),
        pytest.param((), (), "2.40", "2.00", "2.20", id="the candidates' midpoint"),
        pytest.param(("2.00", "2.20"), (), "2.40", "2.15", "2.15", id="no limit is passed"),
        pytest.param((), (), None, "2.15", "2.15", id="a market order meets a limit"),
    ],
)
def test_a_series_opens_nearest_the_midpoint(market, away, quote, bid, offer, price):
    market.away_quotes(*away)
    market.quote("MM1", *quote)
    buy, sell = market.buy(5, bid), market.sell(5, offer)

    market.open()

    assert market.events == [traded(buy, sell, 5, price, Reason.OPENING)]


def test_the_most_contracts_come_before_the_midpoint(market):
    market.away_quotes("2.00", "2.20")
    buy = market.buy(10, "2.20")
    market.sell(5, "2.00")
    market.sell(5, "2.20")

    market.open()

    assert buy.fills == ["5@2.20", "5@2.20"]


def test_the_price_leaves_no_better_limit_unfilled(market):
    market.away_quotes("2.00", "2.20")
    buy = market.buy(10, "2.15")
    market.sell(5, "2.00")

    market.open()

    assert buy.fills == ["5@2.15"]


def test_the_price_stays_within_125_percent_of_the_makers_offer_and_the_sweep_goes_on(market):
    quote = market.quote("MM1", "1@1.90", "1@2.00")
    buy, near, far = market.buy(10), market.sell(1, "2.50"), market.sell(8, "2.55")

    market.open()

    opening = [traded(buy, quote.ask, 1, "2.50", Reason.OPENING), traded(buy, near, 1, "2.50", Reason.OPENING)]
    assert market.events == [*opening, traded(buy, far, 8, "2.55", Reason.DISPLAY_PROCESS)]


def test_market_orders_fill_first_then_price_then_orders_before_quotes_with_no_guarantee(market):
    market.away_quotes("2.10", "2.20")
    market.quote("MM1", ask="20@2.10")
    lmm = market.quote("LMM", ask="20@2.10").ask
    order, better, at_market = market.sell(5, "2.10", capacity=FIRM), market.sell(5, "2.05"), market.sell(5)
    buy = market.buy(25, "2.10")

    market.open()

    assert market.events[:3] == [traded(buy, seller, 5, "2.10") for seller in (at_market, better, order)]
    assert (buy.filled, lmm.filled) == (25, 0)


def test_what_is_left_and_marketable_routes_in_price_time_priority(market):
    market.away_quotes("2.00", "4@2.20")
    older, higher = market.buy(4, "2.20"), market.buy(3, "2.25")

    market.open()

    routes = [routed(higher, CBOE, 3, "2.20"), routed(older, CBOE, 1, "2.20")]
    assert market.events == [*routes, filled(higher, 3, "2.20"), filled(older, 1, "2.20")]
    assert market.bbo() == ("3@2.20", None)


def test_what_may_not_route_is_cancelled_or_hidden_if_it_locks_after_the_auction(market):
    market.away_quotes("2.00", "2.20")
    pnp, blind = market.buy(4, "2.20", kind=Kind.PNP), market.buy(4, "2.25", kind=Kind.PNP_BLIND)
    market.buy(1, "2.15", kind=Kind.PNP_BLIND)

    market.open()

    assert market.events == [cancelled(pnp, 4, Reason.WOULD_LOCK)]
    assert (blind.reason, market.bbo()) == (Reason.RESTS_BLIND, ("1@2.15", None))


def test_a_liquidity_adding_order_does_not_take_in_the_sweep():
    market = Harness({"price_improving": True}, {"schedule": "manual"})
    market.sell(5, "2.07")
    adding = market.buy(5, "2.08", kind=Kind.LIQUIDITY_ADDING)

    market.open()

    assert market.events == [cancelled(adding, 5, Reason.WOULD_TAKE)]


def test_a_reserve_order_from_an_earlier_day_takes_part_at_its_full_size(market):
    reserve = market.sell(30, "2.10", display=2, time_in_force=GTC)
    market.start_day()
    buy = market.buy(25, "2.10")

    market.open()

    assert (market.events, market.bbo()) == ([traded(buy, reserve, 25, "2.10", Reason.OPENING)], (None, "2@2.10"))


def test_stop_all_or_none_and_tracking_orders_sit_out_and_act_after_it(market):
    offer, buy = market.sell(20, "2.10"), market.buy(1, "2.10")
    stop = market.buy(2, kind=Kind.STOP, stop="2.10")
    whole = market.buy(3, "2.20", kind=Kind.ALL_OR_NONE)
    market.buy(4, "2.20", kind=Kind.TRACKING)

    market.open()

    assert market.events == [
        traded(buy, offer, 1, "2.10", Reason.OPENING),
        traded(whole, offer, 3, "2.10", Reason.DISPLAY_PROCESS),
        traded(stop, offer, 2, "2.10", Reason.DISPLAY_PROCESS),
    ]


def test_a_halted_class_reopens_by_auction_even_across_a_restart(market):
    market.open()
    market.halt()
    buy, sell = market.buy(5, "2.20"), market.sell(5, "2.00")
    market.restart()

    market.open()

    assert market.events == [traded(buy, sell, 5, "2.10")]
    assert [trade.kind for trade in market.of(Printed)] == [TradeKind.REOPENING]
