from exchange.orders import Kind, SelfTrade
from exchange.reasons import Reason
from tests.exchange.harness import FOK
from tests.exchange.outcomes import accepted, cancelled, traded

NEWEST, OLDEST, BOTH = SelfTrade


def test_a_firm_trades_with_itself_unless_it_asks_not_to(market):
    market.sell(5, "2.10", firm="B")

    assert market.buy(5, "2.10").filled == 5


def test_cancel_newest_keeps_the_fills_from_before_the_meeting(market):
    other, own = market.sell(2, "2.10"), market.sell(5, "2.10", firm="B")

    buy = market.buy(5, "2.10", self_trade=NEWEST)

    assert market.events == [accepted(buy), traded(buy, other, 2, "2.10"), cancelled(buy, 3, Reason.SELF_TRADE)]
    assert own.leaves == 5


def test_cancel_oldest_takes_the_whole_resting_order_and_goes_on(market):
    own, other = market.sell(9, "2.10", firm="B", display=1), market.sell(2, "2.10")

    buy = market.buy(5, "2.10", self_trade=OLDEST)

    assert market.events == [accepted(buy), cancelled(own, 9, Reason.SELF_TRADE), traded(buy, other, 2, "2.10")]


def test_the_resting_orders_choice_holds_unless_the_incoming_one_has_its_own(market):
    own = market.sell(5, "2.10", firm="B", self_trade=BOTH)

    chose = market.buy(3, "2.10", self_trade=NEWEST)
    assert market.events == [accepted(chose), cancelled(chose, 3)]

    plain = market.buy(3, "2.10")
    assert market.events == [accepted(plain), cancelled(own, 5), cancelled(plain, 3)]


def test_a_fok_that_could_fill_only_with_its_own_firm_is_killed_and_cancels_nothing(market):
    market.sell(2, "2.10")
    market.sell(5, "2.10", firm="B")

    buy = market.buy(5, "2.10", self_trade=OLDEST, time_in_force=FOK)

    assert market.events == [accepted(buy), cancelled(buy, 5, Reason.FOK_UNFILLED)]


def test_prevention_covers_tracking_orders(market):
    market.away_quotes(ask="2.10")
    market.sell(5, "2.10", firm="B", kind=Kind.TRACKING)

    buy = market.buy(5, "2.10", self_trade=NEWEST)

    assert market.events == [accepted(buy), cancelled(buy, 5, Reason.SELF_TRADE)]
