"""An order's life from acceptance to its end. Every step here changes the order and emits its event."""

from exchange import obligations
from exchange.events import Accepted, Cancelled, Filled, Liquidity, Noted, Rejected
from exchange.instruments import OUR_MARKET
from exchange.market import Market
from exchange.orders import QUOTE, Order, Status, Terms
from exchange.reasons import Reason

Head = tuple[str, str, Terms, Status, int, int, int, Reason, str, int | None, int | None]

_ACCEPTED, _NEW, _PARTIALLY_FILLED, _FILLED = Reason.ACCEPTED, Status.NEW, Status.PARTIALLY_FILLED, Status.FILLED
_EXPIRIES = frozenset({Reason.DAY_ENDED, Reason.TIME_EXPIRED, Reason.SERIES_EXPIRED})


def head(market: Market, order: Order, reason: Reason, detail: str = "", reported: bool = True) -> Head:
    """The fields that every OrderEvent starts with."""
    market.touched[order.id] = order
    terms, exec_id = order.terms, ""
    if reported:
        order.reports += 1
        exec_id = f"{order.id}.{order.reports}"
    book = None if terms.legs else market.books.get(terms.instrument)
    bid, ask = book.nbbo if book else (None, None)
    return order.id, exec_id, terms, order.status, order.filled, order.value, order.leaves, reason, detail, bid, ask


def note(market: Market, order: Order, reason: Reason, detail: str = "") -> None:
    market.events.append(Noted(*head(market, order, reason, detail, reported=False)))


def accept(market: Market, terms: Terms) -> Order:
    order = market.new_order(terms)
    market.register(order)
    if terms.kind is QUOTE:
        obligations.count_side(market, terms, 1)
    market.events.append(Accepted(*head(market, order, _ACCEPTED)))
    return order


def reject(market: Market, terms: Terms, reason: Reason, detail: str = "") -> None:
    order = market.new_order(terms)
    order.status, order.leaves, order.free = Status.REJECTED, 0, 0
    market.events.append(Rejected(*head(market, order, reason, detail)))


def working_status(order: Order) -> Status:
    if order.pending:
        return Status.PENDING_REPLACE if order.pending.terms else Status.PENDING_CANCEL
    return _PARTIALLY_FILLED if order.filled else _NEW


def fill(
    market: Market,
    order: Order,
    qty: int,
    price: int,
    reason: Reason,
    liquidity: Liquidity,
    trade: int,
    fee: int = 0,
    where: str = OUR_MARKET,
) -> None:
    """Fill size that is in the order's hand."""
    order.free -= qty
    order.leaves -= qty
    order.filled += qty
    order.value += qty * price
    if order.leaves:
        order.status = working_status(order)
    else:
        _end(market, order, _FILLED)
    market.events.append(Filled(*head(market, order, reason), qty, price, liquidity, where, trade, fee))


def cancel(market: Market, order: Order, reason: Reason, detail: str = "", request: str = "") -> None:
    """Cancel all that is open. Size at an away market cannot be recalled, so then the cancel waits for it."""
    market.lift(order)
    if order.away:
        if order.ending is None:
            order.ending = reason
            note(market, order, Reason.AWAITS_REPLIES, f"it will then end ({reason.text})")
        return
    qty, order.leaves, order.free = order.leaves, 0, 0
    _end(market, order, Status.EXPIRED if reason in _EXPIRIES else Status.CANCELLED)
    market.events.append(Cancelled(*head(market, order, reason, detail), qty, request))


def _end(market: Market, order: Order, status: Status) -> None:
    order.status = status
    market.unregister(order)
    if order.terms.kind is QUOTE:
        obligations.count_side(market, order.terms, -1)


def leg_head(market: Market, order: Order, leg: int, reason: Reason, to_come: int = 0) -> Head:
    """As `head`, counting one leg's contracts, less any of this fill that a later event reports."""
    order_id, exec_id, terms, status, *_ = head(market, order, reason)
    ratio, (bid, ask) = terms.legs[leg].ratio, market.book(terms.legs[leg].instrument).nbbo
    filled, leaves = order.filled * ratio - to_come, order.leaves * ratio + to_come
    return order_id, exec_id, terms, status, filled, order.leg_values[leg], leaves, reason, "", bid, ask
