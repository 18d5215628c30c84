"""What is traded, and where else: the [[classes]] and [[away]] tables."""

import re
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, field_validator

from exchange.instruments import HOUSE, OUR_MARKET, STRIKE_CEILING
from exchange.prices import DOLLAR, PENNY, Ticks, format_price
from gateways.fix.settings import Name
from oxsim.settings.values import Chance, Expirations, Mic, Participant, Price, Strike, Symbol

TEST_SYMBOLS = ("ZFILL", "ZPART", "ZHOLD", "ZREJ", "ZCXL", "ZBUST", "ZCORR", "ZLATE")
MOST_STRIKES = 50_000


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


def _middle_strike(keys: dict[str, Any]) -> int:
    strikes: tuple[int, ...] = keys.get("strikes", ())
    return max(PENNY, Ticks.ALL_PENNIES.floor(strikes[len(strikes) // 2])) if strikes else 50 * DOLLAR


class ClassSettings(Table):
    """A stock, and a call and a put for each expiration and strike. Prices are held in ten-thousandths."""

    symbol: Symbol = Field(description="The stock's symbol and the options' root: 1 to 5 capitals or digits")
    expirations: Expirations = Field(default=3, description="A list of dates, or a count of coming monthly expirations")
    strikes: tuple[Strike, ...] = Field(
        default=(), max_length=MOST_STRIKES, description="Strike prices; without any, only the stock is listed"
    )
    ticks: Ticks = Field(
        default=Ticks.STANDARD,
        description="`standard` is 0.05 below 3.00 and 0.10 from there; `penny` is 0.01 and 0.05",
    )
    price_improving: bool = Field(default=False, description="Accept penny prices between ticks, displayed rounded")
    round_lot: int = Field(default=100, ge=1, le=10_000, description="Shares in a round lot of the stock")
    lmm: Name = Field(default=HOUSE, description="The firm that is Lead Market Maker")
    market_makers: tuple[Name, ...] = Field(default=(), max_length=1_000, description="The other firms that may quote")
    risk_limit: int = Field(
        default=50, ge=5, le=100, description="Executions in one second that cancel a maker's quotes"
    )
    quote_width: Price = Field(default=5 * DOLLAR, description="The widest quote that is accepted")
    take_fee: Price = Field(default=0, description="Fee per contract for taking liquidity")
    post_credit: Price = Field(default=0, description="Credit per contract for adding liquidity")
    customers_by_broker: bool = Field(
        default=False, description="Route Customer orders by the routing broker, not Linkage"
    )
    simulate: bool = Field(default=False, description="Move the stock, quote here and away, and send background orders")
    price: Price = Field(
        default_factory=_middle_strike,
        description="Where the simulated stock starts; by default the middle strike, or 50",
    )
    volatility: float = Field(
        default=0.30, gt=0, le=5, description="The simulated stock's yearly volatility; 0.3 is 30%"
    )

    @property
    def series_count(self) -> int:
        expirations = self.expirations if isinstance(self.expirations, int) else len(self.expirations)
        return 2 * expirations * len(self.strikes)

    @field_validator("symbol")
    @classmethod
    def _is_not_reserved(cls, symbol: str) -> str:
        if symbol in TEST_SYMBOLS:
            raise ValueError(f"{symbol} is a test symbol, which is always listed; choose another")
        if re.match(r"ZC[0-9]", symbol):
            raise ValueError("symbols that start with ZC and a digit are kept for certifications; choose another")
        return symbol

    @field_validator("strikes")
    @classmethod
    def _in_order(cls, strikes: tuple[int, ...]) -> tuple[int, ...]:
        ordered = tuple(sorted(strikes))
        if twice := next((strike for strike, above in pairwise(ordered) if strike == above), None):
            raise ValueError(f"{format_price(twice)} is listed twice")
        return ordered

    @field_validator("ticks", mode="before")
    @classmethod
    def _is_for_options(cls, ticks: object) -> object:
        if ticks not in (Ticks.STANDARD, Ticks.PENNY):
            raise ValueError("must be 'standard' or 'penny'")
        return ticks

    @field_validator("quote_width", "price")
    @classmethod
    def _is_a_penny_or_more(cls, price: int) -> int:
        if not PENNY <= price < STRIKE_CEILING:
            raise ValueError(f"{format_price(price)} must be at least 0.01 and below 100000")
        return price

    @field_validator("take_fee", "post_credit")
    @classmethod
    def _is_a_fee(cls, fee: int) -> int:
        if not 0 <= fee <= 100 * DOLLAR:
            raise ValueError(f"{format_price(fee)} must be from 0 to 100")
        return fee


class AwaySettings(Table):
    """A simulated market elsewhere. With every chance at 0 it fills at its quote."""

    mic: Mic = Field(description="The market's code of four characters, as in tag 30")
    # `Settings` hands out the letters, since only it sees which are free.
    participant: Participant = Field(
        default="", description="Its letter on the feed, not N or O; by default a free one"
    )
    now_recipient: bool = Field(default=True, description="Whether NOW orders may be routed to it")
    latency_ms: int = Field(default=0, ge=0, le=3_600_000, description="Milliseconds of market time before it answers")
    partial_chance: Chance = Field(
        default=0.0, description="The chance, from 0 to 1, that it fills only part of an order"
    )
    fade_chance: Chance = Field(default=0.0, description="The chance that it declines an order")
    silent_chance: Chance = Field(default=0.0, description="The chance that it does not answer")
    odd_lot_chance: Chance = Field(default=0.0, description="The chance that it fills a stock order in odd lots")
    sub_penny_chance: Chance = Field(
        default=0.0, description="The chance that it fills a stock order at a sub-penny price"
    )

    @field_validator("mic")
    @classmethod
    def _is_not_ours(cls, mic: str) -> str:
        if mic == OUR_MARKET:
            raise ValueError(f"{OUR_MARKET} is this venue's own code")
        return mic
