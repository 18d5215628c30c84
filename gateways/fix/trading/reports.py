"""Execution reports (8) and cancel rejects (9).

A report is three parts: what happened, which the step's writer gives; where the order stands; and the
order's layout. Writers use only tags and values that are stock in the version they write for.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from exchange.events import (
    Accepted,
    Adjusted,
    Cancelled,
    Event,
    Filled,
    LegFilled,
    OrderEvent,
    Pending,
    Rejected,
    Replaced,
)
from exchange.instruments import OUR_MARKET
from exchange.orders import Order, Status
from exchange.prices import format_average, format_price
from exchange.reasons import Reason
from gateways.fix.application import Counterparty
from gateways.fix.trading.layout import Layout, layout
from gateways.fix.trading.refusals import explain, reject_code
from gateways.fix.trading.writing import NONE, compose, plain, timestamp

STATUSES = {
    Status.NEW: "0",
    Status.PARTIALLY_FILLED: "1",
    Status.FILLED: "2",
    Status.CANCELLED: "4",
    Status.PENDING_CANCEL: "6",
    Status.REJECTED: "8",
    Status.EXPIRED: "C",
    Status.PENDING_REPLACE: "E",
}

# FIX 4.2 wants a transaction type on every report, and a last quantity and price of zero on those that are not fills.
_NO_TRADE_42 = "20=0\x0132=0\x0131=0\x01"
_REMEMBERED = 4096  # pieces of reports; sizes and prices repeat
_ABSOLUTE_FEE = "13=3\x01"


def execution_report(to: Counterparty, event: OrderEvent, time: int, copy: bool) -> tuple[str, str]:
    """The body, and the order's own routing tags."""
    terms = event.terms
    if terms.legs and (leg := getattr(event, "leg", None)) is not None:
        form = layout(to, terms, leg, copy)
        progress = _progress(terms.qty * terms.legs[leg].ratio, None, event.filled, event.value, event.leaves)
    else:
        form = layout(to, terms, None, copy)
        progress = _progress(terms.qty, terms.price, event.filled, event.value, event.leaves)
    # Only an id that came over FIX is known to be there, and to be fit for a field.
    client_id = terms.client_id if terms.session else plain(terms.client_id or event.order_id)
    step = STEPS[type(event)](event, client_id, form)
    return (
        f"37={event.order_id}\x0117={event.exec_id}\x01{step}{progress}60={form.stamper.stamp(time)}\x01{form.fields}",
        form.route,
    )


def status_report(to: Counterparty, order: Order, exec_id: str, time: int) -> tuple[str, str]:
    """The answer to a status request: the body, and the order's own routing tags."""
    terms, status = order.terms, STATUSES[order.status]
    form = layout(to, terms, None, False)
    exec_type = f"20=3\x01150={status}" if form.fix_42 else "150=I"
    step = f"11={terms.client_id}\x01{exec_type}\x0139={status}\x01"
    progress = _progress(terms.qty, terms.price, order.filled, order.value, order.leaves)
    return (
        f"37={order.id}\x0117={exec_id}\x01{step}{progress}60={form.stamper.stamp(time)}\x01{form.fields}",
        form.route,
    )


def cancel_reject(
    to: Counterparty,
    client_id: str,
    refers_to: str,
    is_replace: bool,
    reason: Reason,
    detail: str,
    time: int,
    order_id: str = NONE,
    status: Status = Status.REJECTED,
) -> str:
    pairs = (
        (37, order_id),
        (11, client_id),
        (41, refers_to or NONE),
        (39, STATUSES[status]),
        (60, timestamp(time, to.settings.fraction_digits)),
        (434, 2 if is_replace else 1),
        (102, reject_code(to.dictionary, "9", 102, reason)),
        (58, explain(reason, detail)),
    )
    return compose(to.dictionary, "9", pairs)


@lru_cache(maxsize=_REMEMBERED)
def _progress(qty: int, price: int | None, filled: int, value: int, leaves: int) -> str:
    size = f"38={qty}" if price is None else f"38={qty}\x0144={format_price(price)}"
    return f"{size}\x0114={filled}\x01151={leaves}\x016={format_average(value, filled)}\x01"


def _step(client_id: str, exec_type: str, status: str, form: Layout) -> str:
    return f"11={client_id}\x01150={exec_type}\x0139={status}\x01{_NO_TRADE_42 if form.fix_42 else ''}"


def _why(event: OrderEvent) -> str:
    return f"58={plain(explain(event.reason, event.detail))}\x01"


def _accepted(event: Accepted, client_id: str, form: Layout) -> str:
    return f"11={client_id}\x01150=0\x0139=0\x01{_NO_TRADE_42 if form.fix_42 else ''}"


def _rejected(event: Rejected, client_id: str, form: Layout) -> str:
    return (
        f"{_step(client_id, '8', '8', form)}103={reject_code(form.dictionary, '8', 103, event.reason)}\x01{_why(event)}"
    )


def _cancelled(event: Cancelled, client_id: str, form: Layout) -> str:
    status = STATUSES[event.status]
    if event.request:
        return f"{_step(plain(event.request), status, status, form)}41={client_id}\x01"
    return _step(client_id, status, status, form) + _why(event)


def _replaced(event: Replaced, client_id: str, form: Layout) -> str:
    # Only 4.2 has Replaced as a status, and ranks it above New alone.
    status = "5" if form.fix_42 and event.status is Status.NEW else STATUSES[event.status]
    return f"{_step(client_id, '5', status, form)}41={plain(event.previous) or NONE}\x01"


def _pending(event: Pending, client_id: str, form: Layout) -> str:
    status = "6" if event.amendment.terms is None else "E"
    if not event.amendment.client_id:
        return _step(client_id, status, status, form) + _why(event)
    return f"{_step(plain(event.amendment.client_id), status, status, form)}41={client_id}\x01{_why(event)}"


def _filled(event: Filled | LegFilled, client_id: str, form: Layout) -> str:
    exec_type = ("20=0\x01150=1" if event.leaves else "20=0\x01150=2") if form.fix_42 else "150=F"
    market = event.market if isinstance(event, Filled) else OUR_MARKET
    trade = _trade(event.qty, event.price, market, event.fee)
    step = f"11={client_id}\x01{exec_type}\x0139={STATUSES[event.status]}\x01{trade}"
    return f"{step}9730={event.liquidity}\x01" if form.tells_liquidity else step


def _adjusted(event: Adjusted, client_id: str, form: Layout) -> str:
    bust = event.reason is Reason.BUSTED
    if form.fix_42:
        exec_type = f"20={1 if bust else 2}\x01150={2 if event.status is Status.FILLED else 1}"
    else:
        exec_type = "150=H" if bust else "150=G"
    step = f"11={client_id}\x01{exec_type}\x0139={STATUSES[event.status]}\x0119={event.adjusts}\x01"
    return step + _trade(event.qty, event.price, event.market, event.fee) + _why(event)


@lru_cache(maxsize=_REMEMBERED)
def _trade(qty: int, price: int, market: str, fee: int) -> str:
    trade = f"32={qty}\x0131={format_price(price)}\x0130={market}\x01"
    return f"{trade}12={format_price(fee)}\x01{_ABSOLUTE_FEE}" if fee else trade


STEPS: dict[type[Event], Callable[[Any, str, Layout], str]] = {
    Accepted: _accepted,
    Rejected: _rejected,
    Cancelled: _cancelled,
    Replaced: _replaced,
    Pending: _pending,
    Filled: _filled,
    LegFilled: _filled,
    Adjusted: _adjusted,
}
