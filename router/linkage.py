"""Rule 6.92: orders that away markets send us. They trade here as IOC orders, in the sender's name."""

from exchange.commands import Enter, Via
from exchange.instruments import class_of
from exchange.orders import Capacity, Kind, Side, Terms, TimeInForce

_TERMS = {
    Via.PA: (Kind.LIMIT, Capacity.CUSTOMER),
    Via.PRINCIPAL: (Kind.LIMIT, Capacity.AWAY_MARKET_MAKER),
    Via.SATISFACTION: (Kind.SATISFACTION, Capacity.CUSTOMER),
}


def inbound(market: str, via: Via, instrument: str, side: Side, qty: int, price: int) -> Enter:
    kind, capacity = _TERMS[via]
    terms = Terms(f"LINKAGE-{via.upper()}", instrument, side, qty, price, market, "", kind, TimeInForce.IOC, capacity)
    return Enter(class_of(instrument), terms)
