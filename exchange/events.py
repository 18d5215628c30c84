"""What happened. FIX reports, the feed, the store and the console all derive from these.

An event's time is that of the command that caused it. Events are stored field by field: add a
field only at the end, with a default.
"""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from exchange.commands import DayRange, TwoSided
from exchange.orders import Amendment, Side, Status, Terms
from exchange.reasons import Reason


class Event(Struct, frozen=True, gc=False, array_like=True, tag=True):
    pass


class OrderEvent(Event, frozen=True):
    """A step in an order's story, with the order as that step left it."""

    order_id: str
    exec_id: str  # "<order id>.<n>"; empty on steps that are not reported as executions
    terms: Terms
    status: Status
    filled: int
    value: int
    leaves: int
    reason: Reason
    detail: str
    best_bid: int | None  # the NBBO as last published
    best_ask: int | None


class Accepted(OrderEvent, frozen=True):
    """Also for each side of a quote, which FIX acknowledges by QuoteAnswered instead."""


class Rejected(OrderEvent, frozen=True):
    pass


class Liquidity(StrEnum):
    ADDED = "A"
    REMOVED = "R"
    ROUTED = "X"
    OPENING = "O"
    FLOOR = "F"


class Filled(OrderEvent, frozen=True):
    """For a complex order, whole units at the net price; its LegFilled events follow."""

    qty: int
    price: int
    liquidity: Liquidity
    market: str
    trade: int  # the trade's number in the class, shared by both sides; 0 for a routed fill
    fee: int = 0  # for the whole fill; a credit is negative


class LegFilled(OrderEvent, frozen=True):
    """`filled`, `value` and `leaves` count this leg's contracts; `status` is the whole order's."""

    leg: int  # an index into terms.legs
    side: Side  # as traded, so reversed when the order sells
    qty: int
    price: int
    liquidity: Liquidity
    trade: int
    fee: int = 0


class Cancelled(OrderEvent, frozen=True):
    """The status says whether it was cancelled or expired."""

    qty: int
    request: str = ""  # the cancel request's client id, if one asked for this


class Replaced(OrderEvent, frozen=True):
    previous: str  # the client id that it had before


class Pending(OrderEvent, frozen=True):
    amendment: Amendment


class AmendmentRefused(OrderEvent, frozen=True):
    amendment: Amendment


class Adjusted(OrderEvent, frozen=True):
    """A fill was busted or corrected, as the reason says. A bust repeats the fill's quantity and price."""

    adjusts: str  # the exec id of the fill, or of its latest correction
    qty: int
    price: int
    market: str
    trade: int
    fee: int = 0
    leg: int | None = None  # set as in LegFilled when one leg's fill is meant


class Rested(OrderEvent, frozen=True):
    qty: int
    price: int
    size_ahead: int = 0
    orders_ahead: int = 0
    behind: str = ""  # the order just ahead of it


class Noted(OrderEvent, frozen=True):
    """A step that only the story tells: elected, routed, returned, held."""


class QuoteAnswered(Event, frozen=True):
    session: str
    client_id: str
    instrument: str
    refusal: Reason | None = None
    detail: str = ""


class RiskTripped(Event, frozen=True):
    symbol: str
    firm: str
    detail: str


class Alerted(Event, frozen=True):
    firm: str
    instrument: str
    reason: Reason
    detail: str
    order_ids: tuple[str, str]


class Condition(StrEnum):
    FIRM = "firm"
    NOT_FIRM = "not-firm"
    ROTATION = "rotation"
    HALTED = "halted"


class Quoted(Event, frozen=True):
    """A market's displayed quote changed: ours, or an away market's. Stocks have these too."""

    instrument: str
    market: str
    quote: TwoSided
    condition: Condition = Condition.FIRM


class TradeKind(StrEnum):
    ELECTRONIC = "electronic"
    OPENING = "opening"
    REOPENING = "reopening"
    FLOOR = "floor"
    COMPLEX = "complex"
    COMPLEX_AGAINST_LEGS = "complex-against-legs"
    ODD_LOT = "odd-lot"
    CORRECTION = "correction"


class Printed(Event, frozen=True):
    """A trade, here or away. The legs of one complex trade share a number."""

    instrument: str
    market: str
    qty: int
    price: int
    kind: TradeKind = TradeKind.ELECTRONIC
    trade: int = 0


class PrintCancelled(Event, frozen=True):
    """One of today's prints was busted, or is about to be printed again corrected."""

    instrument: str
    qty: int
    price: int
    trade: int
    first: bool
    latest: bool


class Phase(StrEnum):
    PRE_OPEN = "pre-open"
    OPEN = "open"
    HALTED = "halted"
    CLOSED = "closed"


class PhaseChanged(Event, frozen=True):
    symbol: str
    phase: Phase
    detail: str = ""


class DayStarted(Event, frozen=True):
    """Once for the venue, ahead of every class's events for the new day."""

    day: date


class DayEnded(Event, frozen=True):
    """Once for the venue, after every class's events for the close."""

    day: date


class OpenInterest(Event, frozen=True):
    instrument: str
    contracts: int


class Summarized(Event, frozen=True):
    """A series' day, sent at the close if it was quoted or traded."""

    instrument: str
    volume: int
    open_interest: int
    prices: DayRange
    net_change: int
    underlying: int
    bid: int
    ask: int


class CrossFill(Struct, frozen=True, gc=False, array_like=True):
    against: str  # "book", "crowd" or "cross"
    firm: str
    qty: int
    price: int
    reason: Reason


class CrossEnded(Event, frozen=True):
    order_id: str
    contra_order_id: str
    price: int | None
    fills: tuple[CrossFill, ...]  # the agency order's
    contra_fills: tuple[CrossFill, ...]  # the other order's, with the book
    reason: Reason
    detail: str
