"""The odd-lot platform: less than a round lot of stock trades whole with the specialist, never with the book."""

from exchange import ledger, resting
from exchange.book import Book
from exchange.events import Liquidity, Printed, TradeKind
from exchange.instruments import OUR_MARKET
from exchange.market import Market
from exchange.matching import UNFILLED
from exchange.orders import BUY, SELL, Order, Queue
from exchange.reasons import Reason

_ANY_PRICE = {BUY: 2**62, SELL: 0}


def work(market: Market, book: Book, order: Order) -> None:
    terms = order.terms
    price = _price_for(book, order) if market.is_open else None
    if price is not None:
        _trade(market, book, order, price)
    elif reason := UNFILLED.get(terms.time_in_force):
        ledger.cancel(market, order, reason)
    elif terms.price is None and market.is_open:
        ledger.cancel(market, order, Reason.NOTHING_TO_TRADE)
    else:
        resting.rest(market, book, order, Queue.ODD_LOT, _ANY_PRICE[terms.side] if terms.price is None else terms.price)


def trade_marketable(market: Market, book: Book) -> None:
    for side in (BUY, SELL):
        while entry := next(book.waiting(Queue.ODD_LOT, side), None):
            order = entry[1]
            if order.terms.price is not None and _price_for(book, order) is None:
                break
            market.lift(order)
            work(market, book, order)


def _price_for(book: Book, order: Order) -> int | None:
    side, limit = order.terms.side, order.terms.price
    price = book.national_best(-side)
    return price if price is not None and (limit is None or price * side <= limit * side) else None


def _trade(market: Market, book: Book, order: Order, price: int) -> None:
    qty, trade = order.free, market.next_trade()
    ledger.fill(market, order, qty, price, Reason.ODD_LOT, Liquidity.REMOVED, trade)
    market.events.append(Printed(book.instrument, OUR_MARKET, qty, price, TradeKind.ODD_LOT, trade))
