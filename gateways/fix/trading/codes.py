"""The values of an order's tags, read in one direction and written in the other."""

from exchange.orders import BUY, SELL, Capacity, Kind, SelfTrade, Terms, TimeInForce
from exchange.prices import format_price
from gateways.fix.trading.echo import Echo
from gateways.fix.trading.writing import timestamp

SIDES = {"1": BUY, "2": SELL, "5": SELL, "6": SELL}
COMPLEX_SIDES = {"1": BUY, "2": SELL, "B": BUY, "C": SELL}
SIDE_CODES = {BUY: "1", SELL: "2"}
OPENS = {"O": True, "C": False}
OPEN_CODES: dict[bool | None, str] = {True: "O", False: "C"}
SELF_TRADES = {"N": SelfTrade.CANCEL_NEWEST, "O": SelfTrade.CANCEL_OLDEST, "C": SelfTrade.CANCEL_BOTH}
ORDER_TYPES = {"1": Kind.MARKET, "2": Kind.LIMIT, "3": Kind.STOP, "4": Kind.STOP_LIMIT, "7": Kind.INSIDE_LIMIT}
TIMES_IN_FORCE = {
    "0": TimeInForce.DAY,
    "1": TimeInForce.GTC,
    "3": TimeInForce.IOC,
    "4": TimeInForce.FOK,
    "6": TimeInForce.GTD,
}
CAPACITIES = {
    "0": Capacity.CUSTOMER,
    "1": Capacity.FIRM,
    "2": Capacity.BROKER_DEALER,
    "3": Capacity.MARKET_MAKER,
    "4": Capacity.AWAY_MARKET_MAKER,
    "8": Capacity.PROFESSIONAL,
}

# Each set of instructions that makes sense. Where two mean one kind, the first is how we write it.
INSTRUCTIONS: dict[tuple[tuple[int, str], ...], Kind] = {
    ((18, "1"),): Kind.NOW,
    ((18, "6"),): Kind.PNP,
    ((18, "6"), (9417, "B")): Kind.PNP_BLIND,
    ((18, "6"), (9417, "L")): Kind.PNP_LIGHT,
    ((18, "d"),): Kind.TRACKING,
    ((18, "G"),): Kind.ALL_OR_NONE,
    ((18, "6"), (18, "G")): Kind.ALL_OR_NONE,
    ((9416, "A"),): Kind.LIQUIDITY_ADDING,
    ((18, "6"), (9416, "A")): Kind.LIQUIDITY_ADDING,
}

_TYPE_CODES = {kind: code for code, kind in ORDER_TYPES.items()}
_TIME_IN_FORCE_CODES = {time_in_force: code for code, time_in_force in TIMES_IN_FORCE.items()}
_CAPACITY_CODES = {capacity: code for code, capacity in CAPACITIES.items()}
_INSTRUCTION_CODES = {kind: dict(instructions) for instructions, kind in reversed(INSTRUCTIONS.items())}


def standing_tags(terms: Terms, echo: Echo, digits: int) -> dict[int, str]:
    """An order's tags, but for its id, series, quantity and price: as its client wrote them, else as we would."""
    tags = {
        54: SIDE_CODES[terms.side],
        40: _TYPE_CODES.get(terms.kind, "2"),
        59: _TIME_IN_FORCE_CODES[terms.time_in_force],
        204: _CAPACITY_CODES[terms.capacity],
        **_INSTRUCTION_CODES.get(terms.kind, {}),
    }
    if terms.opens is not None:
        tags[77] = OPEN_CODES[terms.opens]
    if terms.display is not None:
        tags[111] = str(terms.display)
    if terms.stop is not None:
        tags[99] = format_price(terms.stop)
    if terms.expire_day is not None:
        tags[432] = f"{terms.expire_day:%Y%m%d}"
    if terms.expire_time is not None:
        tags[126] = timestamp(terms.expire_time, digits)
    return tags | echo.tags
