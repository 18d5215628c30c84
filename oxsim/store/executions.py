"""Finding a past trade from one of its ExecIDs, as it stands after any corrections."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from exchange.commands import Adjust, CommandError, DayRange, Execution, NotFoundError, PastPrint, Reset
from exchange.events import Adjusted, Filled, LegFilled, OrderEvent, Printed, TradeKind
from exchange.instruments import OUR_MARKET
from exchange.orders import Side, class_of_order
from exchange.reasons import Reason
from oxsim.store.journal import Journal
from oxsim.store.turns import Step

if TYPE_CHECKING:
    from oxsim.store.history import History

Fill = Filled | LegFilled


def adjustment(
    history: "History", journal: Journal, exec_id: str, today: date, qty: int | None, price: int | None
) -> Adjust:
    fills = _trade_of(history, exec_id)
    executions = tuple(_as_it_stands(history, journal, fill) for fill in fills)
    qty = executions[0].qty if qty is None else qty
    price = executions[0].price if price is None else price
    if qty and (qty, price) == (executions[0].qty, executions[0].price):
        raise CommandError("the correction changes neither the quantity nor the price")
    trade = fills[0].trade
    names = dict.fromkeys(
        fill.terms.legs[fill.leg].instrument if isinstance(fill, LegFilled) else fill.terms.instrument for fill in fills
    )
    prints = tuple(past for name in names for past in _prints(history, name, today, trade, price if qty else None))
    return Adjust(class_of_order(fills[0].order_id), executions, qty, price, trade, prints)


def sides_of_prints(steps: list[Step]) -> Iterator[dict[Side, OrderEvent]]:
    """For each print, the fill or correction on each side. An away market's has none, and an odd lot's has one."""
    # A reset empties the tape, so the prints before it have no rows.
    first = max((index for index, step in enumerate(steps) if type(step.command) is Reset), default=0)
    for step in steps[first:]:
        latest: dict[tuple[int, str], dict[Side, OrderEvent]] = {}
        for event in step.events:
            if isinstance(event, Printed):
                yield dict(latest.get((event.trade, event.instrument), {})) if event.market == OUR_MARKET else {}
            elif isinstance(event, LegFilled):
                latest.setdefault((event.trade, event.terms.legs[event.leg].instrument), {})[event.side] = event
            elif isinstance(event, Filled | Adjusted):
                latest.setdefault((event.trade, event.terms.instrument), {})[event.terms.side] = event


def _trade_of(history: "History", exec_id: str) -> list[Fill]:
    """Every fill of the trade: both sides, and all legs of a complex one."""
    order_id = exec_id.rpartition(".")[0]
    steps = [step for steps, _ in history.turns_of(order_id) for step in steps]
    wanted = exec_id
    for step in reversed(steps):
        for event in reversed(step.events):
            if isinstance(event, Adjusted) and event.exec_id == wanted:
                wanted = event.adjusts
            elif isinstance(event, Fill) and event.exec_id == wanted:
                if not event.trade:
                    return [event]
                fills = (other for other in step.events if isinstance(other, Fill) and other.trade == event.trade)
                return [fill for fill in fills if class_of_order(fill.order_id) == class_of_order(order_id)]
    raise NotFoundError(f"no fill has the ExecID {exec_id}")


def _as_it_stands(history: "History", journal: Journal, fill: Fill) -> Execution:
    order = journal.order(fill.order_id)
    if order is None:
        raise NotFoundError(f"order {fill.order_id}, a side of this trade, is no longer kept")
    latest: Fill | Adjusted = fill
    for _, event in history.story(order.id).steps:
        if isinstance(event, Adjusted) and event.adjusts == latest.exec_id:
            if event.reason is Reason.BUSTED:
                raise CommandError(f"the trade has already been busted, by {event.exec_id}")
            latest = event
    market, leg = (OUR_MARKET, fill.leg) if isinstance(fill, LegFilled) else (fill.market, None)
    return Execution(order, latest.exec_id, latest.qty, latest.price, market, latest.fee, leg)


def _prints(history: "History", instrument: str, today: date, trade: int, corrected: int | None) -> list[PastPrint]:
    """The trade's prints in one instrument, if it printed today."""
    rows = history.rows(
        "SELECT trade, qty, price, kind FROM prints"
        " WHERE instrument = ? AND day = ? AND market = ? AND NOT busted ORDER BY trade, rowid",
        *(instrument, today.isoformat(), OUR_MARKET),
    )
    remaining = (
        corrected if number == trade else price for number, _, price, kind in rows if kind != TradeKind.ODD_LOT
    )
    prices = [price for price in remaining if price is not None]
    day = DayRange(prices[0], max(prices), min(prices), prices[-1]) if prices else DayRange()
    return [
        PastPrint(instrument, qty, price, first=index == 0, latest=index == len(rows) - 1, prices=day)
        for index, (number, qty, price, _) in enumerate(rows)
        if number == trade
    ]
