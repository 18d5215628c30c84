import pytest

from exchange.orders import Kind
from exchange.reasons import Reason
from tests.exchange.outcomes import accepted, traded


def test_a_trade_elects_a_stop_which_enters_after_the_current_match(market):
    low, high = market.sell(1, "2.10"), market.sell(5, "2.20")
    stop = market.buy(3, kind=Kind.STOP, stop="2.10")

    buy = market.buy(2, "2.20")

    fills = [traded(buy, low, 1, "2.10"), traded(buy, high, 1, "2.20")]
    assert market.events == [accepted(buy), *fills, traded(stop, high, 3, "2.20")]


@pytest.mark.parametrize(("price", "shown"), [("2.05", None), ("2.10", "3@2.00"), ("2.15", "3@2.00")])
def test_an_away_trade_at_or_above_a_buy_stop_elects_it(market, price, shown):
    market.buy(3, "2.00", kind=Kind.STOP_LIMIT, stop="2.10")

    market.away_trade(1, price)

    assert market.bbo() == (shown, None)


def test_our_offer_elects_a_sell_stop_but_an_away_offer_does_not(market):
    market.buy(5, "1.90")
    stop = market.sell(3, kind=Kind.STOP, stop="2.00")
    market.away_quotes(ask="2.00")
    assert stop.reason is Reason.AWAITS_ELECTION

    market.sell(1, "2.00")

    assert stop.fills == ["3@1.90"]


def test_a_trade_from_before_a_stop_arrived_does_not_elect_it(market):
    market.away_trade(1, "2.20")

    assert market.buy(3, kind=Kind.STOP, stop="2.10").reason is Reason.AWAITS_ELECTION


def test_stops_enter_oldest_first_and_elect_one_another(market):
    offers = [market.sell(1, price) for price in ("2.10", "2.15", "2.20")]
    last, older, newer = (market.buy(1, kind=Kind.STOP, stop=stop) for stop in ("2.10", "2.05", "2.00"))

    market.away_trade(1, "2.05")

    fills = zip((older, newer, last), offers, ("2.10", "2.15", "2.20"), strict=True)
    assert market.events == [traded(stop, offer, 1, price) for stop, offer, price in fills]


def test_an_elected_stop_limit_takes_a_new_time(market):
    stop, plain = market.buy(3, "2.00", kind=Kind.STOP_LIMIT, stop="2.10"), market.buy(3, "2.00")
    market.away_trade(1, "2.10")

    market.sell(4, "2.00")

    assert (plain.filled, stop.filled) == (3, 1)


def test_nothing_is_elected_during_a_halt(market):
    stop = market.buy(3, "2.00", kind=Kind.STOP_LIMIT, stop="2.10")
    market.halt()
    market.away_trade(1, "2.10")

    market.open()

    assert stop.reason is Reason.AWAITS_ELECTION
