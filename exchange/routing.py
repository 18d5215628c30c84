"""Rules 6.76A and 6.92: where an order is routed and by which way. The router has no say in it."""

from exchange import away, ledger
from exchange.book import Book, side_of
from exchange.commands import Route, Via
from exchange.kinds import Behaviour, Routing
from exchange.market import Market
from exchange.orders import CUSTOMER, IMMEDIATE, Order
from exchange.prices import format_price
from exchange.reasons import Reason

_REASONS = {
    Via.PA: Reason.ROUTED_PA,
    Via.BROKER: Reason.ROUTED_BROKER,
    Via.PRINCIPAL: Reason.ROUTED_PRINCIPAL,
    Via.SATISFACTION: Reason.ROUTED_SATISFACTION,
}


def destinations(market: Market, book: Book, order: Order, rules: Behaviour) -> list[tuple[str, int]]:
    """The markets at the away best that this order may go to, with their sizes, largest first."""
    side = order.terms.side
    if rules.routes is Routing.NEVER or order.terms.time_in_force in IMMEDIATE:
        return []
    found = [
        (name, size)
        for name, price, size in book.away_offers(-side)
        if price == book.away_best[-side]
        and (rules.routes is not Routing.NOW_RECIPIENTS or name in market.listing.now_recipients)
    ]
    return sorted(found, key=lambda destination: (-destination[1], destination[0]))


def send_components(
    market: Market, book: Book, order: Order, rules: Behaviour, markets: list[tuple[str, int]], price: int
) -> None:
    by_linkage = (
        order.terms.capacity is CUSTOMER
        and book.is_option
        and rules.routes is not Routing.NOW_RECIPIENTS
        and not market.listing.customers_by_broker
    )
    for name, size in markets:
        if qty := min(size, order.free):
            send(market, book, order, name, Via.PA if by_linkage else Via.BROKER, qty, price)
            away.take(market, book, name, -order.terms.side, qty)


def send_principal(market: Market, book: Book, order: Order, limit: int) -> None:
    """A maker's own order goes whole, at its own price, to the market that it names."""
    side, name, qty = order.terms.side, order.terms.destination, order.free
    send(market, book, order, name, Via.PRINCIPAL, qty, limit)
    price, size = side_of(state.quote, -side) if (state := book.record.away.get(name)) else (0, 0)
    if size and price * side <= limit * side:
        away.take(market, book, name, -side, qty)


def send(market: Market, book: Book, order: Order, name: str, via: Via, qty: int, price: int) -> None:
    terms = order.terms
    account = market.listing.lmm if via in (Via.PA, Via.SATISFACTION) else terms.firm
    order.free -= qty
    order.away += qty
    ledger.note(market, order, _REASONS[via], f"{qty} to {name} at {format_price(price)}, in the account of {account}")
    market.outbox.append(
        Route(order.id, name, via, account, book.instrument, terms.side, qty, price, terms.price, book.lot)
    )
