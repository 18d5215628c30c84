"""What can be asked of the router, besides the Route that a class sends it. Stored like the classes' commands."""

from msgspec import Struct

from exchange.commands import Command, TwoSided

ROUTER = "router"


class AwayMarket(Struct, frozen=True):
    mic: str
    latency: int = 0  # market time from an order to its answer
    partial_chance: float = 0.0
    fade_chance: float = 0.0
    silent_chance: float = 0.0
    odd_lot_chance: float = 0.0
    sub_penny_chance: float = 0.0
    private_to: str = ""  # a certification's class; the market goes when that is delisted


class Script(Struct, frozen=True):
    """An answer written in advance. What the fills leave is cancelled."""

    fills: tuple[tuple[int, int | None], ...] = ()  # quantity and price; no price means the routed one
    silent: bool = False
    delay: int | None = None  # in place of the market's latency
    instrument: str = ""  # if set, orders in other instruments leave it waiting
    held: bool = False  # the answer comes when it is released, and never times out


class RouterCommand(Command, frozen=True):
    pass


class SetMarkets(RouterCommand, frozen=True):
    """The configured markets. Private ones are left as they are."""

    markets: tuple[AwayMarket, ...]
    seed: int


class AddMarket(RouterCommand, frozen=True):
    market: AwayMarket


class SetAwayQuote(RouterCommand, frozen=True):
    market: str
    instrument: str
    quote: TwoSided


class ScriptReply(RouterCommand, frozen=True):
    market: str
    script: Script


class ClearReplies(RouterCommand, frozen=True):
    market: str


class ReleaseReplies(RouterCommand, frozen=True):
    """The market gives every answer that a script has held."""

    market: str


class PrintAwayTrade(RouterCommand, frozen=True):
    market: str
    instrument: str
    qty: int
    price: int
    complex: bool = False


class Cover(RouterCommand, frozen=True):
    """The router's note to itself. It queues behind members' orders, so that the broker does not overtake them."""

    instrument: str


class Liquidate(RouterCommand, frozen=True):
    """The broker's staff close a position by hand, off the simulated markets."""

    instrument: str
    price: int
    qty: int | None = None  # all of it
