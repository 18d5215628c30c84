"""Reading a cancel or a replace against the order that it names. A replace inherits whatever it omits."""

from exchange.instruments import class_of, parse_series
from exchange.orders import Terms
from exchange.prices import format_price
from exchange.reasons import Reason
from gateways.fix.application import Fields
from gateways.fix.dialect import describe
from gateways.fix.settings import SessionSettings
from gateways.fix.trading.codes import standing_tags
from gateways.fix.trading.echo import LEGS, PARTIES, read_echo
from gateways.fix.trading.legs import read_legs
from gateways.fix.trading.reading import Values, shown
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.symbols import is_root, read_instrument
from gateways.fix.trading.terms import complete, read_side, read_template
from gateways.fix.trading.writing import ROUTING_TAGS

_NANOSECOND_DIGITS = 9

# A tag that changes takes with it those that qualified its old value, which could otherwise never be cleared.
_QUALIFIERS = {18: (9416, 9417), 59: (432, 126), 432: (126,), 126: (432,), 528: (204,), 204: (528,)}


def check_cancel(order: Terms, values: Values) -> None:
    """A cancel need not repeat the side or the series, but what it does give must be the order's."""
    if 54 in values and read_side(values, bool(order.legs)) is not order.side:
        raise RefusalError(Reason.SIDE_CHANGED, f"{shown(54, values[54])}, but the order is to {order.side.word}")
    if (instrument := _read_instrument(order, values)) != order.instrument:
        detail = f"{describe(55)} and the series name {instrument}, but the order is for {order.instrument}"
        raise RefusalError(Reason.INSTRUMENT_CHANGED, detail)


def read_replace(settings: SessionSettings, order: Terms, message: Fields) -> Terms:
    stated, echo = message.values, read_echo(order.echo)
    inherited = standing_tags(order, echo, _NANOSECOND_DIGITS) | {38: str(order.qty)}
    if order.price is not None:
        inherited[44] = format_price(order.price)
    superseded = [tag for key, tags in _QUALIFIERS.items() if _changes(stated, inherited, key) for tag in tags]
    if not stated.keys().isdisjoint(ROUTING_TAGS):
        superseded += ROUTING_TAGS
    values = {tag: value for tag, value in inherited.items() if tag not in superseded} | stated

    new_legs = message.groups.get(LEGS)
    if new_legs and not order.legs:
        raise RefusalError(Reason.INSTRUMENT_CHANGED, f"{describe(LEGS)} is given, but the order has no legs")
    groups = {
        PARTIES: message.groups.get(PARTIES) or [Fields(party) for party in echo.parties],
        LEGS: new_legs or [Fields({600: symbol}) for symbol in echo.leg_symbols],
    }
    legs = read_legs(new_legs) if new_legs else order.legs
    return complete(read_template(settings, Fields(values, groups), _read_instrument(order, stated), legs), values)


def _changes(stated: Values, inherited: Values, tag: int) -> bool:
    return tag in stated and stated[tag] != inherited.get(tag)


def _read_instrument(order: Terms, values: Values) -> str:
    if order.legs:
        return values[55] if is_root(values.get(55, "")) else order.instrument
    return read_instrument({55: class_of(order.instrument), **values}, known=parse_series(order.instrument))
