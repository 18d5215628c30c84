"""A trade on this exchange: both fills, the print, and everything that keeps count of trades."""

from exchange import ledger, risk, surveillance
from exchange.book import Book
from exchange.commands import DayRange
from exchange.events import Liquidity, Printed, TradeKind
from exchange.instruments import OUR_MARKET
from exchange.market import Market
from exchange.orders import BUY, SELL, Capacity, Kind, Order
from exchange.reasons import Reason
from exchange.records import TradeThrough
from exchange.times import SECOND

CLAIM_WINDOW = 180 * SECOND
MOST_TRADE_THROUGHS = 500  # for one series; the oldest are forgotten first

_ELECTRONIC, _MARKET_MAKER = TradeKind.ELECTRONIC, Capacity.MARKET_MAKER
_LIQUIDITY = {
    TradeKind.ELECTRONIC: (Liquidity.REMOVED, Liquidity.ADDED),
    TradeKind.OPENING: (Liquidity.OPENING, Liquidity.OPENING),
    TradeKind.REOPENING: (Liquidity.OPENING, Liquidity.OPENING),
    TradeKind.FLOOR: (Liquidity.FLOOR, Liquidity.FLOOR),
}


def execute(
    market: Market,
    book: Book,
    incoming: Order,
    resting: Order,
    qty: int,
    price: int,
    reason: Reason,
    kind: TradeKind = TradeKind.ELECTRONIC,
) -> None:
    """Trade size that both orders have in hand."""
    trade, (takes, adds) = market.next_trade(), _LIQUIDITY[kind]
    charges = market.listing.take_fee or market.listing.post_credit
    ledger.fill(market, incoming, qty, price, reason, takes, trade, charges and fee(market, book, takes, qty))
    ledger.fill(market, resting, qty, price, reason, adds, trade, charges and fee(market, book, adds, qty))
    publish(market, book, qty, price, kind, trade, (incoming.terms.opens, resting.terms.opens))
    count_for_maker(market, book, incoming, qty)
    count_for_maker(market, book, resting, qty)
    if book.record.away and reason is not Reason.SATISFIED:
        _note_trade_throughs(market, book, qty, price)
    if kind is _ELECTRONIC and incoming.terms.firm == resting.terms.firm:
        surveillance.review(market, incoming, resting)


def fee(market: Market, book: Book, liquidity: Liquidity, qty: int) -> int:
    if not book.is_option:
        return 0
    if liquidity is Liquidity.REMOVED:
        return market.listing.take_fee * qty
    return -market.listing.post_credit * qty if liquidity is Liquidity.ADDED else 0


def publish(
    market: Market,
    book: Book,
    qty: int,
    price: int,
    kind: TradeKind,
    trade: int,
    opens: tuple[bool | None, bool | None],
) -> None:
    """Print a trade. A side that does not say whether it opens a position is taken to open one."""
    market.events.append(Printed(book.instrument, OUR_MARKET, qty, price, kind, trade))
    record = book.record
    day = record.prices
    if price != day.last:
        record.prices = DayRange(day.open or price, max(day.high, price), min(day.low or price, price), price)
    record.volume += qty
    record.open_interest = max(0, record.open_interest + qty * (1 - opens.count(False)))
    market.save_book(book)
    book.prints.append(price)
    market.moved[book] = None


def count_for_maker(market: Market, book: Book, order: Order, qty: int) -> None:
    terms = order.terms
    if terms.capacity is _MARKET_MAKER:
        if book.is_option:
            market.maker(terms.firm).volume += qty
        if terms.kind is Kind.QUOTE:
            risk.count_hit(market, terms.firm)


def _note_trade_throughs(market: Market, book: Book, qty: int, price: int) -> None:
    """An incoming order never trades through, but a resting one that an away market has crossed can."""
    found = [
        TradeThrough(market.now, away, side, quoted, price, min(qty, size))
        for side in (BUY, SELL)
        for away, quoted, size in book.away_offers(side)
        if quoted * side > price * side
    ]
    if found:
        recent = [old for old in book.record.trade_throughs if market.now - old.time <= CLAIM_WINDOW]
        book.record.trade_throughs = (recent + found)[-MOST_TRADE_THROUGHS:]
