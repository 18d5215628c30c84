"""The odd-lot platform: less than a round lot trades whole with the specialist."""

import pytest

from exchange.events import Printed, TradeKind
from exchange.orders import BUY, SELL
from exchange.reasons import Reason
from tests.exchange.harness import FOK, IOC
from tests.exchange.outcomes import accepted, cancelled, filled, rejected


@pytest.mark.parametrize(("side", "price"), [(BUY, "20.02"), (SELL, "19.99")])
def test_an_odd_lot_trades_whole_at_the_nbbo_and_takes_nobodys_size(market, side, price):
    market.away_quotes("100@19.99", "100@20.05", on="XYZ")
    market.sell(100, "20.02", on="XYZ")

    order = market.enter(side, 99, on="XYZ")

    assert market.events == [accepted(order), filled(order, 99, price, Reason.ODD_LOT)]
    assert [sale.kind for sale in market.of(Printed)] == [TradeKind.ODD_LOT]
    assert (market.bbo("XYZ"), market.away_state(on="XYZ").quote.bid_size) == ((None, "100@20.02"), 100)


@pytest.mark.parametrize("here", [True, False])
def test_an_odd_lot_waits_unseen_until_the_nbbo_reaches_it(market, here):
    low, high = market.buy(10, "19.90", on="XYZ"), market.buy(30, "20.00", on="XYZ")
    market.sell(30, "20.00", on="XYZ")
    assert (market.bbo("XYZ"), high.fills) == ((None, None), [])

    market.sell(100, "19.98", on="XYZ") if here else market.away_quotes(ask="100@19.98", on="XYZ")

    assert (high.fills, low.fills, market.routes()) == (["30@19.98"], [], [])


@pytest.mark.parametrize(
    ("price", "terms", "why"),
    [
        (None, {}, Reason.NOTHING_TO_TRADE),
        ("20.00", {"time_in_force": IOC}, Reason.IOC_REST),
        ("20.00", {"time_in_force": FOK}, Reason.FOK_UNFILLED),
    ],
)
def test_an_odd_lot_that_cannot_wait_is_cancelled(market, price, terms, why):
    order = market.buy(30, price, on="XYZ", **terms)

    assert market.events == [accepted(order), cancelled(order, 30, why)]


def test_an_odd_lot_waits_out_a_halt(market):
    market.away_quotes(ask="100@20.00", on="XYZ")
    market.halt()
    order = market.buy(30, on="XYZ")
    assert order.fills == []

    market.open()

    assert order.fills == ["30@20.00"]


def test_a_replace_moves_an_order_between_the_book_and_the_platform(market):
    order = market.buy(100, "20.00", on="XYZ")

    market.replace(order, qty=40)
    assert (market.bbo("XYZ"), order.leaves) == ((None, None), 40)
    market.replace(order, qty=200)
    assert market.bbo("XYZ") == ("200@20.00", None)


def test_a_mixed_lot_is_rejected_by_the_classs_own_round_lot(make_market):
    market = make_market({"round_lot": 10})
    market.buy(30, "20.00", on="XYZ")

    order = market.buy(35, "20.00", on="XYZ")

    assert (market.events, market.bbo("XYZ")) == ([rejected(order, Reason.MIXED_LOT)], ("30@20.00", None))
