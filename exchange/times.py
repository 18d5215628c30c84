"""Market time: whole nanoseconds since the Unix epoch, read in New York."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

MILLISECOND = 1_000_000
SECOND = 1_000_000_000
NEVER = 2**63 - 1
NEW_YORK = ZoneInfo("America/New_York")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_nanos(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(nanos: int) -> datetime:
    return (_EPOCH + timedelta(microseconds=nanos // 1000)).astimezone(NEW_YORK)


def new_york_time(day: date, at: time) -> int:
    return to_nanos(datetime.combine(day, at, NEW_YORK))
