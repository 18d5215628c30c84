"""When each schedule opens, closes and begins the next day. Times are New York's, daylight saving included."""

from datetime import date, time
from typing import Literal

from exchange.calendar import ONE_DAY, OPENING_BELL, closing_bell, is_trading_day, trading_day_from
from exchange.times import NEVER, new_york_time

Schedule = Literal["always-open", "manual", "regular"]

_MIDNIGHT = time()


def first_day(schedule: Schedule, today: date) -> date:
    """A regular venue that first starts on a holiday has just closed the trading day before it."""
    if schedule == "manual":
        return trading_day_from(today)
    while schedule == "regular" and not is_trading_day(today):
        today -= ONE_DAY
    return today


def next_day(schedule: Schedule, day: date) -> date:
    return day + ONE_DAY if schedule == "always-open" else trading_day_from(day + ONE_DAY)


def opens(schedule: Schedule, day: date) -> int:
    return new_york_time(day, OPENING_BELL) if schedule == "regular" else NEVER if schedule == "manual" else 0


def closes(schedule: Schedule, day: date) -> int:
    return new_york_time(day, closing_bell(day)) if schedule == "regular" else new_york_time(day + ONE_DAY, _MIDNIGHT)


def next_starts(schedule: Schedule, day: date) -> int:
    return new_york_time(next_day(schedule, day) if schedule == "regular" else day + ONE_DAY, _MIDNIGHT)
