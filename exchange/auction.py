"""Rule 6.64: the Trading Auction that opens or reopens a series, and the sweep after it."""

from collections import deque

from exchange import opening_price, resting, trades
from exchange.book import Book
from exchange.events import TradeKind
from exchange.kinds import behaviour
from exchange.market import Market
from exchange.matching import working_price
from exchange.orders import BUY, SELL, Kind, Order, Place, Queue, Side
from exchange.reasons import Reason
from exchange.settling import Turn, finish_incoming, work_in_turn

Entry = tuple[Place, Order]


def hold(market: Market, book: Book, kind: TradeKind) -> None:
    """Trade all that can trade at the opening price."""
    entries = {side: _taking_part(book, side) for side in (BUY, SELL)}
    buys, sells = ([(order.terms.price, place.qty) for place, order in entries[side]] for side in (BUY, SELL))
    makers = _best_quote(entries[BUY]), _best_quote(entries[SELL])
    opening = opening_price.find(buys, sells, (book.away_best[BUY], book.away_best[SELL]), makers, book.ticks)
    if opening is None:
        return
    buyers, sellers = (_winners(market, entries[side], opening.volume) for side in (BUY, SELL))
    while buyers:
        (buyer, bought), (seller, sold) = buyers.popleft(), sellers.popleft()
        qty = min(bought, sold)
        trades.execute(market, book, buyer, seller, qty, opening.price, Reason.OPENING, kind)
        if bought > qty:
            buyers.appendleft((buyer, bought - qty))
        if sold > qty:
            sellers.appendleft((seller, sold - qty))


def sweep(market: Market, book: Book) -> None:
    """Work what the auction left marketable, in price-time priority. What rests again keeps its rank."""
    finish_incoming(market)
    _price_hidden(market, book)
    leaving = {order.id: order for place, order in book.hidden.items() if place.queue is Queue.BLIND}
    for side in (BUY, SELL):
        leaving.update((order.id, order) for _, order in book.waiting(Queue.AUCTION, side))
        for level in book.sides[side]:
            if not book.locks_away(side, level.price):
                break
            leaving.update((order.id, order) for _, order in level.entries() if not behaviour(order).whole)
    work_in_turn(market, [_turn(order) for order in leaving.values()])
    # The auction's bounds can leave the book crossed. The later order then takes the earlier, as it would have.
    while crossed := _crossed(book):
        work_in_turn(market, [_turn(max(crossed, key=_rank))])


def _price_hidden(market: Market, book: Book) -> None:
    """Hidden orders waited at their limits. Those that will not be swept now move to where they work."""
    for place, order in sorted(book.hidden.items(), key=lambda entry: entry[0].rank):
        limit, queue = order.terms.price or 0, place.queue
        if place.queue is Queue.ALL_OR_NONE:
            price = working_price(book, order.terms, limit)
        elif not book.locks_away(order.terms.side, limit):
            queue, price = Queue.DISPLAY, limit
        else:
            continue
        if (queue, price) != (place.queue, place.price):
            market.lift(order)
            resting.rest(market, book, order, queue, price, place.rank)


def _rank(order: Order) -> int:
    return min(order.places, key=lambda place: (place.queue, place.rank)).rank


def _turn(order: Order) -> Turn:
    terms = order.terms
    return Turn((terms.price is not None, -(terms.price or 0) * terms.side), _rank(order), order)


def _crossed(book: Book) -> list[Order]:
    """The first order on each side, if they could trade."""
    firsts = [
        next(
            ((place, order) for place, order in book.sides[side].entries() if place.queue is not Queue.ALL_OR_NONE),
            None,
        )
        for side in (BUY, SELL)
    ]
    bid, offer = firsts
    return [bid[1], offer[1]] if bid and offer and bid[0].price >= offer[0].price else []


def _taking_part(book: Book, side: Side) -> list[Entry]:
    """Market orders first, then by price; at one price orders before quotes, then by time."""
    entries = [*book.waiting(Queue.AUCTION, side), *book.sides[side].entries()]

    def priority(entry: Entry) -> tuple[bool, int, bool, int, int]:
        place, terms = entry[0], entry[1].terms
        return terms.price is not None, -(terms.price or 0) * side, terms.kind is Kind.QUOTE, place.rank, place.queue

    return sorted((entry for entry in entries if not behaviour(entry[1]).whole), key=priority)


def _best_quote(entries: list[Entry]) -> int | None:
    return next((place.price for place, order in entries if order.terms.kind is Kind.QUOTE), None)


def _winners(market: Market, entries: list[Entry], volume: int) -> deque[tuple[Order, int]]:
    """Take the volume in hand from one side. A Reserve Order's two parts, when adjacent, fill as one."""
    winners: deque[tuple[Order, int]] = deque()
    for place, order in entries:
        if not volume:
            break
        qty = min(place.qty, volume)
        volume -= qty
        market.take(order, place, qty)
        if winners and winners[-1][0] is order:
            qty += winners.pop()[1]
        winners.append((order, qty))
    return winners
