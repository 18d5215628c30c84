from datetime import date, datetime

import pytest

from exchange.events import DayEnded, DayStarted, Phase
from exchange.reasons import Reason
from exchange.times import SECOND, to_datetime, to_nanos
from oxsim.clock import ManualClock
from tests.exchange.harness import GTC, Harness
from tests.venues import start

HOUR, DAY = 3600, 86400


def harness(schedule, moment, **xyz):
    return Harness(xyz, {"schedule": schedule, "start": moment})


def standing(venue):
    return venue.day.isoformat(), venue.phase("XYZ")


def advance_to(market, moment):
    market.advance((to_nanos(datetime.fromisoformat(moment)) - market.venue.now()) / SECOND)
    return standing(market.venue)


def test_a_regular_venue_follows_the_bells_through_a_holiday_a_half_day_and_a_weekend():
    market = harness("regular", "2027-11-24T08:00:00-05:00")
    expected = {
        "2027-11-24T09:29:59": ("2027-11-24", Phase.PRE_OPEN),
        "2027-11-24T09:30:00": ("2027-11-24", Phase.OPEN),
        "2027-11-24T15:59:59": ("2027-11-24", Phase.OPEN),
        "2027-11-24T16:00:00": ("2027-11-24", Phase.CLOSED),
        "2027-11-25T12:00:00": ("2027-11-24", Phase.CLOSED),
        "2027-11-26T00:00:00": ("2027-11-26", Phase.PRE_OPEN),
        "2027-11-26T12:59:59": ("2027-11-26", Phase.OPEN),
        "2027-11-26T13:00:00": ("2027-11-26", Phase.CLOSED),
        "2027-11-29T09:30:00": ("2027-11-29", Phase.OPEN),
    }

    assert {moment: advance_to(market, f"{moment}-05:00") for moment in expected} == expected


@pytest.mark.parametrize(
    ("schedule", "moment", "expected"),
    [
        ("regular", "2027-01-04T12:00", ("2027-01-04", Phase.OPEN)),
        ("regular", "2027-01-04T17:00", ("2027-01-04", Phase.CLOSED)),
        ("regular", "2027-01-09T12:00", ("2027-01-08", Phase.CLOSED)),
        ("manual", "2027-01-09T12:00", ("2027-01-11", Phase.PRE_OPEN)),
        ("always-open", "2027-01-09T03:00", ("2027-01-09", Phase.OPEN)),
    ],
)
def test_a_new_venue_joins_its_schedule_where_the_clock_is(schedule, moment, expected):
    assert standing(harness(schedule, f"{moment}:00-05:00").venue) == expected


def test_the_opening_bell_does_not_lift_a_halt():
    market = harness("regular", "2027-01-04T08:00:00-05:00")
    market.halt()

    assert advance_to(market, "2027-01-04T10:00:00-05:00") == ("2027-01-04", Phase.HALTED)


def test_a_manual_venue_opens_only_on_request_and_its_day_ends_at_midnight():
    market = harness("manual", "2027-01-04T08:00:00-05:00")
    assert advance_to(market, "2027-01-04T12:00:00-05:00") == ("2027-01-04", Phase.PRE_OPEN)
    market.open()

    assert advance_to(market, "2027-01-04T23:59:59-05:00") == ("2027-01-04", Phase.OPEN)
    assert advance_to(market, "2027-01-05T12:00:00-05:00") == ("2027-01-05", Phase.PRE_OPEN)


@pytest.mark.parametrize(
    ("schedule", "day", "phase"),
    [("regular", "11", Phase.OPEN), ("manual", "11", Phase.PRE_OPEN), ("always-open", "09", Phase.OPEN)],
)
def test_starting_the_next_day_takes_a_manual_clock_to_its_opening_bell(schedule, day, phase):
    market = harness(schedule, "2027-01-08T10:00:00-05:00")

    market.start_day()

    assert standing(market.venue) == (f"2027-01-{day}", phase)
    assert to_datetime(market.venue.now()).isoformat() == f"2027-01-{day}T09:30:00-05:00"


def test_bells_that_passed_while_the_venue_was_down_are_caught_up_in_order():
    market = harness("regular", "2027-01-04T08:00:00-05:00")
    day, gtc = market.buy(5, "2.10"), market.buy(5, "2.00", time_in_force=GTC)
    market.sell(2, "2.10")
    market.venue.commit()

    later = ManualClock(market.venue.now() + (2 * DAY + 3 * HOUR) * SECOND)
    market.venue = start(market.venue.settings, market.venue.journal.database, later)

    assert standing(market.venue) == ("2027-01-06", Phase.OPEN)
    assert (day.filled, day.status, gtc.leaves) == (2, "expired", 5)


@pytest.mark.parametrize(("midnight", "hours"), [("2027-03-14T00:00:00-05:00", 23), ("2027-11-07T00:00:00-04:00", 25)])
def test_an_always_open_day_runs_to_new_yorks_midnight_when_the_clocks_change(midnight, hours):
    market = harness("always-open", midnight)

    market.advance(hours * HOUR - 1)
    assert market.of(DayEnded) == []

    market.advance(1)
    assert (len(market.of(DayEnded)), market.venue.phase("XYZ")) == (1, Phase.OPEN)


def test_an_always_open_venue_rolls_its_days_and_monthly_expirations_for_months():
    market = harness("always-open", "2027-01-04T10:00:00-05:00", expirations=2)
    february = market.buy(1, "2.00", on="XYZ270219C00050000", time_in_force=GTC)
    stock = market.buy(100, "40.00", on="XYZ", time_in_force=GTC)

    market.advance(100 * DAY)
    market.restart()
    market.advance(100 * DAY)

    assert sum(isinstance(event, DayStarted) for event in market.log) == 200
    assert market.state.expirations() == [date(2027, 8, 20), date(2027, 9, 17)]
    assert (february.reason, list(market.state.books)) == (Reason.SERIES_EXPIRED, ["XYZ"])
    assert (market.sell(100, on="XYZ").filled, stock.filled) == (100, 100)
    assert market.buy(1, "2.00", on="XYZ270917C00050000").reason is Reason.DISPLAYED
