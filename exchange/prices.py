"""Money as whole ten-thousandths of a dollar, and the ticks that prices must sit on."""

import re
from enum import StrEnum
from functools import lru_cache

DOLLAR = 10_000
PENNY = 100
TICK_BREAK = 3 * DOLLAR

_DECIMAL = re.compile(r"(-?)([0-9]*)(?:\.([0-9]*))?")
_MOST_WHOLE_DIGITS = 12
_AVERAGE_DOLLAR = 10**8


def parse_price(text: str) -> int:
    """Read a decimal exactly. What cannot be held without rounding is a ValueError."""
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        raise ValueError(f"{text[:40]!r} is not a decimal number such as 2.15")
    whole, fraction = match[2].lstrip("0"), (match[3] or "").rstrip("0")
    if len(whole) > _MOST_WHOLE_DIGITS:
        raise ValueError(f"{text[:40]} has more than {_MOST_WHOLE_DIGITS} digits before the point")
    if len(fraction) > 4:
        raise ValueError(f"{text[:40]} has more than four decimal places")
    amount = int(whole + fraction.ljust(4, "0"))
    return -amount if match[1] else amount


@lru_cache(maxsize=8192)
def format_price(amount: int) -> str:
    """Two decimal places, or as many more as the amount needs."""
    return _written(amount < 0, abs(amount), DOLLAR)


def format_average(value: int, qty: int) -> str:
    """The average of fills worth `value` in all: exact where it can be, else to eight places."""
    if not qty:
        return "0"
    if not value % qty:
        return format_price(value // qty)
    average, rest = divmod(abs(value) * (_AVERAGE_DOLLAR // DOLLAR), qty)
    if 2 * rest + average % 2 > qty:  # a half goes to the even digit
        average += 1
    return _written(value < 0, average, _AVERAGE_DOLLAR)


def _written(negative: bool, units: int, dollar: int) -> str:
    whole, fraction = divmod(units, dollar)
    digits = str(dollar + fraction)[1:]  # padded with zeros
    return f"{'-' if negative else ''}{whole}.{digits[:2]}{digits[2:].rstrip('0')}"


class Ticks(StrEnum):
    """A price grid. Three dollars is on every grid, so rounding never jumps the break."""

    STANDARD = "standard"
    PENNY = "penny"
    ALL_PENNIES = "all-pennies"

    def step(self, price: int) -> int:
        return _STEPS[self][price >= TICK_BREAK]

    def floor(self, price: int) -> int:
        return price - price % self.step(price)

    def ceiling(self, price: int) -> int:
        return price + -price % self.step(price)


_STEPS = {
    Ticks.STANDARD: (5 * PENNY, 10 * PENNY),
    Ticks.PENNY: (PENNY, 5 * PENNY),
    Ticks.ALL_PENNIES: (PENNY, PENNY),
}
