import pytest

from exchange.commands import TwoSided
from exchange.events import Quoted, RiskTripped
from exchange.reasons import Reason
from tests.exchange.harness import Harness
from tests.exchange.outcomes import accepted, cancelled, traded
from tests.venues import C50, C55


@pytest.fixture
def market():
    return Harness({"risk_limit": 5})


def hit(market, times, on=C50):
    return [market.buy(1, on=on).filled for _ in range(times)]


def test_executions_across_the_class_pull_all_the_makers_quotes_and_orders_form_the_bbo(market):
    market.quote("MM1", "2.00", "2.10")
    market.quote("MM1", "1.00", "1.10", on=C55)
    market.buy(3, "1.95")
    market.sell(3, "2.20", firm="MM1")

    hit(market, 4)
    hit(market, 1, C55)

    assert [tripped.firm for tripped in market.of(RiskTripped)] == ["MM1"]
    quotes = {quoted.instrument: quoted.quote for quoted in market.of(Quoted)}
    assert quotes == {C50: TwoSided(19500, 3, 22000, 3), C55: TwoSided(0, 0, 0, 0)}


def test_the_incoming_order_finishes_before_the_quotes_are_pulled(market):
    offers = [market.sell(1, "2.10") for _ in range(6)]

    quote = market.quote("MM1", bid="10@2.10")

    fills = [traded(quote.bid, offer, 1, "2.10") for offer in offers]
    assert market.events == [accepted(quote.bid), *fills, cancelled(quote.bid, 4, Reason.RISK_LIMIT)]


@pytest.mark.parametrize(("pause", "fills"), [(0.999, [1, 0, 0]), (1, [1, 1, 0])])
def test_the_second_rolls(market, pause, fills):
    market.quote("MM1", ask="2.10")
    hit(market, 1)
    market.advance(pause)
    hit(market, 3)
    market.restart()

    assert hit(market, 3) == fills


def test_quotes_are_rejected_until_the_maker_cancels_all_in_the_class(market):
    market.quote("MM1", ask="2.10")
    hit(market, 5)
    market.advance(60)
    market.restart()
    market.cancel_quotes("MM1", C50)
    assert [market.quote(firm, bid="2.00").refusal for firm in ("MM1", "MM2")] == [Reason.RISK_LIMIT, None]

    market.cancel_quotes("MM1")

    assert market.quote("MM1", bid="2.00").refusal is None


def test_a_new_day_re_enables_the_maker(market):
    market.quote("MM1", ask="2.10")
    hit(market, 5)

    market.start_day()

    assert market.quote("MM1", bid="2.00").refusal is None


def test_a_limit_reached_in_the_auction_pulls_the_quotes_before_the_sweep(market):
    market.halt()
    quote = market.quote("MM1", "2.00", "2.10")
    other = market.quote("MM1", "1.00", "1.10", on=C55)
    for _ in range(5):
        market.buy(1, "2.10")
    market.away_quotes(ask="1@0.50", on=C55)
    market.buy(2, on=C55)

    market.open()

    assert (quote.ask.filled, other.ask.filled, other.ask.reason) == (5, 0, Reason.RISK_LIMIT)
