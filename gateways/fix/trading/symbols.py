"""The spellings of an instrument.

A series has three parts beside its root: expiration, right and strike. Each can be given by several
tags or by an OSI symbol. Any mixture is read, so long as every part is given and no two tags disagree.
"""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple, TypeVar

from exchange.instruments import STRIKE_CEILING, STRIKE_UNIT, Listing, Series, class_of, parse_series
from exchange.prices import format_price
from exchange.reasons import Reason
from gateways.fix.application import Counterparty
from gateways.fix.dialect import describe
from gateways.fix.dictionary import FIX42, FIX44
from gateways.fix.trading.reading import Values, read_choice, read_date, read_price, required, shown
from gateways.fix.trading.refusals import RefusalError
from gateways.ports import Venue

Part = TypeVar("Part")

LONGEST_SYMBOL = len("ROOT  YYMMDDC00000000")

_ROOT = re.compile(r"[A-Z0-9.]{1,6}")
_RIGHTS = {"0": False, "1": True}
_IS_OPTION = {"OPT": True, "CS": False}
_CFI_RIGHTS = {"OP": False, "OC": True}
_SERIES = Reason.UNKNOWN_SERIES


class Tags(NamedTuple):
    symbol: int
    type: int
    cfi: int
    right: int
    strike: int
    month: int
    day: int
    date: int


ORDER = Tags(symbol=55, type=167, cfi=461, right=201, strike=202, month=200, day=205, date=541)
LEG = Tags(symbol=600, type=609, cfi=608, right=1358, strike=612, month=610, day=0, date=611)


def is_root(text: str) -> bool:
    return _ROOT.fullmatch(text) is not None


def names_series(values: Values) -> bool:
    """Whether the tags say more than which class is meant."""
    return any(tag in values for tag in (200, 201, 202, 205, 541)) or _osi(values.get(55, "")) is not None


def read_class(values: Values, tag: int = 55) -> str:
    text = required(values, tag, Reason.UNKNOWN_CLASS)
    if osi := _osi(text):
        return osi.root
    if not is_root(text):
        raise RefusalError(
            Reason.UNKNOWN_CLASS,
            f"{shown(tag, text)}; use a root such as XYZ or an OSI symbol such as XYZ271217C00050000",
        )
    return text


def read_instrument(values: Values, tags: Tags = ORDER, known: Series | None = None) -> str:
    """The instrument's name. `known` supplies the parts of a series that the tags leave out."""
    root, osi = read_class(values, tags.symbol), _osi(values[tags.symbol])
    expirations = dict(_expirations(values, tags, osi or known))
    rights = dict(_rights(values, tags))
    strikes = {tags.strike: _strike(values, tags.strike)} if tags.strike in values else {}
    if osi:
        expirations[tags.symbol], rights[tags.symbol], strikes[tags.symbol] = osi.expiration, osi.call, osi.strike

    is_option = dict.fromkeys((*expirations, *rights, *strikes), True)
    if tags.type in values:
        is_option[tags.type] = read_choice(values, tags.type, _IS_OPTION)
    if cfi := values.get(tags.cfi):
        if cfi[0] not in "OE":
            raise RefusalError(Reason.BAD_TERMS, f"{shown(tags.cfi, cfi)}; use OCXXXX, OPXXXX or, for a stock, ESXXXX")
        is_option[tags.cfi] = cfi[0] == "O"
    if not _agreed(values, is_option, known is not None):
        return root

    expiration = _agreed(values, expirations, known.expiration if known else None)
    call = _agreed(values, rights, known.call if known else None)
    strike = _agreed(values, strikes, known.strike if known else None)
    if expiration is None:
        raise RefusalError(_SERIES, f"an option needs {describe(tags.date)} or {describe(tags.month)} as YYYYMMDD")
    if call is None:
        raise RefusalError(_SERIES, f"an option needs {describe(tags.cfi)} as OC or OP, or {describe(tags.right)}")
    if strike is None:
        raise RefusalError(_SERIES, f"an option needs {describe(tags.strike)}")
    return Series(root, expiration, call, strike).name


def read_listed(venue: Venue, asker: Counterparty, values: Values) -> str:
    """The instrument, which must be one that this session may see."""
    instrument = read_instrument(values)
    require_class(venue, asker, class_of(instrument))
    if not venue.lists(instrument):
        raise RefusalError(_SERIES, instrument)
    return instrument


def require_class(venue: Venue, asker: Counterparty, symbol: str) -> None:
    hidden = any(listing.symbol == symbol and not is_visible(listing, asker) for listing in venue.listings())
    if hidden or venue.phase(symbol) is None:
        raise RefusalError(Reason.UNKNOWN_CLASS, symbol)


def is_visible(listing: Listing, asker: Counterparty) -> bool:
    return listing.reserved_for in ("", asker.settings.comp_id)


def spell(instrument: str, version: str, symbol: str | None = None) -> list[tuple[int, object]]:
    """The version's stock tags for an instrument, in its dictionary's order, which matters inside a group."""
    series = parse_series(instrument)
    if not series:
        return [(55, symbol or instrument), (167, "CS")]
    name, right, strike = (55, symbol or series.root), (201, int(series.call)), (202, _strike_text(series))
    day = f"{series.expiration:%Y%m%d}"
    if version == FIX42:
        return [name, (167, "OPT"), (200, day[:6]), (205, day[6:]), right, strike]
    last = (right, strike) if version == FIX44 else (strike, right)
    return [name, (461, _cfi(series)), (167, "OPT"), (200, day[:6]), (541, day), *last]


def spell_leg(instrument: str, symbol: str | None) -> list[tuple[int, object]]:
    series = parse_series(instrument)
    if not series:
        return [(600, symbol or instrument)]
    day = f"{series.expiration:%Y%m%d}"
    return [(600, symbol or series.root), (608, _cfi(series)), (611, day), (612, _strike_text(series))]


def _cfi(series: Series) -> str:
    return "OCXXXX" if series.call else "OPXXXX"


def _strike_text(series: Series) -> str:
    return format_price(series.strike).rstrip("0").rstrip(".")


def _osi(text: str) -> Series | None:
    return parse_series(text) if len(text) <= LONGEST_SYMBOL else None


def _agreed(values: Values, given: dict[int, Part], default: Part) -> Part:
    """The one value that all the tags give."""
    if not given:
        return default
    first, *others = given
    for tag in others:
        if given[tag] != given[first]:
            clash = f"{shown(first, values[first])} but {shown(tag, values[tag])}"
            raise RefusalError(Reason.BAD_TERMS, f"{clash}; they must name the same instrument")
    return given[first]


def _expirations(values: Values, tags: Tags, otherwise: Series | None) -> Iterator[tuple[int, date | None]]:
    whole = read_date(tags.date, values[tags.date], _SERIES) if tags.date in values else None
    if whole:
        yield tags.date, whole
    month, day = values.get(tags.month, ""), values.get(tags.day, "")
    if month and len(month) != len("YYYYMM"):
        whole, month = read_date(tags.month, month, _SERIES), ""
        yield tags.month, whole
    if not month and not day:
        return
    # A month or a day alone is completed from a whole date, so that it can disagree only in what it does give.
    whole = whole or (otherwise.expiration if otherwise else None)
    if not whole and not (month and day):
        needed = describe(tags.date) + (f", or {describe(tags.month)} with {describe(tags.day)}" if tags.day else "")
        raise RefusalError(_SERIES, f"the expiration needs its year, month and day: send {needed}")
    text = (month or f"{whole:%Y%m}") + (day.lstrip("0").zfill(2) if day else f"{whole:%d}")
    tag = tags.month if month else tags.day
    yield tag, read_date(tag, text, _SERIES)


def _rights(values: Values, tags: Tags) -> Iterator[tuple[int, bool | None]]:
    if tags.right in values:
        yield tags.right, read_choice(values, tags.right, _RIGHTS)
    if (code := values.get(tags.cfi, "")[:2]) in _CFI_RIGHTS:
        yield tags.cfi, _CFI_RIGHTS[code]


def _strike(values: Values, tag: int) -> int | None:
    strike = read_price(values, tag, _SERIES)
    if strike % STRIKE_UNIT or not 0 < strike < STRIKE_CEILING:
        limit = format_price(STRIKE_CEILING)
        raise RefusalError(_SERIES, f"{shown(tag, values[tag])}; use a positive multiple of 0.001 below {limit}")
    return strike
