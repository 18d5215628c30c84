from datetime import UTC, date

import pytest

from exchange.calendar import monthly_expirations
from exchange.times import to_datetime
from oxsim import schedule


def utc(nanos):
    return f"{to_datetime(nanos).astimezone(UTC):%H:%M}"


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        pytest.param(date(2027, 3, 12), ("14:30", "21:00"), id="winter"),
        pytest.param(date(2027, 3, 15), ("13:30", "20:00"), id="daylight saving"),
        pytest.param(date(2027, 11, 26), ("14:30", "18:00"), id="the day after Thanksgiving"),
        pytest.param(date(2026, 12, 24), ("14:30", "18:00"), id="Christmas Eve"),
    ],
)
def test_regular_hours_are_new_yorks(day, hours):
    assert (utc(schedule.opens("regular", day)), utc(schedule.closes("regular", day))) == hours


@pytest.mark.parametrize(
    ("day", "following"),
    [
        pytest.param(date(2027, 1, 8), date(2027, 1, 11), id="weekend"),
        pytest.param(date(2027, 1, 15), date(2027, 1, 19), id="Martin Luther King Day"),
        pytest.param(date(2027, 3, 25), date(2027, 3, 29), id="Good Friday"),
        pytest.param(date(2027, 7, 2), date(2027, 7, 6), id="Independence Day, observed"),
    ],
)
def test_only_an_always_open_venue_trades_on_weekends_and_holidays(day, following):
    assert schedule.next_day("regular", day) == schedule.next_day("manual", day) == following
    assert (schedule.next_day("always-open", day) - day).days == 1


def test_monthly_expirations_are_third_fridays_or_the_day_before_a_holiday():
    assert monthly_expirations(date(2027, 5, 21), 3) == (date(2027, 5, 21), date(2027, 6, 17), date(2027, 7, 16))
    assert monthly_expirations(date(2027, 12, 18), 1) == (date(2028, 1, 21),)
