"""FIX's UTC timestamps."""

import time
from datetime import UTC, datetime
from functools import lru_cache


class Stamper:
    """Formats times, and remembers the last: messages come many to the millisecond."""

    def __init__(self, fraction_digits: int) -> None:
        self._a_second: int = 10**fraction_digits  # in the last digit's units
        self._unit = 10**9 // self._a_second
        self._point = "." if fraction_digits else ""
        self._fraction: slice = slice(-fraction_digits, None) if fraction_digits else slice(0)  # of the units' digits
        self._units = -1
        self._text = ""

    def stamp(self, nanos: int) -> str:
        if (units := nanos // self._unit) != self._units:
            self._units = units
            self._text = f"{_second(units // self._a_second)}{self._point}{repr(units)[self._fraction]}"
        return self._text


@lru_cache(maxsize=4)
def _second(seconds: int) -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds))


@lru_cache(maxsize=256)
def epoch_seconds(text: str) -> int | None:
    """Read YYYYMMDD-HH:MM:SS, leap second included; None if there is no such time."""
    try:
        year, month, day = int(text[:4]), int(text[4:6]), int(text[6:8])
        minute = datetime(year, month, day, int(text[9:11]), int(text[12:14]), tzinfo=UTC)
        return int(minute.timestamp()) + int(text[15:17])
    except ValueError:
        return None


def is_later(first: str, second: str) -> bool:
    """Compare two timestamps at the precision that both have."""
    shared = min(len(first), len(second))
    return first[:shared] > second[:shared]
