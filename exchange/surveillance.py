"""Rule 6.47A: a firm must expose an order before trading with its own Customer. The trade stands either way."""

from exchange.events import Alerted
from exchange.market import Market
from exchange.orders import CUSTOMER, Capacity, Kind, Order
from exchange.reasons import Reason
from exchange.times import MILLISECOND, SECOND

EXPOSURE_TIME = 3 * SECOND
_TRACKING = Kind.TRACKING
_PRINCIPAL = frozenset({Capacity.FIRM, Capacity.MARKET_MAKER})


def review(market: Market, incoming: Order, resting: Order) -> None:
    """Look at a trade between two orders of one firm."""
    one, other = incoming.terms.capacity, resting.terms.capacity
    if resting.terms.kind is _TRACKING:
        reason, detail = Reason.TRACKING_CROSS, f"{resting.id} was never displayed"
    elif not ((one is CUSTOMER and other in _PRINCIPAL) or (other is CUSTOMER and one in _PRINCIPAL)):
        return
    elif resting.shown_since is None:
        reason, detail = Reason.EXPOSURE, f"{resting.id} was not displayed"
    elif (shown := market.now - resting.shown_since) < EXPOSURE_TIME:
        reason, detail = Reason.EXPOSURE, f"{resting.id} had been displayed for {shown // MILLISECOND} ms"
    else:
        return
    terms = incoming.terms
    market.events.append(Alerted(terms.firm, terms.instrument, reason, detail, (incoming.id, resting.id)))
