"""Rule 6.76: putting an order's size in its queue, and refreshing Reserve Orders."""

from exchange import ledger
from exchange.book import Book
from exchange.events import Rested
from exchange.ladder import Ladder
from exchange.market import Market
from exchange.orders import DISPLAY, Order, Place, Queue
from exchange.reasons import Reason

_REASONS = {
    DISPLAY: Reason.DISPLAYED,
    Queue.RESERVE: Reason.RESTS_IN_RESERVE,
    Queue.BLIND: Reason.RESTS_BLIND,
    Queue.ALL_OR_NONE: Reason.RESTS_ALL_OR_NONE,
    Queue.TRACKING: Reason.RESTS_TRACKING,
    Queue.STOP: Reason.AWAITS_ELECTION,
    Queue.AUCTION: Reason.AWAITS_AUCTION,
    Queue.ODD_LOT: Reason.AWAITS_SPECIALIST,
}


def rest(market: Market, book: Book, order: Order, queue: Queue, price: int, rank: int = 0) -> None:
    """Queue all the size in hand, at a new time unless it keeps an earlier rank."""
    rank = rank or market.next_rank()
    if queue is DISPLAY:
        if not order.places and order.shown_since is None:
            order.shown_since = market.now
        if (display := order.terms.display) is not None:
            if not _displays(order):
                _queue(market, book, order, DISPLAY, price, min(display, order.free), rank)
            queue = Queue.RESERVE
    if order.free:
        _queue(market, book, order, queue, price, order.free, rank)


def refresh_reserves(market: Market) -> None:
    """Show more of each Reserve Order whose display is used up. The incoming order has finished by now."""
    spent, market.spent_displays = market.spent_displays, []
    for order in spent:
        if order.places and order.terms.display and all(place.queue is Queue.RESERVE for place in order.places):
            price, held = order.places[0].price, order.free
            for place in list(order.places):
                market.take(order, place, min(place.qty, order.terms.display - (order.free - held)))
            place = market.place(order, DISPLAY, price, order.free - held, market.next_rank())
            announce(
                market, order, place, market.book(order.terms.instrument).sides[order.terms.side], Reason.REFRESHED
            )
    market.spent_displays.clear()


def announce(market: Market, order: Order, place: Place, ladder: Ladder, reason: Reason) -> None:
    """Tell the story where a new place stands, and behind whom."""
    size, count, behind = ladder.ahead_of(place)
    step = ledger.head(market, order, reason, reported=False)
    market.events.append(Rested(*step, place.qty, place.price, size, count, behind))


def _displays(order: Order) -> bool:
    return any(place.queue is DISPLAY for place in order.places)


def _queue(market: Market, book: Book, order: Order, queue: Queue, price: int, qty: int, rank: int) -> None:
    place = market.place(order, queue, price, qty, rank)
    announce(market, order, place, book.ladder(queue, order.terms.side), _REASONS[queue])
