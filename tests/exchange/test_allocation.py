"""Rule 6.76B: the Lead Market Maker's guarantee."""

import pytest

from exchange.orders import Capacity, SelfTrade
from exchange.reasons import Reason
from tests.exchange.harness import FIRM
from tests.exchange.outcomes import accepted, traded


def test_customers_ahead_fill_first_then_the_lmm_gets_40_percent_and_the_rest_goes_by_time(market):
    maker = market.quote("MM1", ask="30@2.10").ask
    customer = market.sell(10, "2.10")
    lmm = market.quote("LMM", ask="50@2.10").ask
    market.sell(20, "2.10")

    buy = market.buy(40, "2.10")

    assert market.events == [
        accepted(buy),
        traded(buy, customer, 10, "2.10"),
        traded(buy, lmm, 12, "2.10", Reason.LMM_GUARANTEE),
        traded(buy, maker, 18, "2.10"),
    ]


@pytest.mark.parametrize(
    ("ahead", "quoted", "wanted", "share"),
    [(30, 50, 9, 3), (30, 50, 2, 0), (30, 5, 30, 5), (10, 50, 40, 30), (10, 20, 40, 20)],
    ids=["rounded down", "rounded to none", "up to its size", "time gives more", "time gives all"],
)
def test_the_lmm_gets_the_greater_of_40_percent_and_its_time_priority(market, ahead, quoted, wanted, share):
    market.sell(ahead, "2.10", capacity=Capacity.PROFESSIONAL)
    lmm = market.quote("LMM", ask=f"{quoted}@2.10").ask

    market.buy(wanted, "2.10")

    assert lmm.filled == share


def test_there_is_no_guarantee_at_a_deeper_price(market):
    market.sell(1, "2.05")
    market.sell(30, "2.10", capacity=FIRM)
    lmm = market.quote("LMM", ask="2.10").ask

    assert (market.buy(21, "2.10").filled, lmm.filled) == (21, 0)


def test_there_is_no_guarantee_when_an_away_market_is_better(market):
    market.away_quotes(ask="1@2.05")
    market.sell(30, "2.10", capacity=FIRM)
    lmm = market.quote("LMM", ask="2.10").ask

    assert (market.buy(21, "2.10").filled, lmm.filled) == (21, 0)


def test_the_guarantee_does_not_cover_the_lmms_orders(market):
    market.sell(30, "2.10", capacity=FIRM)
    order = market.sell(30, "2.10", firm="LMM", capacity=Capacity.MARKET_MAKER)

    assert (market.buy(20, "2.10").filled, order.filled) == (20, 0)


def test_a_guarantee_of_nothing_is_no_self_trade(market):
    ahead = market.sell(30, "2.10", capacity=FIRM)
    market.quote("LMM", ask="2.10")

    buy = market.buy(2, "2.10", firm="LMM", self_trade=SelfTrade.CANCEL_BOTH)

    assert market.events == [accepted(buy), traded(buy, ahead, 2, "2.10")]
