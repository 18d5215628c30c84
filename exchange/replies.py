"""Rule 6.76A: an away market's answer. Its fills bind the member; the rest comes back with a new time."""

from exchange import amendments, ledger, matching, trades
from exchange.book import Book
from exchange.commands import RouteReply, Via
from exchange.events import Liquidity
from exchange.kinds import OnLock, behaviour
from exchange.market import Market
from exchange.orders import Order
from exchange.reasons import Reason
from exchange.working import work


def reply(market: Market, command: RouteReply) -> None:
    order = market.orders[command.order_id]
    book = market.books.get(order.terms.instrument)  # gone if the series expired meanwhile
    order.away -= command.qty
    order.free += command.qty
    returned = command.qty
    for fill in command.fills:
        reason = Reason.FACILITATED if fill.facilitated else Reason.AWAY_FILL
        reason = Reason.SATISFIED if command.via is Via.SATISFACTION else reason
        ledger.fill(market, order, fill.qty, fill.price, reason, Liquidity.ROUTED, 0, where=command.market)
        if book:
            trades.count_for_maker(market, book, order, fill.qty)
        returned -= fill.qty
    if returned:
        reason = Reason.TIMED_OUT if command.timed_out else Reason.DECLINED
        ledger.note(market, order, reason, f"{returned} from {command.market}")
        if book and order.ending is None and (ending := _may_not_enter_again(market, book, order)):
            market.lift(order)
            order.ending = ending
    if not order.away:
        amendments.resume(market, order)
    elif order.free and not order.pending and not order.ending:
        work(market, order)


def _may_not_enter_again(market: Market, book: Book, order: Order) -> Reason | None:
    rules = behaviour(order)
    if rules.needs_open_class:
        return rules.leftover  # NOW and Principal Orders get one try at the away markets.
    # A Liquidity Adding Order is away only as a Satisfaction Order, and the book may have moved since.
    if rules.on_lock is OnLock.REJECT and market.is_open and matching.fillable(market, book, order.terms, order.free):
        return Reason.WOULD_TAKE
    return None
