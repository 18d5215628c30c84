"""From an order message to Terms.

Only what FIX alone knows is checked here. Ticks, limits, listing and whether the terms fit together
are the exchange's to judge, so that an order is treated alike whichever way it came.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from operator import itemgetter

from msgspec.structs import replace

from exchange.instruments import OUR_MARKET, class_of, parse_series
from exchange.orders import BUY, CUSTOMER, Capacity, Kind, Leg, Side, Terms, TimeInForce
from exchange.reasons import Reason
from gateways.fix.application import Fields
from gateways.fix.dialect import describe
from gateways.fix.settings import SessionSettings
from gateways.fix.trading import codes
from gateways.fix.trading.echo import LEGS, MOST_BYTES, ORDER_TAGS, PARTIES, check_echo, write_echo
from gateways.fix.trading.legs import read_legs
from gateways.fix.trading.reading import Values, read_choice, read_date, read_price, read_time, read_whole
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.symbols import LONGEST_SYMBOL, ORDER, is_root, read_instrument

_UNPRICED_TYPES = ("1", "3")
_STOP_TYPES = ("3", "4")
_KNOWN_WORDS = {value for instructions in codes.INSTRUCTIONS for tag, value in instructions if tag == 18}
_MOST_TEMPLATES = 8192
_MOST_NUMBERS = 8192  # remembered, since sizes and prices repeat

# Every tag that `read_template` looks at. A tag missing here would be read from another order.
_TEMPLATE_TAGS = frozenset({56, 99, 111, 126, 432, 9418, *ORDER, *ORDER_TAGS})


class Templates:
    """Terms without id, quantity and price, by the tags that made them: a client's orders mostly differ in no other."""

    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], tuple[SessionSettings, Terms]] = {}

    def read(self, settings: SessionSettings, message: Fields) -> Terms:
        """The terms of a new single order."""
        values = message.values
        key: tuple[object, ...]
        if (shape := message.shape) is not None:
            key = shape, _picker(shape.varying)(values)
        else:
            tags, parties = tuple(values), message.groups.get(PARTIES, ())
            key = tags, _picker(tags)(values), *(tuple(party.values.items()) for party in parties)
        known = self._known.get(key)
        if known is not None and known[0] is settings:
            return complete(known[1], values)
        template = read_template(settings, message, read_instrument(values))
        if len(self._known) >= _MOST_TEMPLATES:
            self._known.clear()
        if len(repr(key)) <= 16 * MOST_BYTES:
            self._known[key] = settings, template
        return complete(template, values)


@lru_cache(maxsize=256)
def _picker(tags: tuple[int, ...]) -> Callable[[Values], object]:
    """Fetches, in one call, the sender and the values of those of the tags that a template looks at."""
    return itemgetter(49, *_TEMPLATE_TAGS.intersection(tags))


def read_complex(settings: SessionSettings, message: Fields) -> Terms:
    legs = read_legs(message.groups.get(LEGS, ()))
    # Symbol (55) often holds a strategy's name or [N/A], and then the legs say which class is meant.
    symbol = message.values.get(55, "")
    symbol = symbol if is_root(symbol) else class_of(legs[0].instrument)
    return complete(read_template(settings, message, symbol, legs), message.values)


def complete(template: Terms, values: Values) -> Terms:
    qty = _quantity(values.get(38))
    price = None if values[40] in _UNPRICED_TYPES else _price(values.get(44))
    return replace(template, client_id=values[11], qty=qty, price=price)


@lru_cache(maxsize=_MOST_NUMBERS)
def _quantity(text: str | None) -> int:
    return read_whole({38: text} if text else {}, 38, Reason.BAD_QUANTITY, Reason.QUANTITY_LIMIT)


@lru_cache(maxsize=_MOST_NUMBERS)
def _price(text: str | None) -> int:
    return read_price({44: text} if text else {}, 44, Reason.BAD_PRICE)


def read_template(settings: SessionSettings, message: Fields, instrument: str, legs: tuple[Leg, ...] = ()) -> Terms:
    values = message.values
    check_echo(message, ORDER_TAGS)
    if settings.strict:
        _check_strictly(values, instrument, legs)
    kind, capacity = _read_kind(values, bool(legs)), _read_capacity(values)
    destination = "" if values.get(100) in (None, OUR_MARKET, values.get(56)) else values[100]
    if destination and capacity is Capacity.MARKET_MAKER and kind is Kind.LIMIT:
        kind = Kind.PRINCIPAL
    time_in_force = TimeInForce.DAY
    if 59 in values:
        time_in_force = read_choice(values, 59, codes.TIMES_IN_FORCE, Reason.BAD_TIME_IN_FORCE)
    return Terms(
        client_id="",
        instrument=instrument,
        side=read_side(values, bool(legs)),
        qty=0,
        price=None,
        firm=settings.firm,
        session=settings.comp_id,
        kind=kind,
        time_in_force=time_in_force,
        capacity=capacity,
        echo=write_echo(message, ORDER_TAGS),
        opens=codes.OPENS.get(values.get(77, "")),
        display=read_whole(values, 111, Reason.BAD_DISPLAY) if 111 in values else None,
        stop=read_price(values, 99, Reason.BAD_STOP) if values[40] in _STOP_TYPES else None,
        expire_day=read_date(432, values[432], Reason.BAD_EXPIRY) if 432 in values else None,
        expire_time=read_time(126, values[126], Reason.BAD_EXPIRY) if 126 in values else None,
        self_trade=read_choice(values, 7928, codes.SELF_TRADES) if 7928 in values else None,
        destination=destination,
        sponsor=settings.sponsor,
        g_exemption=values.get(9418) == "Y",
        legs=legs,
    )


def read_side(values: Values, is_complex: bool) -> Side:
    if is_complex:
        return read_choice(values, 54, codes.COMPLEX_SIDES) if 54 in values else BUY
    return read_choice(values, 54, codes.SIDES)


def salvage(settings: SessionSettings, message: Fields, client_id: str, is_complex: bool) -> Terms:
    """As much of a refused order as can be read, for its report and its story."""
    values = message.values
    instrument, side, qty, price, capacity = values.get(55, "")[:LONGEST_SYMBOL], BUY, 0, None, CUSTOMER
    legs: tuple[Leg, ...] = ()
    with suppress(RefusalError):
        if is_complex:
            legs = read_legs(message.groups.get(LEGS, ()))
        else:
            instrument = read_instrument(values)
    with suppress(RefusalError):
        side = read_side(values, is_complex)
    with suppress(RefusalError):
        qty = read_whole(values, 38, Reason.BAD_QUANTITY)
    with suppress(RefusalError):
        price = _price(values.get(44))
    with suppress(RefusalError):
        capacity = _read_capacity(values)
    return Terms(
        client_id,
        instrument,
        side,
        qty,
        price,
        settings.firm,
        settings.comp_id,
        kind=Kind.COMPLEX if is_complex else codes.ORDER_TYPES.get(values.get(40, ""), Kind.LIMIT),
        time_in_force=codes.TIMES_IN_FORCE.get(values.get(59, ""), TimeInForce.DAY),
        capacity=capacity,
        echo=write_echo(message, ORDER_TAGS),
        sponsor=settings.sponsor,
        legs=legs,
    )


def _read_kind(values: Values, is_complex: bool) -> Kind:
    kind = read_choice(values, 40, {"2": Kind.COMPLEX} if is_complex else codes.ORDER_TYPES)
    words = sorted(_KNOWN_WORDS.intersection(values.get(18, "").split()))
    instructions = (*((18, word) for word in words), *((tag, values[tag]) for tag in (9416, 9417) if tag in values))
    if not instructions:
        return kind
    refined = codes.INSTRUCTIONS.get(instructions)
    if refined and (kind is Kind.LIMIT or (kind is Kind.MARKET and refined is Kind.ALL_OR_NONE)):
        return refined
    given = " with ".join(f"{describe(tag)} = {value}" for tag, value in instructions)
    if refined:
        advice = "a single limit order, with " + describe(40) + " = 2"
        raise RefusalError(Reason.BAD_COMBINATION, f"{given} is only for {advice}")
    choices = ", ".join(" with ".join(f"{tag}={value}" for tag, value in known) for known in codes.INSTRUCTIONS)
    raise RefusalError(Reason.BAD_COMBINATION, f"{given}; use one of {choices}")


def _read_capacity(values: Values) -> Capacity:
    if 204 in values:
        return read_choice(values, 204, codes.CAPACITIES)
    return CUSTOMER if values.get(528, "A") in ("A", "I") else Capacity.FIRM


def _check_strictly(values: Values, instrument: str, legs: tuple[Leg, ...]) -> None:
    needed: tuple[int, ...] = (167, 204, 77) if parse_series(instrument) else ()
    if legs:
        needed = (204,) if all(leg.opens is not None for leg in legs) else (204, 77)
    if missing := [describe(tag) for tag in needed if tag not in values]:
        raise RefusalError(Reason.BAD_TERMS, f"on a strict session an option order needs {', '.join(missing)}")
