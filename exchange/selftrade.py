"""Self-trade prevention. Either order can ask for it; when both do, the incoming one's choice holds."""

from exchange import ledger
from exchange.market import Market
from exchange.orders import Order, SelfTrade, Terms
from exchange.reasons import Reason


def conflict(incoming: Terms, resting: Terms) -> SelfTrade | None:
    return (incoming.self_trade or resting.self_trade) if incoming.firm == resting.firm else None


def stops_incoming(incoming: Terms, resting: Terms) -> bool:
    return conflict(incoming, resting) is not SelfTrade.CANCEL_OLDEST


def prevent(market: Market, incoming: Order, resting: Order) -> None:
    choice = conflict(incoming.terms, resting.terms)
    # A Reserve Order is met twice at one price, and is off the book the second time.
    if choice is not SelfTrade.CANCEL_NEWEST and resting.places:
        ledger.cancel(market, resting, Reason.SELF_TRADE, f"it would have traded with {incoming.id}")
    if choice is not SelfTrade.CANCEL_OLDEST:
        ledger.cancel(market, incoming, Reason.SELF_TRADE, f"it would have traded with {resting.id}")
