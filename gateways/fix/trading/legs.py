"""The legs of a complex order. Whether they make a strategy is for the exchange to say."""

from collections.abc import Sequence

from exchange.entry import FEWEST_LEGS, MOST_LEGS
from exchange.instruments import parse_series
from exchange.orders import Leg
from exchange.reasons import Reason
from gateways.fix.application import Fields
from gateways.fix.dialect import describe
from gateways.fix.trading.codes import OPEN_CODES, OPENS, SIDE_CODES, SIDES
from gateways.fix.trading.echo import LEGS, check_lengths
from gateways.fix.trading.reading import read_choice, read_whole
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.symbols import LEG, read_instrument, spell_leg


def read_legs(entries: Sequence[Fields]) -> tuple[Leg, ...]:
    if not FEWEST_LEGS <= len(entries) <= MOST_LEGS:
        raise RefusalError(Reason.BAD_LEGS, f"{describe(LEGS)} is {len(entries)}; use {FEWEST_LEGS} to {MOST_LEGS}")
    legs = []
    for number, entry in enumerate(entries, 1):
        try:
            legs.append(_read_leg(entry))
        except RefusalError as refusal:
            raise RefusalError(Reason.BAD_LEGS, f"leg {number}: {refusal.detail}") from None
    return tuple(legs)


def write_leg(leg: Leg, symbol: str | None) -> list[tuple[int, object]]:
    terms = (623, leg.ratio), (624, SIDE_CODES[leg.side]), (564, OPEN_CODES.get(leg.opens)), (654, leg.reference)
    return [*spell_leg(leg.instrument, symbol), *terms]


def _read_leg(entry: Fields) -> Leg:
    values = entry.values
    check_lengths(entry, (654,))
    instrument = read_instrument(values, LEG)
    if not parse_series(instrument):
        needed = ", ".join(describe(tag) for tag in (LEG.cfi, LEG.date, LEG.strike))
        raise RefusalError(Reason.BAD_LEGS, f"{instrument} is a stock; name an option with {needed}")
    side, ratio = read_choice(values, 624, SIDES), read_whole(values, 623, Reason.BAD_LEGS)
    return Leg(instrument, side, ratio, OPENS.get(values.get(564, "")), values.get(654, ""))
