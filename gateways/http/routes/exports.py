"""Orders and trades as CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from fastapi import APIRouter
from fastapi.responses import StreamingResponse

from exchange.events import OrderEvent
from exchange.orders import Side
from gateways.fix.settings import Name
from gateways.http.context import Here, unpadded
from gateways.http.downloads import download
from gateways.http.ports import Print
from gateways.http.routes.orders import OrderView, order_view
from gateways.http.routes.trades import Trade
from gateways.http.values import Instrument

PAGE_ROWS = 100

routes = APIRouter(prefix="/api", tags=["exports"])

Row = Mapping[str, Any]

_PARTY_COLUMNS = ("firm", "order_id", "client_id", "exec_id")
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_FORMULA = re.compile(r"\s*[=+\-@]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_FORMULA_FURTHER_ON = re.compile(r';(?=[\s"]*[=+\-@])')
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class CsvFile(StreamingResponse):
    media_type = "text/csv"


def cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it. A negative number stays one."""
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(value).lower()
    text = _FORMULA_FURTHER_ON.sub(";'", _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", value))
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _encoded(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue().encode(errors="replace")


def _csv(name: str, columns: Sequence[str], page_before: Callable[[int | None], list[Row]]) -> StreamingResponse:
    def pages() -> Iterator[bytes]:
        yield _encoded([columns])
        before = None
        while rows := page_before(before):
            yield _encoded([row[column] for column in columns] for row in rows)
            before = rows[-1]["number"]

    return download(name, CsvFile.media_type, pages())


def _order_row(view: OrderView) -> Row:
    legs = " / ".join(f"{leg.side.word} {leg.ratio} {leg.instrument}" for leg in view.legs)
    return {**view.model_dump(mode="json"), "legs": legs}


def _trade_row(printed: Print, fills: Mapping[Side, OrderEvent]) -> Row:
    row = Trade.model_validate(printed._asdict()).model_dump(mode="json")
    for side in Side:
        fill = fills.get(side)
        party = (fill.terms.firm, fill.order_id, fill.terms.client_id, fill.exec_id) if fill else (None,) * 4
        row.update((f"{side.word}_{column}", value) for column, value in zip(_PARTY_COLUMNS, party, strict=True))
    return row


@routes.get("/orders.csv", response_class=CsvFile)
async def orders_csv(here: Here, firm: Name | None = None, open: bool = False) -> StreamingResponse:
    """Every order that is kept, newest first."""

    def page(before: int | None) -> list[Row]:
        orders = here.venue.history.orders(before, PAGE_ROWS, firm, open)
        return [_order_row(order_view(order, number)) for number, order in orders]

    return _csv("orders.csv", [name for name in OrderView.model_fields if name != "number"], page)


@routes.get("/trades.csv", response_class=CsvFile)
async def trades_csv(
    here: Here, instrument: Instrument | None = None, market: Instrument | None = None
) -> StreamingResponse:
    """The tape, here (market ARCO) and away, newest first, with the members on each side."""

    def page(before: int | None) -> list[Row]:
        prints = here.venue.history.prints(before, PAGE_ROWS, instrument and unpadded(instrument), market)
        return [_trade_row(*trade) for trade in zip(prints, here.venue.history.sides(prints), strict=True)]

    parties = [f"{side.word}_{column}" for side in Side for column in _PARTY_COLUMNS]
    return _csv("trades.csv", [*Trade.model_fields, *parties], page)
