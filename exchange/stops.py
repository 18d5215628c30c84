"""Electing Stop and Stop Limit Orders: a buy by a trade at or above its stop, or by the OX bid reaching it."""

from exchange import ledger
from exchange.book import Book
from exchange.market import Market
from exchange.orders import BUY, SELL, Queue
from exchange.prices import format_price
from exchange.reasons import Reason


def elect(market: Market, book: Book) -> None:
    """Take the stops that have been reached off the book. They enter oldest first, after the current match."""
    reached = []
    for side, word in ((BUY, "bid"), (SELL, "offer")):
        triggers = [(price, "a trade") for price in book.prints]
        if quoted := book.top(side)[0]:
            triggers.append((quoted, f"the OX {word}"))
        if not triggers:
            continue
        price, cause = max(triggers, key=lambda trigger: trigger[0] * side)
        for place, order in book.waiting(Queue.STOP, side):
            if place.price * side > price * side:
                break
            reached.append((place.rank, order, f"by {cause} at {format_price(price)}"))
    for _, order, detail in sorted(reached, key=lambda entry: entry[0]):
        market.lift(order)
        order.elected = True
        ledger.note(market, order, Reason.ELECTED, detail)
        market.elected.append(order)
