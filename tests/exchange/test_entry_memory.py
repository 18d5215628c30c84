"""An order that repeats a sound one skips most checks, and must still be refused once it is no longer sound."""

import pytest

from exchange.commands import Halt
from exchange.orders import BUY, SELL, Kind, Status, TimeInForce
from exchange.times import SECOND
from tests.venues import enter, make_venue

EXPIRES = make_venue().now() + SECOND


@pytest.mark.parametrize(
    ("terms", "change", "qty"),
    [
        ({}, lambda venue: None, 0),
        ({}, lambda venue: None, 1_000_000),
        ({}, lambda venue: venue.end_day(), 100),
        ({}, lambda venue: venue.advance(400 * 86_400 * SECOND), 100),
        ({"instrument": "XYZ"}, lambda venue: None, 150),
        ({"display": 50}, lambda venue: None, 10),
        ({"time_in_force": TimeInForce.IOC}, lambda venue: venue.submit(Halt("XYZ")), 100),
        ({"time_in_force": TimeInForce.GTD, "expire_time": EXPIRES}, lambda venue: venue.advance(SECOND), 100),
        ({"kind": Kind.LIQUIDITY_ADDING}, lambda venue: enter(venue, SELL, 200, "2.00", firm="B"), 100),
    ],
    ids=["none", "too many", "closed", "expired series", "mixed lot", "display", "halted", "time passed", "would take"],
)
def test_a_repeated_order_is_checked_against_what_has_changed(terms, change, qty):
    venue = make_venue()
    assert venue.order(enter(venue, BUY, 100, "2.00", **terms)).status is not Status.REJECTED

    change(venue)

    assert venue.order(enter(venue, BUY, qty, "2.00", **terms)).status is Status.REJECTED
