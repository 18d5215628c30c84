import pytest

from exchange.commands import CancelOrders
from exchange.orders import BUY, SELL, Kind
from exchange.reasons import Reason
from tests.exchange.harness import GTC, Harness
from tests.exchange.model.invariants import snapshot
from tests.exchange.outcomes import cancelled, refused, replaced, traded
from tests.venues import C55

# A buy in each state that an order can rest in, with an away offer at 2.15: its price, terms and latest step.
STATES = {
    "limit": ("2.10", {}, Reason.DISPLAYED),
    "reserve": ("2.10", {"display": 2}, Reason.RESTS_IN_RESERVE),
    "price improving": ("2.08", {}, Reason.DISPLAYED),
    "inside limit": ("2.10", {"kind": Kind.INSIDE_LIMIT}, Reason.DISPLAYED),
    "pnp": ("2.10", {"kind": Kind.PNP}, Reason.DISPLAYED),
    "pnp light": ("2.10", {"kind": Kind.PNP_LIGHT}, Reason.DISPLAYED),
    "blind, displayed": ("2.10", {"kind": Kind.PNP_BLIND}, Reason.DISPLAYED),
    "blind, hidden": ("2.25", {"kind": Kind.PNP_BLIND}, Reason.RESTS_BLIND),
    "liquidity adding": ("2.10", {"kind": Kind.LIQUIDITY_ADDING}, Reason.DISPLAYED),
    "tracking": ("2.10", {"kind": Kind.TRACKING}, Reason.RESTS_TRACKING),
    "all-or-none": ("2.25", {"kind": Kind.ALL_OR_NONE}, Reason.RESTS_ALL_OR_NONE),
    "stop": (None, {"kind": Kind.STOP, "stop": "2.50"}, Reason.AWAITS_ELECTION),
    "stop limit": ("2.10", {"kind": Kind.STOP_LIMIT, "stop": "2.50"}, Reason.AWAITS_ELECTION),
    "stop limit, elected": ("2.10", {"kind": Kind.STOP_LIMIT, "stop": "2.00"}, Reason.DISPLAYED),
    "market, halted": (None, {}, Reason.AWAITS_AUCTION),
    "limit, halted": ("2.25", {}, Reason.DISPLAYED),
}


@pytest.mark.parametrize("state", STATES)
def test_an_order_in_any_state_survives_a_restart_and_can_be_replaced_and_cancelled(state):
    price, terms, step = STATES[state]
    market = Harness({"price_improving": True})
    market.away_quotes(ask="2.15")
    if "halted" in state:
        market.halt()
    order = market.buy(10, price, **terms)
    market.away_trade(1, "2.10")
    before = snapshot(market.state)

    market.restart()
    assert (snapshot(market.state), order.reason) == (before, step)

    ranks = [place.rank for place in order.places]
    market.replace(order, qty=8)
    assert market.events == [replaced(order, Reason.REPLACED_IN_PLACE)]
    assert [place.rank for place in order.places] == ranks

    market.replace(order, qty=12)
    assert (market.events, order.reason) == ([replaced(order, Reason.REPLACED_ANEW)], step)
    assert min(place.rank for place in order.places) > max(ranks)

    market.cancel(order)
    assert (market.events, market.depth(BUY)) == ([cancelled(order, 12, Reason.CANCEL_REQUESTED)], [])


@pytest.mark.parametrize(
    ("changes", "first"), [({"qty": 5}, True), ({}, True), ({"qty": 11}, False), ({"time_in_force": GTC}, False)]
)
def test_only_a_smaller_quantity_keeps_its_rank(market, changes, first):
    order = market.buy(10, "2.10")
    market.buy(10, "2.10")

    market.replace(order, **changes)
    market.sell(1, "2.10")

    assert order.filled == first


def test_a_new_price_may_trade_and_the_new_quantity_is_the_total(market):
    order = market.buy(10, "2.10")
    market.sell(4, "2.10")
    offer = market.sell(20, "2.15")

    market.replace(order, qty=7, price="2.15")

    assert market.events == [replaced(order), traded(order, offer, 3, "2.15")]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"qty": 4}, Reason.BELOW_FILLED),
        ({"qty": 0}, Reason.BAD_QUANTITY),
        ({"side": SELL}, Reason.SIDE_CHANGED),
        ({"instrument": C55}, Reason.INSTRUMENT_CHANGED),
        ({"price": "2.11"}, Reason.OFF_TICK),
    ],
)
def test_a_refused_replace_leaves_the_order_as_it_was(market, changes, reason):
    order = market.buy(10, "2.10")
    market.sell(4, "2.10")

    market.replace(order, **changes)

    assert (market.events, market.bbo()) == ([refused(order, reason)], ("6@2.10", None))


def test_an_order_that_has_ended_is_too_late_to_change_even_after_a_restart(market):
    order = market.buy(10, "2.10")
    market.sell(10, "2.10")
    market.restart()

    market.cancel(order)

    assert market.events == [refused(order, Reason.TOO_LATE)]


def test_a_smaller_reserve_order_loses_reserve_before_display(market):
    order = market.buy(20, "2.10", display=5)

    market.replace(order, qty=6)
    assert market.bbo() == ("5@2.10", None)

    market.replace(order, qty=3)
    assert market.bbo() == ("3@2.10", None)


def test_a_smaller_all_or_none_order_trades_if_it_now_fits(market):
    offer, order = market.sell(6, "2.10"), market.buy(10, "2.10", kind=Kind.ALL_OR_NONE)

    market.replace(order, qty=6)

    assert market.events == [replaced(order), traded(order, offer, 6, "2.10")]


def test_a_liquidity_adding_order_that_an_away_market_has_locked_may_shrink_but_not_grow(market):
    order = market.buy(10, "2.10", kind=Kind.LIQUIDITY_ADDING)
    market.away_quotes(ask="2.10")

    market.replace(order, qty=11)
    assert market.events == [refused(order, Reason.WOULD_TAKE)]

    market.replace(order, qty=9)
    assert market.events == [replaced(order, Reason.REPLACED_IN_PLACE)]


def test_an_elected_stop_given_a_new_stop_price_waits_again(market):
    order = market.buy(10, "2.00", kind=Kind.STOP_LIMIT, stop="2.10")
    market.away_trade(1, "2.10")

    market.replace(order, stop="2.20")

    assert (order.reason, market.bbo()) == (Reason.AWAITS_ELECTION, (None, None))


def test_after_the_close_an_order_can_be_cancelled_but_not_replaced(market):
    order = market.buy(10, "2.10", time_in_force=GTC)
    market.end_day()

    market.replace(order, qty=5)
    assert market.events == [refused(order, Reason.CLOSED)]

    market.cancel(order)
    assert market.events == [cancelled(order, 10)]


def test_a_mass_cancel_takes_hidden_orders_too_and_leaves_quotes_and_other_sessions(market):
    stop = market.buy(1, kind=Kind.STOP, stop="3.00", firm="LMM")
    market.quote("LMM", "2.00", "2.10")
    market.buy(1, "2.00")

    market.submit(CancelOrders("XYZ", Reason.MASS_CANCEL, session="LMM"))

    assert market.events == [cancelled(stop, 1, Reason.MASS_CANCEL)]
