"""Orders: entering one for any firm, finding them, and telling each one's story."""

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import Field

from exchange.commands import CancelOrders, Enter, NotFoundError
from exchange.events import Adjusted, Filled, LegFilled, OrderEvent, Rested
from exchange.instruments import HOUSE, class_of
from exchange.narration import narrate
from exchange.orders import Capacity, Kind, Leg, Order, SelfTrade, Status, Terms, TimeInForce, class_of_order
from exchange.prices import format_average
from exchange.reasons import Reason
from gateways.fix.settings import Name
from gateways.http.context import Context, Here, unpadded
from gateways.http.routes.classes import StrategyLeg
from gateways.http.routes.sessions import Message, message
from gateways.http.values import (
    Body,
    BuyOrSell,
    Cursor,
    Instrument,
    Limit,
    Money,
    NetPrice,
    Price,
    Qty,
    Result,
    SideWord,
    Time,
)

routes = APIRouter(prefix="/api", tags=["orders"])

TicketKind = Literal[
    "limit",
    "market",
    "inside-limit",
    "now",
    "pnp",
    "pnp-blind",
    "pnp-light",
    "liquidity-adding",
    "tracking",
    "stop",
    "stop-limit",
    "all-or-none",
]


class TicketLeg(Body):
    instrument: Instrument
    side: BuyOrSell
    ratio: Qty = 1


class Ticket(Body):
    instrument: Instrument = Field(description="For a complex order, the class")
    side: BuyOrSell
    qty: Qty
    price: NetPrice | None = None
    kind: TicketKind | None = Field(default=None, description="Limit with a price and market without, unless given")
    time_in_force: TimeInForce = TimeInForce.DAY
    capacity: Capacity = Capacity.FIRM
    firm: Name = Field(default=HOUSE, description="Its FIX sessions, if it has any, get the reports")
    client_id: str = Field(default="TICKET", pattern=r"^[ -~]{1,64}$")
    display: Qty | None = None
    stop: Price | None = None
    expire_day: date | None = None
    self_trade: SelfTrade | None = None
    legs: list[TicketLeg] = Field(default=[], max_length=100)


class OrderView(Result):
    number: int | None = Field(default=None, description="Its place in a listing")
    order_id: str
    client_id: str
    firm: str
    sponsor: str
    session: str
    time: Time
    instrument: str
    legs: list[StrategyLeg]
    side: SideWord
    qty: int
    price: Money | None
    stop: Money | None
    display: int | None
    kind: Kind
    time_in_force: TimeInForce
    capacity: Capacity
    status: Status
    filled: int
    leaves: int
    away: int
    average_price: str


class StepView(Result):
    time: Time
    kind: str
    reason: str
    rule: str = Field(description="A rule of NYSE Arca's, of NYSE's, or `oxsim` for our own")
    text: str
    status: Status
    exec_id: str | None
    qty: int | None
    price: Money | None
    best_bid: Money | None = Field(description="The NBBO as the command that caused this step arrived")
    best_ask: Money | None
    behind: str | None = Field(description="The order just ahead of it, when it came to rest")


class OrderStory(OrderView):
    events: list[StepView]
    messages: list[Message]


def order_view(order: Order, number: int | None = None) -> OrderView:
    terms = order.terms
    same = ("client_id", "firm", "sponsor", "session", "instrument", "side", "qty", "price", "stop", "display", "kind")
    return OrderView(
        **{name: getattr(terms, name) for name in (*same, "time_in_force", "capacity")},
        number=number,
        order_id=order.id,
        time=order.entered,
        legs=[StrategyLeg(instrument=leg.instrument, side=leg.side, ratio=leg.ratio) for leg in terms.legs],
        status=order.status,
        filled=order.filled,
        leaves=order.leaves,
        away=order.away,
        average_price=format_average(order.value, order.filled),
    )


def _step(time: int, event: OrderEvent) -> StepView:
    return StepView(
        time=time,
        kind=_KINDS.get(type(event).__name__, type(event).__name__.lower()),
        reason=event.reason,
        rule=event.reason.rule,
        text=narrate(event),
        status=event.status,
        exec_id=event.exec_id or None,
        qty=getattr(event, "qty", None),
        price=event.price if isinstance(event, Filled | LegFilled | Adjusted | Rested) else None,
        best_bid=event.best_bid,
        best_ask=event.best_ask,
        behind=event.behind or None if isinstance(event, Rested) else None,
    )


_KINDS = {"LegFilled": "leg-filled", "AmendmentRefused": "amendment-refused"}


def _find(here: Context, order_id: str) -> Order:
    if order := here.venue.order(order_id):
        return order
    raise NotFoundError(f"no order has the OrderID {order_id}; to look for a ClOrdID, use /api/orders?client_id=")


def story(here: Context, order_id: str) -> OrderStory:
    view, told = order_view(_find(here, order_id)), here.venue.history.story(order_id)
    events, messages = [_step(*step) for step in told.steps], [message(wire) for wire in told.messages]
    return OrderStory(**dict(view), events=events, messages=messages)


def enter(here: Context, command: Enter) -> OrderStory:
    return story(here, next(event.order_id for event in here.run(command) if isinstance(event, OrderEvent)))


@routes.get("/orders")
async def orders(
    here: Here,
    client_id: Annotated[str | None, Query(max_length=1024, description="A ClOrdID, of any session")] = None,
    firm: Name | None = None,
    open: bool = False,
    before: Cursor = None,
    limit: Limit = 100,
) -> list[OrderView]:
    """Newest first. Quote sides count as orders."""
    history = here.venue.history
    if client_id is None:
        return [order_view(order, number) for number, order in history.orders(before, limit, firm, open)]
    named = filter(None, map(here.venue.order, reversed(history.named(client_id))))
    return [order_view(o) for o in named if firm in (None, o.terms.firm) and (o.leaves or not open)][:limit]


@routes.get("/orders/{order_id}")
async def order(here: Here, order_id: str) -> OrderStory:
    """An order's state, each step of its story with the rule behind it, and the FIX messages that name it."""
    return story(here, order_id)


@routes.post("/orders")
async def enter_order(here: Here, ticket: Ticket) -> OrderStory:
    """Enter an order, as to take the other side of a client's. One that the rules refuse comes back `rejected`."""
    name = unpadded(ticket.instrument)
    legs = tuple(Leg(unpadded(leg.instrument), leg.side, leg.ratio) for leg in ticket.legs)
    usual = Kind.COMPLEX if legs else Kind.MARKET if ticket.price is None else Kind.LIMIT
    terms = Terms(
        **{key: value for key, value in ticket if key not in ("instrument", "kind", "legs")},
        instrument=class_of(name) if legs else name,
        kind=Kind(ticket.kind) if ticket.kind else usual,
        legs=legs,
    )
    return enter(here, Enter(class_of(name), terms))


@routes.delete("/orders/{order_id}")
async def cancel_order(here: Here, order_id: str) -> OrderStory:
    """Cancel an order as the exchange. Its owner gets an unsolicited cancel."""
    symbol = class_of_order(_find(here, order_id).id)
    here.run(CancelOrders(symbol, Reason.OPERATOR_CANCEL, order_id=order_id, quotes_too=True))
    return story(here, order_id)
