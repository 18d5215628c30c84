"""The part of an execution report that stays the same through an order's life, written once for each dictionary."""

from msgspec import Struct
from msgspec.structs import astuple

from exchange.instruments import parse_series
from exchange.orders import OPPOSITE, SELL, Kind, Terms
from gateways.fix.application import Counterparty
from gateways.fix.codec import reversed_route
from gateways.fix.dictionary import FIX42, Dictionary
from gateways.fix.timestamps import Stamper
from gateways.fix.trading.codes import OPEN_CODES, SIDE_CODES, standing_tags
from gateways.fix.trading.echo import LEGS, PARTIES, Echo, read_echo
from gateways.fix.trading.legs import write_leg
from gateways.fix.trading.symbols import spell
from gateways.fix.trading.writing import NO_SYMBOL, ROUTING_TAGS, compose, group, stamper

_PACKAGE, _ONE_LEG = "3", "2"  # MultiLegReportingType (442)
_PROPRIETARY_ID, _EXECUTING_FIRM = "D", "1"  # PartyIDSource (447), PartyRole (452)


class Layout(Struct, frozen=True):
    fields: str
    route: str
    fix_42: bool
    tells_liquidity: bool
    dictionary: Dictionary
    stamper: Stamper


_MOST_LAYOUTS = 8192
_AFTER_PRICE = Terms.__struct_fields__.index("price") + 1
_known: dict[tuple[object, ...], Layout] = {}


def layout(to: Counterparty, terms: Terms, leg: int | None, copy: bool) -> Layout:
    """`leg` is set for one leg's report. Orders that differ only in id, quantity and price share a layout."""
    dictionary, precision = to.dictionary, to.settings.timestamp_precision
    key = dictionary, precision, leg, copy, terms.instrument, terms.side, astuple(terms)[_AFTER_PRICE:]
    if (found := _known.get(key)) is None:
        if len(_known) >= _MOST_LAYOUTS:
            _known.clear()
        found = _known[key] = _write(dictionary, to.settings.fraction_digits, terms, leg, copy)
    return found


def _write(dictionary: Dictionary, digits: int, template: Terms, leg: int | None, copy: bool) -> Layout:
    echo = read_echo(template.echo)
    tags = {tag: value for tag, value in standing_tags(template, echo, digits).items() if tag not in ROUTING_TAGS}
    symbol, security_type = tags.pop(55, None), tags.pop(167, None)
    if not dictionary.allows("8", 54, tags[54]):
        tags[54] = SIDE_CODES[template.side]
    if 18 in tags:
        tags[18] = " ".join(word for word in tags[18].split() if dictionary.allows("8", 18, word))
    legs = [write_leg(each, _leg_symbol(echo, index)) for index, each in enumerate(template.legs)]

    if leg is not None:
        traded = template.legs[leg]
        instrument = spell(traded.instrument, dictionary.version, _leg_symbol(echo, leg))
        tags |= {54: SIDE_CODES[OPPOSITE[traded.side] if template.side is SELL else traded.side], 442: _ONE_LEG}
        if traded.opens is not None:
            tags[77] = OPEN_CODES[traded.opens]
        # LegRefID (654) can stand only inside the group.
        legs = [legs[leg]] if traded.reference else []
    elif template.kind is Kind.COMPLEX:
        instrument = [(55, symbol or template.instrument or NO_SYMBOL), (167, "MLEG")]
        tags[442] = _PACKAGE
    elif parse_series(template.instrument) or not template.echo:
        instrument = spell(template.instrument, dictionary.version, symbol)
    else:
        # A stock, or what a refused order named, which need not be one.
        instrument = [(55, symbol or NO_SYMBOL), (167, security_type)]

    parties = echo.parties
    if copy:
        tags[109] = template.firm
        firm = {448: template.firm, 447: _PROPRIETARY_ID, 452: _EXECUTING_FIRM}
        parties = [firm, *(party for party in parties if party.get(452) != _EXECUTING_FIRM)]
    pairs = [*instrument, *tags.items()]
    if parties and dictionary.allows("8", PARTIES):
        pairs += group(PARTIES, [party.items() for party in parties])
    if legs and dictionary.allows("8", LEGS):
        pairs += group(LEGS, legs)
    route = "" if copy else reversed_route(echo.tags)
    fields, is_42 = compose(dictionary, "8", pairs), dictionary.version == FIX42
    return Layout(fields, route, is_42, dictionary.allows("8", 9730), dictionary, stamper(digits))


def _leg_symbol(echo: Echo, index: int) -> str | None:
    return echo.leg_symbols[index] if index < len(echo.leg_symbols) else None
