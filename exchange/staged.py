"""Symbols with no book: the test symbols, which stage one outcome each, and whatever is not listed.

A test symbol takes a stock order or any option series, at the order's own price, on any tick. It
prints nothing, and its orders hold their size in hand.
"""

from collections.abc import Callable
from typing import ClassVar

from exchange import adjustments, amendments, entry, ledger, quotes
from exchange.actor import ClassActor, Handlers
from exchange.commands import Amend, Enter, EnterQuote, Execution
from exchange.events import Filled, Liquidity, Phase
from exchange.instruments import OUR_MARKET, class_of
from exchange.market import Market
from exchange.matching import UNFILLED
from exchange.orders import Order, Terms, TimeInForce
from exchange.prices import DOLLAR, PENNY
from exchange.reasons import Reason

UNLISTED = "REJECT"  # too long to be a class's symbol
MARKET_ORDER_PRICE = DOLLAR


def _fill(market: Market, order: Order, qty: int = 0) -> Execution:
    qty, price = qty or order.free, order.terms.price or order.terms.stop or MARKET_ORDER_PRICE
    ledger.fill(market, order, qty, price, Reason.TEST_SYMBOL, Liquidity.REMOVED, market.next_trade())
    fill = market.events[-1]
    assert isinstance(fill, Filled)
    return Execution(order, fill.exec_id, qty, price, OUR_MARKET)


def _hold(market: Market, order: Order) -> None:
    if reason := UNFILLED.get(order.terms.time_in_force):
        ledger.cancel(market, order, reason)
    else:
        ledger.note(market, order, Reason.TEST_SYMBOL, "it stays open")


def _fill_half(market: Market, order: Order) -> None:
    if order.free > 1 and order.terms.time_in_force is not TimeInForce.FOK:
        _fill(market, order, order.free // 2)
    _hold(market, order)


def _cancel(market: Market, order: Order) -> None:
    ledger.cancel(market, order, Reason.TEST_SYMBOL, "it is cancelled unasked")


def _bust(market: Market, order: Order) -> None:
    adjustments.adjust_fill(market, order, _fill(market, order), 0, 0, market.counters.trades)


def _correct(market: Market, order: Order) -> None:
    """The correction is a penny in the member's favour, where there is room for one."""
    fill = _fill(market, order)
    better = fill.price - PENNY * order.terms.side
    adjustments.adjust_fill(
        market, order, fill, fill.qty, better if better > 0 else fill.price + PENNY, market.counters.trades
    )


OUTCOMES: dict[str, Callable[[Market, Order], object] | None] = {
    "ZFILL": _fill,
    "ZPART": _fill_half,
    "ZHOLD": _hold,
    "ZREJ": None,
    "ZCXL": _cancel,
    "ZBUST": _bust,
    "ZCORR": _correct,
    "ZLATE": _hold,
}


def _check(market: Market, terms: Terms, replacing: bool = False) -> entry.Refusal | None:
    if terms.legs:
        return Reason.BAD_LEGS, f"the test symbol {market.symbol} takes single orders only"
    return (
        (entry.access(market, terms.session) if market.record.phase is Phase.CLOSED else None)
        or entry.quantity(market, terms.qty)
        or (None if terms.price is None else entry.price_range(market, terms.price))
        or (None if terms.stop is None else entry.price_range(market, terms.stop))
        or entry.has_price(terms)
        or (entry.expiry(market, terms) if terms.time_in_force is TimeInForce.GTD else None)
    )


def _enter(market: Market, command: Enter) -> None:
    outcome = OUTCOMES[market.symbol]
    if refusal := _check(market, command.terms):
        ledger.reject(market, command.terms, *refusal)
    elif outcome is None:
        ledger.reject(market, command.terms, Reason.TEST_SYMBOL, "every order is rejected")
    else:
        outcome(market, ledger.accept(market, command.terms))


def _amend(market: Market, command: Amend) -> None:
    order = market.orders.get(command.order_id)
    if order and market.symbol == "ZLATE" and command.amendment.terms is None and not command.refusal:
        _fill(market, order)
        amendments.refuse(market, order, command.amendment, (Reason.TOO_LATE, f"the order is {order.status}"))
    else:
        amendments.amend(market, command, amendments.Procedure(_check, _hold))


def _refuse_quote(market: Market, command: EnterQuote) -> None:
    reason = Reason.UNKNOWN_CLASS if market.symbol == UNLISTED else Reason.NOT_APPOINTED
    quotes.answer(market, command, (reason, class_of(command.instrument)))


def _refuse_order(market: Market, command: Enter) -> None:
    ledger.reject(market, command.terms, Reason.UNKNOWN_CLASS, command.symbol)


class StagedActor(ClassActor):
    handlers: ClassVar[Handlers] = {**ClassActor.handlers, Enter: _enter, Amend: _amend, EnterQuote: _refuse_quote}


class UnlistedActor(ClassActor):
    handlers: ClassVar[Handlers] = {**ClassActor.handlers, Enter: _refuse_order, EnterQuote: _refuse_quote}
