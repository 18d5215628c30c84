"""Rule 6.62: Tracking Orders, which step in at the NBBO for an order that is about to route."""

from exchange import ledger, selftrade, trades
from exchange.book import Book
from exchange.market import Market
from exchange.orders import Order, Queue
from exchange.reasons import Reason


def intercept(market: Market, book: Book, incoming: Order, price: int) -> bool:
    """Let the first Tracking Order that is large enough meet the incoming one. True if one did."""
    side = incoming.terms.side
    # In a crossed market one side of the NBBO is through the other, and a Tracking Order may not trade through.
    if (best := book.national_best(side)) is not None and best * side > price * side:
        return False
    for place, tracking in book.waiting(Queue.TRACKING, -side):
        if place.price * side > price * side:
            break
        if place.qty < incoming.free:
            continue
        if selftrade.conflict(incoming.terms, tracking.terms):
            selftrade.prevent(market, incoming, tracking)
            return True
        market.lift(tracking)
        trades.execute(market, book, incoming, tracking, incoming.free, price, Reason.TRACKED)
        if tracking.leaves:
            ledger.cancel(market, tracking, Reason.TRACKING_REST)
        return True
    return False
