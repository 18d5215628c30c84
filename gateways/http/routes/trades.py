"""Trades: the tape, busts and corrections, and what surveillance and the makers' obligations make of them."""

from datetime import date
from typing import Literal, Self

from fastapi import APIRouter
from pydantic import Field, model_validator

from exchange import obligations
from exchange.events import Adjusted
from exchange.times import SECOND
from gateways.http.context import Context, Here, unpadded
from gateways.http.values import Body, Cursor, Instrument, Limit, Money, Price, Qty, Result, Sort, Time

routes = APIRouter(prefix="/api", tags=["trades"])


class Trade(Result):
    number: int
    time: Time
    day: date
    instrument: str
    market: str
    qty: int
    price: Money
    kind: str
    busted: bool = Field(description="Busted, or replaced by a correction")


class Correction(Body):
    price: Price | None = None
    qty: Qty | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.price is None and self.qty is None:
            raise ValueError("give a price, a qty or both")
        return self


class Adjustment(Result):
    order_id: str
    exec_id: str
    adjusts: str


class Adjustments(Result):
    reports: list[Adjustment]


class Alert(Result):
    number: int
    time: Time
    kind: Literal["exposure"] = "exposure"
    firm: str
    instrument: str
    reason: str
    rule: str
    text: str
    orders: list[str]


class Quoting(Result):
    symbol: str
    lmm: bool
    seconds_open: float
    quoted: float | None = Field(description="The share of that time with a two-sided quote in some series")
    coverage: float | None = Field(description="The same, averaged over every series now listed")
    required: float
    met: bool
    risk_tripped: bool


class Maker(Result):
    firm: str
    classes: list[Quoting]
    volume: int
    appointed_volume: int
    appointed_share: float | None
    required_share: float = obligations.APPOINTED_VOLUME
    volume_met: bool


@routes.get("/trades")
async def trades(
    here: Here,
    instrument: Instrument | None = None,
    market: Instrument | None = None,
    before: Cursor = None,
    limit: Limit = 100,
) -> list[Trade]:
    """The tape, here (market ARCO) and away, newest first."""
    rows = here.venue.history.prints(before, limit, instrument and unpadded(instrument), market)
    return [Trade.model_validate(row._asdict()) for row in rows]


def _adjust(here: Context, exec_id: str, qty: int | None, price: int | None) -> Adjustments:
    here.venue.catch_up()
    here.venue.commit()
    events = here.run(here.venue.history.adjustment(exec_id, here.venue.day, qty, price))
    told = (event for event in events if isinstance(event, Adjusted))
    return Adjustments(reports=[Adjustment(order_id=e.order_id, exec_id=e.exec_id, adjusts=e.adjusts) for e in told])


@routes.post("/executions/{exec_id}/bust")
async def bust(here: Here, exec_id: str) -> Adjustments:
    """Bust a trade by either side's ExecID. A complex trade is busted whole."""
    return _adjust(here, exec_id, 0, 0)


@routes.post("/executions/{exec_id}/correct")
async def correct(here: Here, exec_id: str, body: Correction) -> Adjustments:
    return _adjust(here, exec_id, body.qty, body.price)


@routes.get("/surveillance")
async def surveillance(here: Here, first: Sort = "oldest", beyond: Cursor = None, limit: Limit = 1000) -> list[Alert]:
    return [
        Alert(
            number=number,
            time=time,
            firm=alert.firm,
            instrument=alert.instrument,
            reason=alert.reason,
            rule=alert.reason.rule,
            text=alert.reason.explain(alert.detail),
            orders=list(alert.order_ids),
        )
        for number, time, alert in here.venue.history.alerts(beyond, limit, first == "newest")
    ]


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None


def _meets(share: float | None, required: float) -> bool:
    return share is None or share >= required


def _quoting(measured: obligations.Quoting) -> Quoting:
    quoted = _share(measured.time_quoted, measured.time_open)
    return Quoting(
        symbol=measured.symbol,
        lmm=measured.lmm,
        seconds_open=measured.time_open / SECOND,
        quoted=quoted,
        coverage=_share(measured.series_time, measured.time_open * measured.series),
        required=measured.required,
        met=_meets(quoted, measured.required),
        risk_tripped=measured.tripped,
    )


@routes.get("/makers")
async def makers(here: Here) -> list[Maker]:
    """Each market maker's quoting time and volume this quarter, against Rule 6.37."""
    return [
        Maker(
            firm=standing.firm,
            classes=[_quoting(measured) for measured in standing.classes],
            volume=standing.volume,
            appointed_volume=standing.appointed_volume,
            appointed_share=(share := _share(standing.appointed_volume, standing.volume)),
            volume_met=_meets(share, obligations.APPOINTED_VOLUME),
        )
        for standing in obligations.standings(here.venue.markets(), here.venue.now())
    ]
