"""Away markets, routes and the routing broker."""

from datetime import date
from typing import Annotated, Literal, Self

from fastapi import APIRouter
from pydantic import BeforeValidator, Field, model_validator

from exchange import entry
from exchange.commands import CommandError, TwoSided, Via
from exchange.instruments import parse_series
from exchange.prices import format_price
from exchange.reasons import Reason
from exchange.staged import OUTCOMES
from exchange.times import MILLISECOND
from gateways.http.context import Context, Here, unpadded
from gateways.http.routes.orders import OrderStory, enter
from gateways.http.values import (
    MOST_PRICE,
    Body,
    BuyOrSell,
    Cursor,
    Done,
    Instrument,
    Limit,
    Money,
    NetPrice,
    Price,
    Qty,
    Result,
    SideWord,
    Size,
    Sort,
    Time,
)
from router import broker, linkage
from router.commands import ClearReplies, Liquidate, PrintAwayTrade, Script, ScriptReply, SetAwayQuote
from router.events import RouteStatus

MOST_SCRIPTED_FILLS = 1000

routes = APIRouter(prefix="/api", tags=["routing"])


class AwayQuote(Body):
    bid: NetPrice | None = None
    bid_size: Size = 0
    ask: NetPrice | None = None
    ask_size: Size = 0

    @model_validator(mode="before")
    @classmethod
    def _priced_sides_have_sizes(cls, body: object) -> object:
        for side in ("bid", "ask"):
            if isinstance(body, dict) and body.get(side) is not None and f"{side}_size" not in body:
                raise ValueError(f"{side} needs {side}_size; a size of 0 withdraws the side")
        return body

    @model_validator(mode="after")
    def _sized_sides_have_prices(self) -> Self:
        for side, price, size in (("bid", self.bid, self.bid_size), ("ask", self.ask, self.ask_size)):
            if size and price is None:
                raise ValueError(f"{side}_size needs {side}")
        return self


class ScriptedFill(Body):
    qty: Qty
    price: Price | None = Field(default=None, description="By default, the price that the order was routed at")


class Reply(Body):
    fills: list[ScriptedFill] = Field(default=[], max_length=MOST_SCRIPTED_FILLS)
    silent: bool = False
    delay_ms: int | None = Field(default=None, ge=0, le=3_600_000, description="In place of the market's latency")
    instrument: Instrument | None = Field(default=None, description="Answer only an order in this instrument")


class AwayTrade(Body):
    instrument: Instrument
    qty: Qty
    price: Price
    complex: bool = Field(default=False, description="A complex trade owes no satisfaction")


class LinkageOrder(Body):
    kind: Annotated[Literal["pa", "principal", "satisfaction"], BeforeValidator(lambda kind: str(kind).lower())]
    instrument: Instrument
    side: BuyOrSell
    qty: Qty
    price: Price


class Liquidation(Body):
    instrument: Instrument
    price: Price
    qty: Qty | None = Field(default=None, description="By default, the whole position")


class MarketView(Result):
    mic: str
    latency_ms: int
    replies_waiting: int
    private_to: str


class Lot(Result):
    qty: int
    price: Money


class RouteView(Result):
    number: int
    time: Time
    market: str
    via: Via
    account: str
    instrument: str
    side: SideWord
    qty: int
    price: Money
    order_id: str | None = Field(description="None when the broker is covering its own position")
    status: RouteStatus
    fills: list[Lot] = Field(description="As the away market gave them, before any facilitation")


class DayReport(Result):
    day: date
    flat: bool
    positions: dict[str, int]
    pnl: Money


class BrokerView(Result):
    positions: dict[str, int]
    pnl: Money = Field(description="Realized; an option contract counts 100 times its price")
    cash: Money
    flat: bool
    lots: dict[str, list[Lot]]
    reports: list[DayReport] = Field(description="At each of the last closes, oldest first")


def _traded_away(here: Context, mic: str, instrument: str, *prices: int) -> str:
    here.venue.router.market(mic)
    market, name = here.instrument(instrument)
    if market.symbol in OUTCOMES:
        raise CommandError(f"{market.symbol} is a test symbol, which no away market trades")
    for price in prices:
        if refusal := entry.price_range(market, price):
            raise CommandError(refusal[0].explain(refusal[1]))
    return name


@routes.get("/away")
async def markets(here: Here) -> list[MarketView]:
    setup = here.venue.router.setup
    return [
        MarketView(
            mic=mic,
            latency_ms=market.latency // MILLISECOND,
            replies_waiting=len(setup.scripts.get(mic, ())),
            private_to=market.private_to,
        )
        for mic, market in setup.markets.items()
    ]


@routes.put("/away/{mic}/quotes/{instrument}")
async def set_quote(here: Here, mic: str, instrument: Instrument, body: AwayQuote) -> Done:
    """Set a market's quote, which also makes it firm again."""
    bid, ask = (body.bid or 0) if body.bid_size else 0, (body.ask or 0) if body.ask_size else 0
    name = _traded_away(here, mic, instrument, *filter(None, (bid, ask)))
    here.run(SetAwayQuote(mic, name, TwoSided(bid, body.bid_size, ask, body.ask_size)))
    return Done()


@routes.post("/away/{mic}/replies")
async def script_reply(here: Here, mic: str, body: Reply) -> Done:
    """Queue the market's answer to the next order that it gets. No fills at all declines the order."""
    delay = None if body.delay_ms is None else body.delay_ms * MILLISECOND
    name = "" if body.instrument is None else _traded_away(here, mic, body.instrument)
    ceiling = max((listing.limits.price_ceiling for listing in here.venue.listings()), default=MOST_PRICE)
    if (highest := max((fill.price or 0 for fill in body.fills), default=0)) >= ceiling:
        raise CommandError(Reason.PRICE_LIMIT.explain(f"{format_price(highest)} is not below {format_price(ceiling)}"))
    fills = tuple((fill.qty, fill.price) for fill in body.fills)
    here.run(ScriptReply(mic, Script(fills, body.silent, delay, name)))
    return Done()


@routes.delete("/away/{mic}/replies")
async def clear_replies(here: Here, mic: str) -> Done:
    """Drop the market's answers that no order has used."""
    here.run(ClearReplies(mic))
    return Done()


@routes.post("/away/{mic}/trades")
async def print_trade(here: Here, mic: str, body: AwayTrade) -> Done:
    name = _traded_away(here, mic, body.instrument, body.price)
    here.run(PrintAwayTrade(mic, name, body.qty, body.price, body.complex))
    return Done()


@routes.post("/away/{mic}/linkage-orders")
async def send_linkage_order(here: Here, mic: str, body: LinkageOrder) -> OrderStory:
    """The market sends us an order. The result is that order's story."""
    name = _traded_away(here, mic, body.instrument)
    if parse_series(name) is None:
        raise CommandError(f"Linkage carries options only, and {name} is a stock")
    return enter(here, linkage.inbound(mic, Via(body.kind), name, body.side, body.qty, body.price))


@routes.get("/routes")
async def routed(here: Here, first: Sort = "oldest", beyond: Cursor = None, limit: Limit = 1000) -> list[RouteView]:
    return [
        RouteView(
            **{
                key: getattr(row.route, key)
                for key in ("market", "via", "account", "instrument", "side", "qty", "price")
            },
            number=row.number,
            time=row.sent,
            order_id=row.route.order_id or None,
            status=row.status,
            fills=[Lot(qty=qty, price=price) for qty, price in row.fills],
        )
        for row in here.venue.history.routes(beyond, limit, first == "newest")
    ]


@routes.get("/broker")
async def routing_broker(here: Here) -> BrokerView:
    account = here.venue.router.account
    return BrokerView(
        positions=broker.positions(account),
        pnl=account.pnl,
        cash=account.cash,
        flat=not account.lots,
        lots={name: [Lot(qty=qty, price=price) for qty, price in lots] for name, lots in account.lots.items()},
        reports=[DayReport(day=r.day, flat=not r.positions, positions=r.positions, pnl=r.pnl) for r in account.reports],
    )


@routes.post("/broker/liquidate")
async def liquidate(here: Here, body: Liquidation) -> BrokerView:
    """Close a position by hand, at a price of your choosing."""
    here.run(Liquidate(unpadded(body.instrument), body.price, body.qty))
    return await routing_broker(here)
