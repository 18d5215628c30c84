"""Rule 6.94: Satisfaction Orders, sent and received, for trade-throughs in options."""

from msgspec.structs import replace

from exchange import ledger, routing, trades
from exchange.book import Book
from exchange.commands import AwayTrade, Via
from exchange.events import Printed
from exchange.market import Market
from exchange.orders import BUY, CUSTOMER, OPPOSITE, SELL, Capacity, Kind, Order, Place, Side, Terms
from exchange.reasons import Reason
from exchange.records import TradeThrough


def away_trade(market: Market, command: AwayTrade) -> None:
    if not market.lists(command.instrument):
        return
    book = market.book(command.instrument)
    market.events.append(Printed(book.instrument, command.market, command.qty, command.price))
    book.prints.append(command.price)
    market.moved[book] = None
    if command.exempt or not book.is_option or not market.is_open:
        return
    for side in (BUY, SELL):
        for place, order, qty in _traded_through(book, side, command.price, command.qty):
            market.take(order, place, qty)
            routing.send(market, book, order, command.market, Via.SATISFACTION, qty, place.price)


def _traded_through(book: Book, side: Side, price: int, size: int) -> list[tuple[Place, Order, int]]:
    """Displayed Customer size that a print passed over, in rank order and up to the print's size."""
    found = []
    for level in book.sides[side]:
        if book.shown_price(level.price, side) * side <= price * side:
            break
        for place, order in level.display.items():
            if order.terms.capacity is CUSTOMER:
                found.append((place, order, min(place.qty, size)))
                size -= place.qty
                if size <= 0:
                    return found
    return found


def grounds(market: Market, claim: Terms) -> list[TradeThrough]:
    """The trade-throughs on record that bear a claim out and have not been satisfied."""
    book, side, price = market.books.get(claim.instrument), claim.side, claim.price or 0
    return [
        record
        for record in (book.record.trade_throughs if book else ())
        if (record.market, record.side) == (claim.firm, side)
        and record.qty
        and market.now - record.time <= trades.CLAIM_WINDOW
        and record.traded * side < price * side <= record.quoted * side
    ]


def answer_claim(market: Market, book: Book, claim: Order, price: int) -> None:
    """The LMM fills an away market's claim as far as it has grounds. One with none was rejected on entry."""
    terms, qty = claim.terms, 0
    for record in grounds(market, terms):
        owed = min(record.qty, claim.free - qty)
        record.qty -= owed
        qty += owed
    contra = replace(
        terms,
        client_id=f"SATISFY-{claim.id}",
        side=OPPOSITE[terms.side],
        qty=qty,
        firm=market.listing.lmm,
        kind=Kind.LIMIT,
        capacity=Capacity.MARKET_MAKER,
    )
    trades.execute(market, book, claim, ledger.accept(market, contra), qty, price, Reason.SATISFIED)
    if claim.leaves:
        ledger.cancel(market, claim, Reason.NO_TRADE_THROUGH)
