"""Handing an order's free size to the process that its type and the class's phase call for."""

from exchange import matching, oddlots, resting, routing, satisfaction
from exchange.complex import engine
from exchange.kinds import OnLock, Routing, behaviour
from exchange.market import Market
from exchange.orders import Order, Queue


def work(market: Market, order: Order, rank: int = 0) -> None:
    """Trade, route, rest or cancel the size in hand. What rests takes a new time, or the rank given."""
    terms = order.terms
    if not order.free:
        return  # It ended while it waited for its turn.
    if terms.legs:
        engine.work(market, order)
        return
    book, rules = market.books.get(terms.instrument) or market.book(terms.instrument), behaviour(order)
    if terms.qty < book.lot:
        oddlots.work(market, book, order)
    elif rules.takes and market.is_open:
        matching.match(market, book, order, rules, rank)
    elif rules.rests is Queue.STOP and terms.stop is not None:
        resting.rest(market, book, order, Queue.STOP, terms.stop)
    elif terms.price is None:
        resting.rest(market, book, order, Queue.AUCTION, 0, rank)
    elif rules.rests is not None:
        # Whether a PNP Blind Order locks the market is not known until the class opens.
        blind = rules.rests is Queue.DISPLAY and rules.on_lock is OnLock.HIDE
        resting.rest(market, book, order, Queue.BLIND if blind else rules.rests, terms.price, rank)
    elif rules.routes is Routing.NAMED_MARKET:
        routing.send_principal(market, book, order, terms.price)
    else:
        satisfaction.answer_claim(market, book, order, terms.price)
