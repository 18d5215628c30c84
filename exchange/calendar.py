"""NYSE's calendar: trading days, their hours, and monthly expirations."""

from datetime import date, time, timedelta
from functools import cache

OPENING_BELL, CLOSING_BELL, EARLY_CLOSING_BELL = time(9, 30), time(16), time(13)
ONE_DAY = timedelta(days=1)
_FRIDAY = 4


@cache
def _special_days(year: int, category: str) -> frozenset[date]:
    # Imported late: it is slow to load, and an always-open venue may never need it.
    from holidays import financial_holidays

    return frozenset(financial_holidays("NYSE", years=year, categories=category))


def is_trading_day(day: date) -> bool:
    return day.weekday() <= _FRIDAY and day not in _special_days(day.year, "public")


def trading_day_from(day: date) -> date:
    while not is_trading_day(day):
        day += ONE_DAY
    return day


def closing_bell(day: date) -> time:
    return EARLY_CLOSING_BELL if day in _special_days(day.year, "half_day") else CLOSING_BELL


def monthly_expirations(today: date, count: int) -> tuple[date, ...]:
    """The coming third Fridays, today's included. One that is a holiday moves to the trading day before."""
    found: list[date] = []
    month = today.replace(day=1)
    while len(found) < count:
        day = month + ((_FRIDAY - month.weekday()) % 7 + 14) * ONE_DAY
        while not is_trading_day(day):
            day -= ONE_DAY
        if day >= today:
            found.append(day)
        month = (month + 31 * ONE_DAY).replace(day=1)
    return tuple(found)
