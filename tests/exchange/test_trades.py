import pytest

from exchange.events import Filled, Liquidity, Printed
from exchange.prices import format_average, format_price
from tests.exchange.harness import Harness


@pytest.fixture
def market():
    return Harness({"take_fee": "0.45", "post_credit": "0.25"})


def fees(market):
    return [(fill.liquidity, format_price(fill.fee)) for fill in market.of(Filled)]


def test_the_taker_pays_a_fee_per_contract_and_the_poster_gets_a_credit(market):
    market.sell(10, "2.10")
    market.buy(4, "2.10")

    assert fees(market) == [(Liquidity.REMOVED, "1.80"), (Liquidity.ADDED, "-1.00")]


def test_auctions_and_stock_carry_no_fee(market):
    market.sell(100, "40.00", on="XYZ")
    market.buy(100, on="XYZ")
    assert fees(market) == [(Liquidity.REMOVED, "0.00"), (Liquidity.ADDED, "0.00")]

    market.halt()
    market.sell(4, "2.10")
    market.buy(4, "2.10")
    market.open()
    assert fees(market) == [(Liquidity.OPENING, "0.00")] * 2


def test_each_trade_prints_once_and_the_average_price_is_exact(market):
    market.sell(1, "2.10")
    market.sell(3, "2.15")

    buy = market.buy(4)

    assert [(trade.qty, format_price(trade.price)) for trade in market.of(Printed)] == [(1, "2.10"), (3, "2.15")]
    assert format_average(buy.value, buy.filled) == "2.1375"
