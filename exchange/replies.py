"""Rule 6.76A: an away market's answer. Its fills bind the member; the rest comes back with a new time."""

from exchange import amendments, ledger, trades
from exchange.commands import RouteReply, Via
from exchange.events import Liquidity
from exchange.kinds import behaviour
from exchange.market import Market
from exchange.reasons import Reason
from exchange.working import work


def reply(market: Market, command: RouteReply) -> None:
    order = market.orders[command.order_id]
    order.away -= command.qty
    order.free += command.qty
    returned = command.qty
    for fill in command.fills:
        reason = Reason.FACILITATED if fill.facilitated else Reason.AWAY_FILL
        reason = Reason.SATISFIED if command.via is Via.SATISFACTION else reason
        ledger.fill(market, order, fill.qty, fill.price, reason, Liquidity.ROUTED, 0, where=command.market)
        trades.count_for_maker(market, market.book(order.terms.instrument), order, fill.qty)
        returned -= fill.qty
    if returned:
        reason = Reason.TIMED_OUT if command.timed_out else Reason.DECLINED
        ledger.note(market, order, reason, f"{returned} from {command.market}")
        rules = behaviour(order)
        if rules.needs_open_class and order.ending is None:
            # These types get one try at the away markets.
            order.ending = rules.leftover
    if not order.away:
        amendments.resume(market, order)
    elif order.free and not order.pending and not order.ending:
        work(market, order)
