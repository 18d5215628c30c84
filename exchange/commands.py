"""What can be asked of a class. Commands are recorded, so that a day can be replayed.

They are stored field by field: add a field only at the end, with a default.
"""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from exchange.instruments import Listing
from exchange.orders import CUSTOMER, Amendment, Capacity, Order, Side, Terms
from exchange.reasons import Reason

EVERY_CLASS = "*"


class Command(Struct, frozen=True, gc=False, array_like=True, tag=True):
    """A message for one actor."""


class ClassCommand(Command, frozen=True):
    symbol: str


class CommandError(ValueError):
    """An operator's command cannot be carried out. It is raised before anything has changed."""


class NotFoundError(CommandError):
    """The command names something that does not exist."""


class Enter(ClassCommand, frozen=True):
    terms: Terms


class Reject(ClassCommand, frozen=True):
    """An order that a gateway refused. It still gets an id, a report and a story."""

    terms: Terms
    reason: Reason
    detail: str


class Amend(ClassCommand, frozen=True):
    """Cancel or replace. Classes forget ended orders, so the venue attaches `ended` from the store."""

    order_id: str
    amendment: Amendment
    refusal: Reason | None = None  # set when the gateway has already found the request unusable
    detail: str = ""
    ended: Order | None = None


class CancelOrders(ClassCommand, frozen=True):
    """Cancel, unasked or in bulk, every order that fits all the filters given."""

    reason: Reason
    session: str | None = None
    instrument: str | None = None  # a complex order fits if any leg does
    side: Side | None = None
    order_id: str | None = None
    quotes_too: bool = False


class TwoSided(Struct, frozen=True, gc=False, array_like=True):
    """A bid and an offer. A side of size zero is absent."""

    bid: int = 0
    bid_size: int = 0
    ask: int = 0
    ask_size: int = 0


class EnterQuote(ClassCommand, frozen=True):
    """Answered by QuoteAnswered, ahead of any fills."""

    client_id: str
    instrument: str
    quote: TwoSided
    firm: str
    session: str = ""
    echo: str = ""
    sponsor: str = ""


class CancelQuotes(ClassCommand, frozen=True):
    """Withdraw a firm's quotes in one instrument or, re-enabling it after a risk trip, in the class."""

    firm: str
    instrument: str | None = None


class ListClass(ClassCommand, frozen=True):
    listing: Listing
    day: date


class ListSeries(ClassCommand, frozen=True):
    instrument: str


class Delist(ClassCommand, frozen=True):
    """End every order in the class and remove it."""


class Reset(ClassCommand, frozen=True):
    """End every order, and forget quotes, trades, alerts and series listed by request."""


class StartDay(ClassCommand, frozen=True):
    day: date


class Open(ClassCommand, frozen=True):
    """The underlying opens or reopens."""


class Halt(ClassCommand, frozen=True):
    fault: str = ""  # the cause, when a bug in oxsim halts the class


class EndDay(ClassCommand, frozen=True):
    day: date
    next_day: date  # what expires before this day ends now


class Wake(ClassCommand, frozen=True):
    """The time that the class asked for has come."""


class Execution(Struct, frozen=True, gc=False, array_like=True):
    """One side of a past trade, as it stands after any corrections."""

    order: Order
    exec_id: str
    qty: int
    price: int
    market: str
    fee: int = 0
    leg: int | None = None


class DayRange(Struct, frozen=True, gc=False, array_like=True):
    open: int = 0
    high: int = 0
    low: int = 0
    last: int = 0


class PastPrint(Struct, frozen=True, gc=False, array_like=True):
    """One of today's prints that an adjustment takes back."""

    instrument: str
    qty: int
    price: int
    first: bool
    latest: bool
    prices: DayRange  # the day's, once it is adjusted


class Adjust(ClassCommand, frozen=True):
    """Correct a trade to this quantity and price; a quantity of zero busts it."""

    executions: tuple[Execution, ...]
    qty: int
    price: int
    trade: int  # its number in the class; 0 if it never printed here
    prints: tuple[PastPrint, ...] = ()


class CrossKind(StrEnum):
    REGULAR = "regular"
    CUSTOMER = "customer"
    FACILITATION = "facilitation"
    SOLICITATION = "solicitation"


class Role(StrEnum):
    MARKET_MAKER = "market-maker"
    MEMBER = "member"
    NON_MEMBER = "non-member"


class Response(Struct, frozen=True, gc=False, array_like=True):
    """A bid or offer from the crowd, opposite the agency order."""

    firm: str
    qty: int
    price: int
    role: Role = Role.MARKET_MAKER
    simultaneous: bool = False  # spoken at the same moment as the one before it


class Cross(ClassCommand, frozen=True):
    kind: CrossKind
    instrument: str
    side: Side
    qty: int
    price: int | None  # None for the midpoint of the OX BBO
    firm: str
    contra_firm: str
    crowd: tuple[Response, ...] = ()
    g_exemption: bool = False
    post: bool = False
    capacity: Capacity = CUSTOMER
    contra_capacity: Capacity | None = None  # Customer in a Customer cross, otherwise firm


class AwayQuote(ClassCommand, frozen=True):
    market: str
    instrument: str
    quote: TwoSided


class AwayTaken(ClassCommand, frozen=True):
    """The routing broker, covering, took size from an away quote."""

    market: str
    instrument: str
    side: Side  # the broker's
    qty: int


class AwayNotFirm(ClassCommand, frozen=True):
    market: str
    instrument: str


class AwayTrade(ClassCommand, frozen=True):
    market: str
    instrument: str
    qty: int
    price: int
    exempt: bool = False  # a complex trade, or the fill of an order that we sent: it trades through nobody here


class AwayFill(Struct, frozen=True, gc=False, array_like=True):
    qty: int
    price: int
    facilitated: bool = False


class Via(StrEnum):
    PA = "pa"
    PRINCIPAL = "principal"
    SATISFACTION = "satisfaction"
    BROKER = "broker"


class RouteReply(ClassCommand, frozen=True):
    """The whole answer to one routed order. What the fills leave of `qty` comes back."""

    order_id: str
    market: str
    qty: int
    fills: tuple[AwayFill, ...]
    via: Via
    timed_out: bool = False


class Route(Command, frozen=True):
    """The one message that a class sends: an order for the router to take to an away market."""

    order_id: str
    market: str
    via: Via
    account: str
    instrument: str
    side: Side
    qty: int
    price: int
    limit: int | None  # the member's own, which no fill may break
    lot: int
