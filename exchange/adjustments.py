"""Busts and corrections. Size that an adjustment takes back does not return to the book."""

from msgspec.structs import replace

from exchange import ledger
from exchange.commands import Adjust, CommandError, Execution
from exchange.events import Adjusted, PrintCancelled, Printed, TradeKind
from exchange.instruments import OUR_MARKET
from exchange.market import Market
from exchange.orders import Order, Status
from exchange.prices import PENNY, format_price
from exchange.reasons import Reason


def adjust(market: Market, command: Adjust) -> None:
    # The command is recorded after this has run, so the orders in it are copied, not changed.
    ended = {execution.order.id: replace(execution.order) for execution in command.executions}
    orders = {order_id: market.orders.get(order_id, order) for order_id, order in ended.items()}
    if command.qty:
        _check_correction(market, command, orders)
    for execution in command.executions:
        order = orders[execution.order.id]
        if execution.leg is None:
            adjust_fill(market, order, execution, command.qty, command.price, command.trade)
        else:
            _bust_leg(market, order, execution, execution.leg, command.trade)
    for past in command.prints:
        name = past.instrument
        market.events.append(PrintCancelled(name, past.qty, past.price, command.trade, past.first, past.latest))
        if command.qty:
            market.events.append(
                Printed(name, OUR_MARKET, command.qty, command.price, TradeKind.CORRECTION, command.trade)
            )
        book = market.book(name)
        if past.qty >= book.lot:
            record = book.record
            record.volume = max(0, record.volume + command.qty - past.qty)
            record.open_interest = max(0, record.open_interest + (command.qty - past.qty) * _opened(command, name))
            record.prices = past.prices
            market.save_book(book)


def adjust_fill(market: Market, order: Order, execution: Execution, qty: int, price: int, trade: int) -> None:
    order.filled += qty - execution.qty
    order.busted += execution.qty - qty
    order.value += qty * price - execution.qty * execution.price
    if order.leaves:
        order.status = ledger.working_status(order)
    elif order.status is not Status.EXPIRED:
        order.status = Status.FILLED if order.filled == order.terms.qty else Status.CANCELLED
    was = f"it was {execution.qty} at {format_price(execution.price)}"
    step = ledger.head(market, order, Reason.CORRECTED if qty else Reason.BUSTED, was)
    told = (qty, price) if qty else (execution.qty, execution.price)
    fee = execution.fee * told[0] // execution.qty
    market.events.append(Adjusted(*step, execution.exec_id, *told, execution.market, trade, fee))


def _bust_leg(market: Market, order: Order, execution: Execution, leg: int, trade: int) -> None:
    values = list(order.leg_values)
    values[leg] -= execution.qty * execution.price
    order.leg_values = tuple(values)
    step = ledger.leg_head(market, order, leg, Reason.BUSTED)
    market.events.append(
        Adjusted(*step, execution.exec_id, execution.qty, execution.price, execution.market, trade, execution.fee, leg)
    )


def _opened(command: Adjust, instrument: str) -> int:
    """What each contract of the trade added to open interest: 1 if both sides opened, -1 if both closed."""
    closing = set()
    for execution in command.executions:
        terms = execution.order.terms
        party = terms if execution.leg is None else terms.legs[execution.leg]
        if party.instrument == instrument and party.opens is False:
            closing.add(party.side if execution.leg is None else party.side * terms.side)
    return 1 - len(closing)


def _check_correction(market: Market, command: Adjust, orders: dict[str, Order]) -> None:
    if any(order.terms.legs for order in orders.values()):
        raise CommandError("a complex trade cannot be corrected, since its legs must add up; bust it instead")
    ceiling = market.listing.limits.price_ceiling
    if not 0 < command.price < ceiling or command.price % PENNY:
        raise CommandError(f"the price must be whole pennies, above zero and below {format_price(ceiling)}")
    for execution in command.executions:
        order = orders[execution.order.id]
        most = order.terms.qty - order.leaves - order.filled + execution.qty
        if command.qty > most:
            raise CommandError(f"{command.qty} would overfill order {order.id}; the most is {most}")
        lot = market.listing.round_lot
        if order.terms.instrument == market.symbol and not execution.qty % lot and command.qty % lot:
            raise CommandError(f"{command.qty} is not a multiple of the round lot, {lot}")
