"""Rules 6.92 to 6.96: Principal Orders, inbound orders, and satisfaction in both directions."""

import pytest

from exchange.events import Filled, Printed
from exchange.orders import BUY, SELL, Capacity, Kind
from exchange.reasons import Reason
from router.commands import PrintAwayTrade
from tests.exchange.harness import CBOE, FIRM, GTC, ISE, money
from tests.exchange.outcomes import accepted, cancelled, filled, rejected, routed, traded
from tests.exchange.routing.rig import PRINCIPAL
from tests.venues import C50


def test_a_principal_order_goes_whole_to_its_market_and_the_rest_is_cancelled(market):
    market.sell(9, "2.10")
    market.away_quotes(ask="4@2.05")

    order = market.buy(6, "2.10", **PRINCIPAL)

    assert market.events[1:] == [
        routed(order, CBOE, 6, "2.10"),
        filled(order, 4, "2.05"),
        cancelled(order, 2, Reason.PRINCIPAL_REST),
    ]
    assert (market.routes("via", "account"), market.away_state().firm) == ([("principal", "MM1")], True)


def test_a_principal_order_short_of_the_quote_leaves_the_market_firm_and_whole(market):
    market.away_quotes(ask="4@2.15")

    order = market.buy(6, "2.10", **PRINCIPAL)

    assert market.events[2:] == [cancelled(order, 6, Reason.PRINCIPAL_REST)]
    assert (market.away_state().quote.ask_size, market.away_state().firm) == (4, True)


@pytest.mark.parametrize(
    ("terms", "why"),
    [
        ({"firm": "B"}, Reason.NOT_APPOINTED),
        ({"destination": "XXXX"}, Reason.BAD_DESTINATION),
        ({"on": "XYZ"}, Reason.BAD_DESTINATION),
        ({"time_in_force": GTC}, Reason.BAD_TIME_IN_FORCE),
    ],
)
def test_a_principal_order_needs_an_appointment_a_market_and_an_option(market, terms, why):
    order = market.buy(100, "2.10", **PRINCIPAL | terms)

    assert market.events == [rejected(order, why)]


def test_a_makers_quote_never_becomes_a_principal_order(market):
    market.away_quotes(ask="2.10")

    quote = market.quote("LMM", bid="2.10")

    assert (quote.bid.reason, market.routes()) == (Reason.WOULD_LOCK, [])


@pytest.mark.parametrize(("kind", "capacity"), [("pa", Capacity.CUSTOMER), ("principal", Capacity.AWAY_MARKET_MAKER)])
def test_an_inbound_order_trades_as_ioc_and_is_not_routed_on(market, kind, capacity):
    offer, _ = market.sell(3, "2.10"), market.sell(3, "2.20")
    market.away_quotes(ask="2.15", at=ISE)

    order = market.inbound(kind, BUY, 10, "2.20")

    assert market.events == [accepted(order), traded(order, offer, 3, "2.10"), cancelled(order, 7, Reason.IOC_REST)]
    assert (order.terms.firm, order.terms.capacity) == (CBOE, capacity)


@pytest.mark.parametrize(("printed", "owed"), [(3, 3), (20, 5)])
@pytest.mark.parametrize(("side", "through"), [(BUY, "2.05"), (SELL, "2.15")])
def test_a_print_through_a_customer_is_satisfied_for_the_lesser_size(market, side, through, printed, owed):
    order = market.enter(side, 5, "2.10")

    market.away_trade(printed, through)

    assert market.events == [routed(order, CBOE, owed, "2.10"), filled(order, owed, "2.10", Reason.SATISFIED)]
    assert (market.routes("via", "account"), order.leaves) == ([("satisfaction", "LMM")], 5 - owed)


def test_satisfaction_goes_by_rank_to_displayed_customers_only(market):
    market.buy(5, "2.20", capacity=FIRM)
    market.buy(5, "2.20", kind=Kind.ALL_OR_NONE)
    second, first = market.buy(9, "2.10"), market.buy(9, "2.15", display=2)

    market.away_trade(6, "2.05")

    assert (first.fills, second.fills) == (["2@2.15"], ["4@2.10"])
    assert market.depth(BUY) == ["5@2.20", "2@2.15", "5@2.10"]


@pytest.mark.parametrize(
    ("on", "price", "is_complex", "halted"),
    [
        (C50, "2.10", False, False),
        (C50, "2.05", True, False),
        ("XYZ", "2.05", False, False),
        (C50, "2.05", False, True),
    ],
    ids=["at our price", "complex", "stock", "halted"],
)
def test_some_prints_owe_nothing(market, on, price, is_complex, halted):
    market.buy(100, "2.10", on=on)
    if halted:
        market.halt()

    market.submit(PrintAwayTrade(CBOE, on, 100, money(price), is_complex))

    assert (market.of(Printed), market.routes()) == ([Printed(on, CBOE, 100, money(price))], [])


def test_a_satisfaction_order_is_off_the_book_until_it_is_declined(market):
    market.away_quotes("2.00", "2.20")
    market.buy(5, "2.10")
    market.script(after=1)

    market.away_trade(3, "2.05")

    assert market.bbo() == ("2@2.10", None)
    market.advance(1)
    assert (market.bbo(), market.away_state().firm) == (("5@2.10", None), True)


def test_a_liquidity_adding_order_does_not_take_liquidity_with_size_that_comes_back(market):
    order = market.buy(5, "2.10", kind=Kind.LIQUIDITY_ADDING)
    market.script(after=1)
    market.away_trade(5, "2.05")
    market.sell(5, "2.10")

    market.advance(1)

    assert market.events == [cancelled(order, 5, Reason.WOULD_TAKE)]


def trade_through(market):
    """A resting offer that CBOE's bid has crossed trades 4 at 2.05, through that bid of 2.10."""
    market.sell(4, "2.05")
    market.away_quotes(bid="9@2.10")
    market.buy(4, "2.05")


def test_the_lmm_fills_a_claim_as_far_as_our_records_go_and_only_once(market):
    trade_through(market)
    market.advance(180)

    claim = market.inbound("satisfaction", BUY, 6, "2.10")

    assert [(fill.terms.firm, fill.qty) for fill in market.of(Filled)] == [(CBOE, 4), ("LMM", 4)]
    assert (claim.fills, market.events[-1]) == (["4@2.10"], cancelled(claim, 2, Reason.NO_TRADE_THROUGH))
    assert market.inbound("satisfaction", BUY, 2, "2.10").fills == []


@pytest.mark.parametrize(
    ("at", "side", "price", "wait"),
    [(ISE, BUY, "2.10", 0), (CBOE, SELL, "2.10", 0), (CBOE, BUY, "2.15", 0), (CBOE, BUY, "2.10", 180.001)],
    ids=["another market", "other side", "beyond its quote", "too old"],
)
def test_a_claim_that_our_records_do_not_bear_out_gets_nothing(market, at, side, price, wait):
    trade_through(market)
    market.advance(wait)

    claim = market.inbound("satisfaction", side, 4, price, at)

    assert market.events == [rejected(claim, Reason.NO_TRADE_THROUGH)]
