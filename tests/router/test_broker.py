"""The routing broker gets flat: by covering, by retrying, or by hand."""

import pytest

from exchange.commands import EVERY_CLASS, CommandError, NotFoundError, Reset
from exchange.orders import BUY, SELL
from router.commands import Liquidate
from router.events import BrokerReported
from tests.exchange.harness import CBOE, ISE, money
from tests.exchange.routing.rig import PHLX


def go_short_70(market):
    market.away_quotes(ask="100@20.00", on="XYZ")
    market.script(30)
    market.buy(100, "20.00", on="XYZ")


def test_the_broker_covers_at_the_best_quotes_and_takes_their_size(market):
    market.away_quotes(ask="100@20.03", at=ISE, on="XYZ")
    market.away_quotes(ask="50@20.02", at=PHLX, on="XYZ")

    go_short_70(market)

    assert market.routes("market", "qty")[1:] == [(PHLX, 50), (ISE, 20)]
    assert (market.broker(), market.away_state(ISE, "XYZ").quote.ask_size) == (({}, "-1.60"), 80)


def test_the_broker_does_not_overtake_the_rest_of_a_members_sweep(market):
    market.away_quotes(ask="100@20.00", on="XYZ")
    market.away_quotes(ask="100@20.05", at=ISE, on="XYZ")
    market.away_quotes(ask="100@20.06", at=PHLX, on="XYZ")
    market.script(30)

    market.buy(200, "20.05", on="XYZ")

    assert market.routes("market", "account", "qty") == [(CBOE, "B", 100), (ISE, "B", 100), (PHLX, "BROKER", 70)]


def test_with_no_firm_quote_the_broker_holds_and_tries_again_when_one_appears(market):
    go_short_70(market)
    market.away_quotes(bid="100@19.90", at=ISE, on="XYZ")
    assert market.broker() == ({"XYZ": -70}, "0.00")

    market.away_quotes(ask="100@20.01", on="XYZ")

    assert market.broker() == ({}, "-0.70")


@pytest.mark.parametrize("silent", [False, True])
def test_a_cover_that_fails_is_tried_at_the_next_market(market, silent):
    market.away_quotes(ask="100@20.01", at=ISE, on="XYZ")
    market.away_quotes(ask="100@20.02", at=PHLX, on="XYZ")
    market.script(at=ISE, silent=silent)
    go_short_70(market)

    market.advance(3)

    assert (market.broker(), market.away_state(ISE, "XYZ").firm) == (({}, "-1.40"), False)


def test_a_position_is_not_covered_twice_while_an_order_is_out(market):
    go_short_70(market)
    market.script(70, at=ISE, after=1)
    market.away_quotes(ask="100@20.02", at=ISE, on="XYZ")

    market.away_quotes(ask="100@20.01", at=PHLX, on="XYZ")

    with pytest.raises(CommandError, match="wait for its answer"):
        market.submit(Liquidate("XYZ", money("20.00")))
    market.advance(1)
    assert (market.routes("market")[1:], market.broker()) == ([(ISE,)], ({}, "-1.40"))


def test_a_cover_that_fills_after_its_replacement_is_unwound(market):
    market.away_quotes(ask="100@20.01", at=ISE, on="XYZ")
    market.away_quotes("100@19.98", "100@20.02", at=PHLX, on="XYZ")
    market.script(70, at=ISE, after=5)
    go_short_70(market)

    market.advance(5)

    assert market.routes("market", "side")[1:] == [(ISE, BUY), (PHLX, BUY), (PHLX, SELL)]
    assert market.broker() == ({}, "-3.50")


def test_an_operator_liquidates_part_and_then_the_rest(market):
    go_short_70(market)

    market.submit(Liquidate("XYZ", money("20.0001"), 1))
    assert market.broker() == ({"XYZ": -69}, "-0.0001")
    with pytest.raises(CommandError, match="is only -69"):
        market.submit(Liquidate("XYZ", money("20.00"), 70))
    market.submit(Liquidate("XYZ", money("19.99")))
    assert market.broker() == ({}, "0.6899")
    with pytest.raises(NotFoundError, match="no position"):
        market.submit(Liquidate("XYZ", money("20.00")))


def test_each_close_reports_what_the_broker_holds_and_a_position_lasts_overnight(market):
    go_short_70(market)
    market.end_day()
    market.start_day()
    market.away_quotes(ask="100@20.05", on="XYZ")

    market.end_day()

    reports = market.venue.router.account.reports
    assert [(report.positions, report.pnl) for report in reports] == [({"XYZ": -70}, 0), ({}, money("-3.50"))]
    assert market.of(BrokerReported) == reports[1:]


def test_a_position_in_a_series_that_expires_is_written_off(make_market):
    market = make_market(venue={"start": "2027-12-17T10:00:00-05:00"})
    market.away_quotes(ask="2.10")
    market.script(1, after=4)
    market.buy(1, "2.10")
    market.advance(4)

    market.start_day()

    assert (market.broker(), market.venue.router.quotes) == (({}, "-210.00"), {})


def test_a_reset_empties_the_account_and_the_scripts(market):
    go_short_70(market)
    market.script(silent=True)

    market.submit(Reset(EVERY_CLASS))

    market.away_quotes(ask="2.10")
    assert (market.buy(1, "2.10").fills, market.broker()) == (["1@2.10"], ({}, "0.00"))
