"""A step of a case: something that the venue stages, or something that it expects of the client.

All steps share one set of keys. The tables say which of them each action needs and which it may have.
"""

from difflib import get_close_matches
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from exchange.orders import Capacity, Kind, SelfTrade, TimeInForce
from exchange.prices import DOLLAR
from oxsim.certification import values as v
from oxsim.certification.values import Contract, Tidy
from oxsim.settings.market import Table
from oxsim.settings.values import shown

_QUOTE = "series bid bid_size ask ask_size"
_REQUEST = "answer tags"
_HANDLING = "type time_in_force display stop"

# For each action, the keys that it needs and those that it may have.
EXPECTS = {
    "order": ("side qty", f"series price capacity position self_trade away_market label of {_HANDLING} {_REQUEST}"),
    "spread": ("legs qty price", f"side time_in_force capacity label of {_REQUEST}"),
    "cancel": ("", f"of {_REQUEST}"),
    "replace": ("", f"of qty open_qty price {_REQUEST}"),
    "status": ("", "of tags"),
    "mass-cancel": ("", "tags"),
    "security-status": ("", "tags"),
    "quote": ("", f"{_QUOTE} {_REQUEST}"),
    "mass-quote": ("quotes", _REQUEST),
    "quote-cancel": ("", "series tags"),
    "logon": ("", "reset"),
    "logout": ("", ""),
    "logout-reply": ("", ""),
    "low-number-logout": ("", ""),
    "heartbeat": ("", ""),
    "test-reply": ("", ""),
    "test-request": ("", ""),
    "resend-request": ("", ""),
    "resend": ("", ""),
}
STAGES = {
    "order": ("side qty", f"series price times {_HANDLING}"),
    "fill": ("qty", "of"),
    "bust": ("", "fill"),
    "correct": ("", "fill qty price"),
    "cancel": ("", "of"),
    "expire": ("", "of"),
    "halt": ("", ""),
    "open": ("", ""),
    "away-quote": ("", f"away_market {_QUOTE}"),
    "away-reply": ("", "away_market fills hold"),
    "release": ("", "away_market"),
    "gap": ("", "times"),
    "garbled": ("", "times"),
    "duplicate": ("", "times"),
    "refuse-logon": ("", "times"),
    "disconnect": ("", ""),
    "skip-number": ("", ""),
    "heartbeat": ("", ""),
}
# Actions that need no class of their own.
SESSION_EXPECTS = frozenset(list(EXPECTS)[list(EXPECTS).index("logon") :])
SESSION_STAGES = frozenset(list(STAGES)[list(STAGES).index("gap") :])

_NEED_AN_ORDER = frozenset({"cancel", "replace", "status", "fill", "expire", "mass-cancel"})
_NOT_ORDER_TYPES = (Kind.PRINCIPAL, Kind.SATISFACTION, Kind.QUOTE, Kind.COMPLEX)
_UNPRICED = (Kind.MARKET, Kind.STOP)


class PlannedQuote(Table):
    series: v.SeriesName = Contract(50 * DOLLAR)
    bid: v.Price | None = None
    bid_size: v.Size = 0
    ask: v.Price | None = None
    ask_size: v.Size = 0

    @model_validator(mode="after")
    def _sides_are_whole(self) -> Self:
        for name, price, size in (("bid", self.bid, self.bid_size), ("ask", self.ask, self.ask_size)):
            if bool(price) != bool(size):
                raise ValueError(f"give {name} and {name}_size together, or neither")
        return self


class AwayFill(Table):
    qty: v.Count
    price: v.Price | None = None


class Step(PlannedQuote):
    expect: Annotated[str, Tidy] = ""
    stage: Annotated[str, Tidy] = ""
    say: v.Prose = ""
    label: v.Name | None = None
    of: v.Name | None = None
    side: Annotated[Literal["buy", "sell", "closing"], Tidy] = "buy"
    qty: v.Qty | None = None
    open_qty: v.Count | None = None
    price: v.OrderPrice | None = None
    type: Annotated[Kind, Tidy] = Kind.LIMIT
    time_in_force: Annotated[TimeInForce, Tidy] = TimeInForce.DAY
    capacity: Annotated[Capacity, Tidy] | None = None
    position: Annotated[Literal["open", "close"], Tidy] | None = None
    display: v.Count | None = None
    stop: v.Price | None = None
    self_trade: Annotated[SelfTrade, Tidy] | None = None
    away_market: Annotated[v.Count, Field(le=2)] | None = None
    legs: tuple[v.LegText, ...] = Field(default=(), min_length=2, max_length=12)
    quotes: tuple[PlannedQuote, ...] = Field(default=(), min_length=1, max_length=20)
    tags: v.Tags = Field(default_factory=dict)
    answer: Annotated[Literal["accepted", "rejected"], Tidy] = "accepted"
    reset: bool = False
    fill: v.Count | None = None
    fills: tuple[AwayFill, ...] = Field(default=(), max_length=20)
    hold: bool = False
    times: Annotated[v.Count, Field(le=100)] = 1

    @property
    def action(self) -> str:
        return self.expect or self.stage

    @property
    def trades(self) -> bool:
        return self.expect not in SESSION_EXPECTS and self.stage not in SESSION_STAGES

    @property
    def enters(self) -> bool:
        return self.expect in ("order", "spread")

    @property
    def refers(self) -> bool:
        """Whether it is about an earlier order of the client's."""
        held = self.qty in ("open", "unfilled") or self.price == "average"
        return held or self.action in _NEED_AN_ORDER or self.of is not None

    @property
    def contracts(self) -> list[Contract]:
        return [self.series, *(leg.series for leg in self.legs), *(quote.series for quote in self.quotes)]

    def gives(self, key: str) -> bool:
        return key in self.model_fields_set

    @model_validator(mode="after")
    def _keys_fit_the_action(self) -> Self:
        if bool(self.expect) == bool(self.stage):
            raise ValueError("a step needs either expect or stage")
        verb, actions = ("expect", EXPECTS) if self.expect else ("stage", STAGES)
        if self.action not in actions:
            nearest = get_close_matches(self.action, actions, n=1)
            advice = f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(actions)}"
            raise ValueError(f"cannot {verb} {shown(self.action)}; {advice}")
        needed, optional = (keys.split() for keys in actions[self.action])
        known, what = [*needed, *optional, *(["say"] if self.expect else [])], f'{verb} = "{self.action}"'
        if missing := [key for key in needed if not self.gives(key)]:
            raise ValueError(f"{what} needs {' and '.join(missing)}")
        if extra := sorted(self.model_fields_set - {verb, *known}):
            raise ValueError(f"{what} does not take {extra[0]}; it takes {', '.join(known) or 'no other key'}")
        self._check_values()
        return self

    def _check_values(self) -> None:
        if (self.stage or self.legs) and (self.side == "closing" or self.price == "average"):
            raise ValueError('"closing" and "average" are only for an order or a replace that the client sends')
        if (self.stage and isinstance(self.qty, str)) or (self.legs and self.qty == "position"):
            raise ValueError(f'qty = "{self.qty}" means nothing in this step')
        if self.action == "replace" and self.qty and self.open_qty:
            raise ValueError("give qty or open_qty, not both")
        if self.action in ("replace", "correct") and not (self.qty or self.open_qty or self.price is not None):
            raise ValueError(f"{self.action} needs a new qty or a new price")
        if self.action == "order":
            self._check_order()

    def _check_order(self) -> None:
        if self.type in _NOT_ORDER_TYPES:
            raise ValueError(f"type must be one of {', '.join(kind for kind in Kind if kind not in _NOT_ORDER_TYPES)}")
        if (self.price is None) != (self.type in _UNPRICED):
            raise ValueError(f"a {self.type} order {'needs a' if self.price is None else 'takes no'} price")
        if (self.stop is None) == (self.type in (Kind.STOP, Kind.STOP_LIMIT)):
            raise ValueError(f"a {self.type} order {'needs a' if self.stop is None else 'takes no'} stop")
        if self.away_market and (self.capacity, self.type) != (Capacity.MARKET_MAKER, Kind.LIMIT):
            raise ValueError('away_market makes a Principal order, which is a limit order with capacity "market-maker"')
