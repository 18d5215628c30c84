"""What a value of each FIX type looks like. Every pattern matches in linear time and excludes SOH."""

import re
from typing import NamedTuple

from gateways.fix.dictionary import Tag


class Format(NamedTuple):
    pattern: re.Pattern[str]
    description: str


def _formats(types: str, pattern: str, description: str) -> dict[str, Format]:
    return dict.fromkeys(types.split(), Format(re.compile(pattern), description))


_DATE = r"[0-9]{4}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])"
_TIME = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:(?:[0-5][0-9]|60)(?:\.[0-9]{1,12})?"
_DECIMAL = r"-?(?:[0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})"

# Types that are missing here take any text.
FORMATS = {
    **_formats("int", r"-?[0-9]{1,18}", "a whole number of up to 18 digits"),
    **_formats("length seqnum numingroup tagnum", r"[0-9]{1,18}", "a whole number of up to 18 digits, without a sign"),
    **_formats("float qty price priceoffset amt percentage", _DECIMAL, "a decimal number such as 2.05"),
    **_formats("char", r"[^\x01]", "one character"),
    **_formats("boolean", r"[YN]", "Y or N"),
    **_formats("utctimestamp", f"{_DATE}-{_TIME}", "a UTC time, YYYYMMDD-HH:MM:SS with an optional fraction"),
    **_formats("utctimeonly", _TIME, "a UTC time, HH:MM:SS with an optional fraction"),
    **_formats("localmktdate utcdate utcdateonly", r"[0-9]{8}", "a date, YYYYMMDD"),
    **_formats("monthyear", r"[0-9]{6}(?:[0-9]{2}|w[1-5])?", "YYYYMM or YYYYMMDD"),
    **_formats("dayofmonth", r"[0-9]{1,2}", "a day of the month, 1 to 31"),
}


def pattern_of(tag: Tag) -> str:
    """A regular expression, without capturing groups, for the tag's valid values."""
    if tag.values:
        choice = f"(?:{'|'.join(map(re.escape, tag.values))})"
        return f"{choice}(?: {choice})*" if tag.is_multiple else choice
    return FORMATS[tag.type].pattern.pattern if tag.type in FORMATS else r"[^\x01]++"
