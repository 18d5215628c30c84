"""How values are spelled in requests and results. Prices are decimal strings, read and written exactly."""

from typing import Annotated, Any, Literal

from fastapi import Query
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, WithJsonSchema

from exchange.orders import BUY, SELL, Side
from exchange.prices import DOLLAR, format_price, parse_price
from exchange.times import to_datetime

MOST_QTY = 999_999_999
MOST_PRICE = 1_000_000 * DOLLAR
MOST_ROWS = 10_000


def _read_price(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError('a price is a decimal string, such as "2.15"')
    # A JSON number arrives as the nearest float, whose shortest spelling is what its writer meant.
    return parse_price(str(value).strip())


def _read_side(value: object) -> Side:
    if not isinstance(value, str) or value.lower() not in ("buy", "sell"):
        raise ValueError('must be "buy" or "sell"')
    return BUY if value.lower() == "buy" else SELL


def _no_booleans(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a whole number")
    return value


def _above_zero(amount: int) -> int:
    if not 0 < amount < MOST_PRICE:
        raise ValueError(f"{format_price(amount)} must be above zero and below {format_price(MOST_PRICE)}")
    return amount


_DECIMAL = WithJsonSchema({"type": "string", "examples": ["2.15"]})

# In requests
NetPrice = Annotated[int, BeforeValidator(_read_price), _DECIMAL]
Price = Annotated[int, BeforeValidator(lambda value: _above_zero(_read_price(value))), _DECIMAL]
Qty = Annotated[int, Field(ge=1, le=MOST_QTY), BeforeValidator(_no_booleans)]
Size = Annotated[int, Field(ge=0, le=MOST_QTY), BeforeValidator(_no_booleans)]
BuyOrSell = Annotated[Side, BeforeValidator(_read_side), WithJsonSchema({"enum": ["buy", "sell"]})]
Instrument = Annotated[str, Field(min_length=1, max_length=32, pattern=r"^[ -~]+$", examples=["XYZ271217C00050000"])]
Limit = Annotated[int, Query(ge=1, le=MOST_ROWS, description="The most rows to return")]
Cursor = Annotated[int | None, Query(ge=0, lt=2**63, description="The `number` of the last row already seen")]
Sort = Literal["oldest", "newest"]

# In results
Money = Annotated[int, PlainSerializer(format_price), _DECIMAL]
Time = Annotated[
    int,
    PlainSerializer(lambda nanos: to_datetime(nanos).isoformat(timespec="microseconds")),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]
SideWord = Annotated[Side, PlainSerializer(lambda side: side.word), WithJsonSchema({"enum": ["buy", "sell"]})]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Result(BaseModel):
    model_config = ConfigDict(defer_build=True)


class Done(Result):
    ok: bool = True
