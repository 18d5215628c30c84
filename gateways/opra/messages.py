"""Decoded blocks and messages. Prices are decimals, since the wire allows up to eight places."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from gateways.opra.layout import Best


class Contract(Struct, frozen=True):
    root: str
    expiration: date
    call: bool
    strike: Decimal

    @property
    def name(self) -> str:
        """The unpadded OSI symbol."""
        return f"{self.root}{self.expiration:%y%m%d}{'C' if self.call else 'P'}{int(self.strike * 1000):08}"


class Message(Struct, frozen=True):
    participant: str
    category: str
    kind: str


class SeriesMessage(Message, frozen=True):
    series: Contract


class Level(Struct, frozen=True):
    participant: str
    price: Decimal
    size: int


class Quote(SeriesMessage, frozen=True):
    """`best_bid` is the new national best where `bid_change` says that there is one; so for the offer."""

    bid: Decimal
    bid_size: int
    ask: Decimal
    ask_size: int
    indicator: str
    bid_change: Best
    ask_change: Best
    best_bid: Level | None
    best_ask: Level | None


class Sale(SeriesMessage, frozen=True):
    volume: int
    price: Decimal


class Interest(SeriesMessage, frozen=True):
    open_interest: int


class Summary(SeriesMessage, frozen=True):
    volume: int
    open_interest: int
    open: Decimal
    high: Decimal
    low: Decimal
    last: Decimal
    net_change: Decimal
    underlying: Decimal
    bid: Decimal
    ask: Decimal


class SeriesMapping(SeriesMessage, frozen=True):
    assigned_line: int


class IndexValue(Message, frozen=True):
    """The last value; or, for type I, the bid and then the offer."""

    symbol: str
    value: Decimal
    ask: Decimal | None


class Administrative(Message, frozen=True):
    text: str


class Control(Message, frozen=True):
    pass


class Block(Struct, frozen=True):
    sequence: int
    time: int  # nanoseconds since the Unix epoch
    replayed: bool
    messages: tuple[Message, ...]

    @property
    def control(self) -> str | None:
        """The type of its control message. Those travel alone."""
        first = self.messages[0]
        return first.kind if isinstance(first, Control) else None
