"""Rule 6.76A: an incoming order's way through the prices, and what becomes of its remainder.

At each price it meets the Display Order Process, then the Working Order Process, then Tracking
Orders and the away markets. It never passes an away price that it has not routed to.
"""

from exchange import ledger, resting, routing, selftrade, tracking, trades
from exchange.allocation import allocate
from exchange.book import Book
from exchange.kinds import BEHAVIOURS, Behaviour, OnLock, Routing
from exchange.ladder import Level
from exchange.market import Market
from exchange.orders import DISPLAY, Order, Place, Queue, Terms, TimeInForce
from exchange.prices import format_price
from exchange.reasons import Reason

_NO_LIMIT = 2**62
_FOK, _REJECT = TimeInForce.FOK, OnLock.REJECT
UNFILLED = {TimeInForce.IOC: Reason.IOC_REST, TimeInForce.FOK: Reason.FOK_UNFILLED}


def match(market: Market, book: Book, order: Order, rules: Behaviour, rank: int = 0) -> None:
    terms = order.terms
    whole = rules.whole or terms.time_in_force is _FOK
    if whole and fillable(market, book, terms, order.free) < order.free:
        _place_remainder(market, book, order, rules, rank)
        return
    # Entry refuses such an order, but not one that waited for an auction or has come back from an away market.
    if rules.on_lock is _REJECT and fillable(market, book, terms, order.free):
        ledger.cancel(market, order, Reason.WOULD_TAKE)
        return
    side = int(terms.side)
    limit = _NO_LIMIT if terms.price is None else terms.price * side
    contra = book.sides[-side]
    level, lmm = contra.best, _guaranteed_quote(market, book, -side) if market.quotes else None
    while order.free and not order.ending:
        away = book.away_best[-side]
        reach = limit if away is None or limit < away * side else away * side
        here = level is not None and level.price * side <= reach
        if not here and (away is None or away * side > limit):
            _place_remainder(market, book, order, rules, rank)
            return
        if order.away and rules.routes is Routing.ONE_PRICE_AT_A_TIME:
            ledger.note(market, order, Reason.AWAITS_REPLIES)
            return
        if here and level is not None:
            _trade_at(market, book, order, rules, level, lmm)
            level = contra.after(level.price) if order.free else None
        elif away is None or not (markets := routing.destinations(market, book, order, rules)):
            _place_remainder(market, book, order, rules, rank)
            return
        elif not tracking.intercept(market, book, order, away):
            routing.send_components(market, book, order, rules, markets, away)


def fillable(market: Market, book: Book, terms: Terms, wanted: int) -> int:
    """How much of `wanted` would trade here now, without passing the away best."""
    side, left, takes_undisplayed = terms.side, wanted, BEHAVIOURS[terms.kind].takes_undisplayed
    limits = [price * side for price in (terms.price, book.away_best[-side]) if price is not None]
    reach, lmm = min(limits, default=_NO_LIMIT), _guaranteed_quote(market, book, -side)
    for level in book.sides[-side]:
        if not left or level.price * side > reach:
            break
        for place, other, qty, reason in allocate(level, terms, left, lmm):
            # A reserve that self-trade prevention cancels with its display is never reached.
            if place.queue is not DISPLAY and not takes_undisplayed and (qty or place.queue is not Queue.RESERVE):
                return wanted - left
            if reason is Reason.SELF_TRADE and selftrade.stops_incoming(terms, other.terms):
                return wanted - left
            left -= qty
    return wanted - left


def working_price(book: Book, terms: Terms, limit: int) -> int:
    """Undisplayed size works no further than the away best, so that it never trades through."""
    away = book.away_best[-terms.side]
    return limit if away is None or limit * terms.side < away * terms.side else away


def _guaranteed_quote(market: Market, book: Book, side: int) -> Place | None:
    """The LMM's quote, if it is at the NBBO as the order arrives."""
    quotes = market.quotes.get(market.listing.lmm)
    quote = quotes.get((book.instrument, side)) if quotes and book.is_option else None
    if quote is None or not quote.places:
        return None
    place = quote.places[0]
    return place if book.shown_price(place.price, side) == book.national_best(side) else None


def _trade_at(market: Market, book: Book, order: Order, rules: Behaviour, level: Level, lmm: Place | None) -> None:
    for place, other, qty, reason in allocate(level, order.terms, order.free, lmm):
        if place.queue is not DISPLAY and not rules.takes_undisplayed and place.qty:
            ledger.cancel(market, order, Reason.MET_UNDISPLAYED, f"at {format_price(level.price)}")
            return
        if qty:
            market.take(other, place, qty)
            trades.execute(market, book, order, other, qty, level.price, reason)
        else:
            selftrade.prevent(market, order, other)


def _place_remainder(market: Market, book: Book, order: Order, rules: Behaviour, rank: int) -> None:
    terms = order.terms
    limit, away = terms.price, book.away_best[-terms.side]
    locks = away is not None and book.locks_away(terms.side, limit)
    if (reason := UNFILLED.get(terms.time_in_force)) or rules.rests is None or limit is None:
        if order.away and limit is None:
            # A market order tries again when its routed size is settled.
            ledger.note(market, order, Reason.AWAITS_REPLIES)
        else:
            ledger.cancel(market, order, reason or rules.leftover, _away_best(away) if locks else "")
    elif not locks:
        resting.rest(market, book, order, rules.rests, limit, rank)
    elif rules.on_lock is OnLock.HIDE:
        queue = Queue.BLIND if rules.rests is DISPLAY else rules.rests
        resting.rest(market, book, order, queue, working_price(book, terms, limit), rank)
    else:
        ledger.cancel(market, order, Reason.WOULD_LOCK, _away_best(away))


def _away_best(price: int | None) -> str:
    return f"the away best is {format_price(price or 0)}"
