from datetime import date

import pytest

from exchange.orders import Kind, Status
from exchange.reasons import Reason
from tests.exchange.harness import FOK, GTC, GTD, IOC, Harness
from tests.exchange.outcomes import accepted, rejected


@pytest.mark.parametrize(
    ("xyz", "good", "bad"),
    [
        ({}, ["0.05", "2.95", "3.00", "3.10"], ["0.01", "2.99", "3.05", "2.055"]),
        ({"ticks": "penny"}, ["0.01", "2.99", "3.05"], ["3.01", "2.995"]),
        ({"price_improving": True}, ["2.08", "3.01"], ["2.085"]),
    ],
)
def test_an_off_tick_price_is_rejected_and_never_rounded(xyz, good, bad):
    market = Harness(xyz)

    assert [market.buy(1, price).status for price in good] == [Status.NEW] * len(good)
    assert [market.buy(1, price).reason for price in bad] == [Reason.OFF_TICK] * len(bad)


def test_an_off_tick_rejection_names_the_nearest_ticks(market):
    assert market.buy(1, "3.05").story[0].detail == "3.05 is not a multiple of 0.10; use 3.00 or 3.10"


def test_a_stock_trades_in_pennies_and_round_lots():
    market = Harness({"round_lot": 10})

    assert market.buy(20, "40.01", on="XYZ").reason is Reason.DISPLAYED
    assert market.buy(20, "40.005", on="XYZ").reason is Reason.OFF_TICK
    assert market.buy(25, "40.01", on="XYZ").reason is Reason.MIXED_LOT


@pytest.mark.parametrize(
    ("qty", "price", "terms", "reason"),
    [
        (0, "2.00", {}, Reason.BAD_QUANTITY),
        (-1, "2.00", {}, Reason.BAD_QUANTITY),
        (1_000_000, "2.00", {}, Reason.QUANTITY_LIMIT),
        (5, "0", {}, Reason.BAD_PRICE),
        (5, "-2.00", {}, Reason.BAD_PRICE),
        (5, "100000", {}, Reason.PRICE_LIMIT),
        (5, "2.00", {"on": "XYZ271217C00051000"}, Reason.UNKNOWN_SERIES),
        (5, "2.00", {"on": "XYZ261218C00050000"}, Reason.EXPIRED_SERIES),
        (5, "2.00", {"on": "ABC"}, Reason.UNKNOWN_CLASS),
        (5, "2.00", {"kind": Kind.MARKET}, Reason.BAD_PRICE),
        (5, None, {"kind": Kind.PNP}, Reason.BAD_PRICE),
        (5, None, {"kind": Kind.TRACKING}, Reason.BAD_PRICE),
        (5, None, {"kind": Kind.STOP}, Reason.BAD_STOP),
        (5, None, {"kind": Kind.STOP, "stop": "2.01"}, Reason.BAD_STOP),
        (5, "2.00", {"stop": "2.00"}, Reason.BAD_STOP),
        (5, "2.00", {"display": 0}, Reason.BAD_DISPLAY),
        (5, "2.00", {"display": 6}, Reason.BAD_DISPLAY),
        (5, None, {"display": 1}, Reason.BAD_DISPLAY),
        (5, "2.00", {"display": 1, "time_in_force": IOC}, Reason.BAD_DISPLAY),
        (5, "2.00", {"display": 1, "kind": Kind.PNP_BLIND}, Reason.BAD_DISPLAY),
        (5, "2.00", {"display": 1, "kind": Kind.TRACKING}, Reason.BAD_DISPLAY),
        (5, "2.00", {"display": 1, "kind": Kind.ALL_OR_NONE}, Reason.BAD_DISPLAY),
        (200, "2.00", {"display": 50, "on": "XYZ"}, Reason.BAD_DISPLAY),
        (5, "2.00", {"kind": Kind.LIQUIDITY_ADDING, "time_in_force": IOC}, Reason.BAD_TIME_IN_FORCE),
        (5, "2.00", {"kind": Kind.LIQUIDITY_ADDING, "time_in_force": FOK}, Reason.BAD_TIME_IN_FORCE),
        (5, "2.00", {"kind": Kind.TRACKING, "time_in_force": IOC}, Reason.BAD_TIME_IN_FORCE),
        (5, "2.00", {"kind": Kind.NOW, "time_in_force": GTC}, Reason.BAD_TIME_IN_FORCE),
        (5, None, {"kind": Kind.STOP, "stop": "2.00", "time_in_force": FOK}, Reason.BAD_TIME_IN_FORCE),
        (5, "2.00", {"time_in_force": GTD}, Reason.BAD_EXPIRY),
        (5, "2.00", {"time_in_force": GTD, "expire_day": date(2027, 1, 3)}, Reason.BAD_EXPIRY),
        (5, "2.00", {"time_in_force": GTD, "expire_time": 1}, Reason.BAD_EXPIRY),
        (5, "2.00", {"g_exemption": True}, Reason.G_EXEMPTION),
    ],
)
def test_terms_that_make_no_sense_are_rejected_with_the_reason(market, qty, price, terms, reason):
    order = market.buy(qty, price, **terms)

    assert market.events == [rejected(order, reason)]


@pytest.mark.parametrize("terms", [{"time_in_force": IOC}, {"time_in_force": FOK}, {"kind": Kind.NOW}])
def test_what_cannot_wait_is_rejected_before_the_open_and_in_a_halt(terms):
    market = Harness(venue={"schedule": "manual"})
    assert market.buy(1, "2.00", **terms).reason is Reason.NOT_OPEN

    market.open()
    market.halt()
    assert market.buy(1, "2.00", **terms).reason is Reason.NOT_OPEN


def test_orders_and_quotes_are_rejected_between_the_close_and_the_next_day(market):
    market.end_day()
    assert (market.buy(1, "2.00").reason, market.quote("LMM", "2.00").refusal) == (Reason.CLOSED, Reason.CLOSED)

    market.start_day()
    order = market.buy(1, "2.00")
    assert market.events == [accepted(order)]
