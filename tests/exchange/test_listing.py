"""Starting again on the same store with a changed configuration."""

import pytest

from exchange.commands import CommandError, ListSeries, Reset
from exchange.events import Phase
from exchange.reasons import Reason
from tests.exchange.harness import GTC, MAKERS, Harness
from tests.venues import AWAY, C50, C55, make_settings

ABC = {"symbol": "ABC"}


def relist(market, away=AWAY, classes=(), **xyz):
    market.restart(make_settings({**MAKERS, **xyz}, away=away, classes=classes))


def test_a_dropped_series_stays_listed_while_it_has_orders(market):
    order = market.buy(1, "2.00", time_in_force=GTC)

    relist(market, strikes=[45])
    assert (market.venue.lists(C50), market.venue.lists(C55)) == (True, False)

    market.sell(1, "2.00")
    market.start_day()
    assert (order.filled, market.venue.lists(C50)) == (1, False)


def test_a_maker_that_loses_its_appointment_loses_its_quotes(market):
    market.quote("MM1", "2.00", "2.10")
    market.quote("MM2", "1.95", "2.15")

    relist(market, market_makers=["MM2"])

    assert (market.bbo(), market.quote("MM1", "2.00").refusal) == (("50@1.95", "50@2.15"), Reason.NOT_APPOINTED)


def test_an_order_that_new_ticks_leave_between_them_is_shown_rounded():
    market = Harness({"ticks": "penny"})
    market.buy(1, "2.08")

    relist(market, ticks="standard")

    assert (market.bbo(), market.sell(1).fills) == (("1@2.05", None), ["1@2.08"])


def test_a_removed_away_markets_quotes_go_with_it(market):
    market.away_quotes(ask="2.00")

    relist(market, away=AWAY[1:])

    assert market.buy(1, "2.10").reason is Reason.DISPLAYED


def test_the_round_lot_cannot_change_under_members_orders(market):
    market.buy(100, "40.00", on="XYZ")

    with pytest.raises(CommandError, match="round lot of XYZ cannot change"):
        relist(market, round_lot=1000)


def test_a_new_class_joins_the_day_and_a_dropped_one_goes_once_it_has_no_orders(market):
    relist(market, classes=[ABC])
    assert market.venue.phase("ABC") is Phase.OPEN
    order = market.buy(100, "10.00", on="ABC")

    relist(market)
    assert order.leaves == 100

    market.cancel(order)
    relist(market)
    assert market.venue.market("ABC") is None

    relist(market, classes=[ABC])
    assert market.buy(100, "10.00", on="ABC").id != order.id


def test_a_series_listed_by_request_survives_a_restart_but_not_a_reset(market):
    name = "XYZ270618P00040000"
    market.submit(ListSeries("XYZ", name))
    market.restart()
    order = market.buy(1, "2.00", on=name)

    market.submit(Reset("XYZ"))

    assert (order.reason, market.venue.lists(name)) == (Reason.SANDBOX_RESET, False)
