import pytest

from exchange.events import Alerted
from exchange.orders import CUSTOMER, Kind
from exchange.reasons import Reason
from tests.exchange.harness import FIRM


def alerts(market):
    return [(alert.firm, alert.reason) for alert in market.of(Alerted)]


@pytest.mark.parametrize(("first", "second"), [(CUSTOMER, FIRM), (FIRM, CUSTOMER)])
@pytest.mark.parametrize(("wait", "expected"), [(2.999, [("B", Reason.EXPOSURE)]), (3, [])])
def test_a_firm_must_expose_an_order_for_three_seconds_but_the_trade_stands(market, first, second, wait, expected):
    market.buy(5, "2.10", capacity=first)
    market.advance(wait)
    market.restart()

    assert (market.sell(5, "2.10", firm="B", capacity=second).filled, alerts(market)) == (5, expected)


@pytest.mark.parametrize(
    ("firm", "first", "second"), [("B", CUSTOMER, CUSTOMER), ("B", FIRM, FIRM), ("S", CUSTOMER, FIRM)]
)
def test_other_trades_raise_no_alert(market, firm, first, second):
    market.buy(5, "2.10", capacity=first)

    assert (market.sell(5, "2.10", firm=firm, capacity=second).filled, alerts(market)) == (5, [])


def test_a_makers_quote_is_principal_interest(market):
    market.quote("MM1", ask="2.10")
    market.buy(5, "2.10", firm="MM1")

    assert alerts(market) == [("MM1", Reason.EXPOSURE)]


def test_time_spent_hidden_is_no_exposure(market):
    market.away_quotes(ask="2.10")
    market.buy(5, "2.10", kind=Kind.PNP_BLIND)
    market.advance(10)
    market.away_quotes(ask="2.20")

    market.sell(5, "2.10", firm="B", capacity=FIRM)

    assert alerts(market) == [("B", Reason.EXPOSURE)]


@pytest.mark.parametrize(("changes", "alerted"), [({"qty": 4}, 0), ({"price": "2.15"}, 1)])
def test_a_replace_that_takes_a_new_time_starts_the_three_seconds_again(market, changes, alerted):
    order = market.buy(5, "2.10")
    market.advance(10)
    market.replace(order, **changes)

    market.sell(4, "2.10", firm="B", capacity=FIRM)

    assert len(alerts(market)) == alerted


def test_a_cross_by_way_of_a_tracking_order_raises_an_alert_however_long_it_waited(market):
    market.away_quotes(bid="2.05")
    market.buy(5, "2.05", kind=Kind.TRACKING)
    market.advance(10)

    assert (market.sell(5, "2.05", firm="B").filled, alerts(market)) == (5, [("B", Reason.TRACKING_CROSS)])
