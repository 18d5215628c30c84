"""After every change, resting interest that has become executable trades; then the quotes go out.

Each order that this sets off is an incoming order in its own right, so reserves refresh and risk
limits trip between one and the next.
"""

from collections.abc import Iterator
from heapq import merge
from typing import NamedTuple

from exchange import matching, oddlots, resting, risk, stops
from exchange.book import NO_QUOTE, Book
from exchange.commands import TwoSided
from exchange.complex import engine
from exchange.events import Condition, Phase, Quoted
from exchange.instruments import OUR_MARKET
from exchange.market import Market
from exchange.orders import BUY, SELL, Order, Queue
from exchange.working import work

CONDITIONS = {
    Phase.OPEN: Condition.FIRM,
    Phase.PRE_OPEN: Condition.ROTATION,
    Phase.HALTED: Condition.HALTED,
    Phase.CLOSED: Condition.NOT_FIRM,
}


class Turn(NamedTuple):
    """A resting order that is to be worked again. The lowest claim on a side goes first."""

    claim: tuple[int, int]
    rank: int
    order: Order
    keeps_rank: bool = True


def settle(market: Market) -> None:
    changed: dict[Book, None] = {}
    moved = market.moved
    while moved or market.elected or market.tripping:
        if market.tripping or market.spent_displays:
            finish_incoming(market)
        if moved:
            book, _ = moved.popitem()
            changed[book] = None
            if market.is_open and (book.hidden or book.beside or book.strategies):
                _wake(market, book)
            else:
                book.prints.clear()
        elif market.elected:
            work(market, market.elected.popleft())
    for book in changed:
        if quoted := requote(market, book):
            market.events.append(quoted)
            if not book.record.quoted_today and quoted.quote != NO_QUOTE:
                book.record.quoted_today = True
                market.save_book(book)


def finish_incoming(market: Market) -> None:
    if market.tripping:
        risk.trip(market)
    if market.spent_displays:
        resting.refresh_reserves(market)


def work_in_turn(market: Market, turns: list[Turn]) -> None:
    """Each side goes by claim and time; between the sides the older goes first."""
    # All leave the book first, so that none is met at a price that it no longer works at.
    for turn in turns:
        market.lift(turn.order)
    turns = sorted(turns, key=lambda turn: (turn.claim, turn.rank))
    sides = ([turn for turn in turns if turn.order.terms.side is side] for side in (BUY, SELL))
    for turn in merge(*sides, key=lambda turn: turn.rank):
        work(market, turn.order, turn.rank if turn.keeps_rank else 0)
        finish_incoming(market)


def closing_quote(book: Book) -> TwoSided:
    """A class that closes without having opened or reopened may be left crossed, and then shows no prices."""
    quote = TwoSided(*book.top(BUY), *book.top(SELL))
    return NO_QUOTE if quote.bid >= quote.ask > 0 else quote


def requote(market: Market, book: Book) -> Quoted | None:
    """Bring a book's published quote up to date, and return it if it changed."""
    condition = CONDITIONS[market.record.phase]
    if market.is_open:
        quote = TwoSided(*book.top(BUY), *book.top(SELL))
    else:
        # A book that is waiting for an auction may be crossed, so it shows no prices.
        quote = closing_quote(book) if condition is Condition.NOT_FIRM else NO_QUOTE
    if book.record.away:
        book.nbbo = book.national_best(BUY, quote.bid), book.national_best(SELL, quote.ask)
    else:
        book.nbbo = quote.bid or None, quote.ask or None
    if condition is book.condition and quote == book.published:
        return None
    book.published, book.condition = quote, condition
    return Quoted(book.instrument, OUR_MARKET, quote, condition)


def _wake(market: Market, book: Book) -> None:
    """Let one order act. If it trades, the book has moved again and comes back for the next."""
    if book.hidden and (_follow_away_best(market, book) or _fill_all_or_none(market, book)):
        market.moved[book] = None
        return
    if book.beside:
        stops.elect(market, book)
        oddlots.trade_marketable(market, book)
    book.prints.clear()
    if book.strategies:
        engine.wake(market, book)


def _follow_away_best(market: Market, book: Book) -> bool:
    """Work again the hidden orders whose price the away best has changed, keeping their rank while hidden."""
    if not book.away_moved:
        return False
    book.away_moved = False
    turns = []
    for place, order in book.hidden.items():
        terms = order.terms
        price = matching.working_price(book, terms, terms.price or 0)
        shows = place.queue is Queue.BLIND and not book.locks_away(terms.side, terms.price)
        if shows or place.price != price:
            turns.append(Turn((-price * terms.side, place.queue), place.rank, order, keeps_rank=not shows))
    work_in_turn(market, turns)
    return bool(turns)


def _fill_all_or_none(market: Market, book: Book) -> bool:
    """An All-or-None Order takes liquidity once enough has gathered opposite it. On each side price goes first."""
    ready = []
    for side in (BUY, SELL):
        if contra := book.sides[-side].best:
            ready.append(next(_ready_all_or_none(market, book, side, contra.price), None))
    if first := min(filter(None, ready), key=lambda entry: entry[0], default=None):
        market.lift(first[1])
        work(market, first[1], first[0])
    return first is not None


def _ready_all_or_none(market: Market, book: Book, side: int, reach: int) -> Iterator[tuple[int, Order]]:
    for level in book.sides[side]:
        if level.price * side < reach * side:
            return
        for place, order in level.working.get(Queue.ALL_OR_NONE, {}).items():
            if matching.fillable(market, book, order.terms, place.qty) == place.qty:
                yield place.rank, order
