"""Floor crosses."""

from typing import Literal, Self

from fastapi import APIRouter
from pydantic import Field, model_validator

from exchange.commands import CommandError, Cross, CrossKind, Response, Role
from exchange.events import CrossEnded, CrossFill
from exchange.orders import OPPOSITE, Capacity
from exchange.staged import OUTCOMES
from gateways.fix.settings import Name
from gateways.http.context import Here
from gateways.http.values import Body, BuyOrSell, Instrument, Money, Price, Qty, Result, SideWord

MOST_RESPONSES = 200

routes = APIRouter(prefix="/api", tags=["floor"])


class Spoken(Body):
    firm: Name
    qty: Qty
    price: Price
    role: Role = Role.MARKET_MAKER
    simultaneous: bool = Field(default=False, description="Spoken at the same moment as the response before it")


class CrossRequest(Body):
    kind: CrossKind
    instrument: Instrument
    side: BuyOrSell = Field(description="The agency order's; the crowd is opposite it")
    qty: Qty
    price: Price | None = None
    midpoint: bool = False
    firm: Name
    contra_firm: Name | None = Field(default=None, description="By default the same firm")
    g_exemption: bool = False
    crowd: list[Spoken] = Field(default=[], max_length=MOST_RESPONSES, description="In the order spoken")
    post: bool = Field(default=False, description="Post what a regular or Customer cross leaves, not cancel it")
    capacity: Capacity = Capacity.CUSTOMER
    contra_capacity: Capacity | None = Field(default=None, description="Customer in a Customer cross, otherwise firm")

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        if self.midpoint == (self.price is not None):
            raise ValueError('give either a price or "midpoint": true')
        return self

    @model_validator(mode="after")
    def _may_post(self) -> Self:
        if self.post and self.kind not in (CrossKind.REGULAR, CrossKind.CUSTOMER):
            raise ValueError(f'"post" is for a regular or Customer cross; what a {self.kind} leaves is cancelled')
        return self


class Allocation(Result):
    against: Literal["book", "crowd", "cross"] = Field(serialization_alias="with")
    firm: str
    qty: int
    price: Money
    rule: str
    text: str


class Leftover(Result):
    order_id: str
    side: SideWord
    qty: int
    outcome: Literal["cancelled", "posted"]


class CrossResult(Result):
    status: Literal["executed", "cancelled"]
    reason: str
    rule: str
    price: Money | None
    order_id: str
    contra_order_id: str
    fills: list[Allocation] = Field(description="The agency order's")
    contra_fills: list[Allocation] = Field(description="What the other order traded with the book")
    left: list[Leftover] = Field(description="What the cross left of either order")


def _allocation(fill: CrossFill) -> Allocation:
    shown = {"against": fill.against, "firm": fill.firm, "qty": fill.qty, "price": fill.price}
    return Allocation.model_validate({**shown, "rule": fill.reason.rule, "text": fill.reason.text})


def _leftovers(body: CrossRequest, ended: CrossEnded) -> list[Leftover]:
    crossed = sum(fill.qty for fill in ended.fills if fill.against == "cross")
    orders = (
        (ended.order_id, body.side, body.qty - sum(fill.qty for fill in ended.fills)),
        (ended.contra_order_id, OPPOSITE[body.side], body.qty - crossed - sum(fill.qty for fill in ended.contra_fills)),
    )
    posted = body.post and bool(ended.fills or ended.contra_fills)
    return [
        Leftover(order_id=order_id, side=side, qty=qty, outcome="posted" if posted else "cancelled")
        for order_id, side, qty in orders
        if qty
    ]


@routes.post("/floor/crosses")
async def cross(here: Here, body: CrossRequest) -> CrossResult:
    """A floor broker's cross. One that the rules do not allow comes back `cancelled`, with the reason."""
    market, name = here.instrument(body.instrument)
    if market.symbol in OUTCOMES:
        raise CommandError(f"{market.symbol} is a test symbol, which has no book and no floor")
    command = Cross(
        market.symbol,
        **{key: value for key, value in body if key not in ("instrument", "midpoint", "contra_firm", "crowd")},
        instrument=name,
        contra_firm=body.contra_firm or body.firm,
        crowd=tuple(Response(**dict(spoken)) for spoken in body.crowd),
    )
    ended = next(event for event in here.run(command) if isinstance(event, CrossEnded))
    return CrossResult(
        status="executed" if ended.fills or ended.contra_fills else "cancelled",
        reason=ended.reason.explain(ended.detail),
        rule=ended.reason.rule,
        price=ended.price,
        order_id=ended.order_id,
        contra_order_id=ended.contra_order_id,
        fills=[_allocation(fill) for fill in ended.fills],
        contra_fills=[_allocation(fill) for fill in ended.contra_fills],
        left=_leftovers(body, ended),
    )
