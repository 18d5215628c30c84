"""What a member asks for (Terms) and what has become of it (Order).

Both are stored as they stand, field by field in this order: add a field only at the end, with a default.
Looking a member up on its enum is slow, so the few that every order meets have names of their own.
"""

from datetime import date
from enum import IntEnum, StrEnum

from msgspec import Struct, field

from exchange.reasons import Reason


class Side(IntEnum):
    """The values are signs, so that one comparison serves both sides: higher `price * side` bids harder."""

    BUY = 1
    SELL = -1

    @property
    def word(self) -> str:
        return "buy" if self > 0 else "sell"


BUY, SELL = Side.BUY, Side.SELL
OPPOSITE = {BUY: SELL, SELL: BUY}


class Kind(StrEnum):
    """Order types; kinds.py says how each behaves.

    Reserve is any displayed kind with a display size, and Price Improving is a price between ticks.
    """

    LIMIT = "limit"
    MARKET = "market"
    INSIDE_LIMIT = "inside-limit"
    NOW = "now"
    PNP = "pnp"
    PNP_BLIND = "pnp-blind"
    PNP_LIGHT = "pnp-light"
    LIQUIDITY_ADDING = "liquidity-adding"
    TRACKING = "tracking"
    STOP = "stop"
    STOP_LIMIT = "stop-limit"
    ALL_OR_NONE = "all-or-none"
    PRINCIPAL = "principal"
    SATISFACTION = "satisfaction"
    QUOTE = "quote"
    COMPLEX = "complex"


QUOTE = Kind.QUOTE


class TimeInForce(StrEnum):
    DAY = "day"
    GTC = "gtc"
    GTD = "gtd"
    IOC = "ioc"
    FOK = "fok"


IMMEDIATE = frozenset({TimeInForce.IOC, TimeInForce.FOK})


class Capacity(StrEnum):
    CUSTOMER = "customer"
    FIRM = "firm"
    BROKER_DEALER = "broker-dealer"
    MARKET_MAKER = "market-maker"
    AWAY_MARKET_MAKER = "away-market-maker"
    PROFESSIONAL = "professional"


CUSTOMER = Capacity.CUSTOMER


class SelfTrade(StrEnum):
    CANCEL_NEWEST = "newest"
    CANCEL_OLDEST = "oldest"
    CANCEL_BOTH = "both"


class Status(StrEnum):
    NEW = "new"
    PARTIALLY_FILLED = "partially-filled"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    REJECTED = "rejected"
    PENDING_CANCEL = "pending-cancel"
    PENDING_REPLACE = "pending-replace"


class Leg(Struct, frozen=True, gc=False, array_like=True):
    """A leg as its sender wrote it. Selling the complex order reverses every leg."""

    instrument: str
    side: Side
    ratio: int
    opens: bool | None = None
    reference: str = ""


class Terms(Struct, frozen=True, gc=False, array_like=True):
    client_id: str
    instrument: str  # for a complex order, the class's symbol
    side: Side
    qty: int
    price: int | None
    firm: str
    session: str = ""  # empty when the order did not come over FIX
    kind: Kind = Kind.LIMIT
    time_in_force: TimeInForce = TimeInForce.DAY
    capacity: Capacity = CUSTOMER
    echo: str = ""  # what the gateway wants back on every report; the rules never read it
    opens: bool | None = None
    display: int | None = None
    stop: int | None = None
    expire_day: date | None = None
    expire_time: int | None = None
    self_trade: SelfTrade | None = None
    destination: str = ""
    sponsor: str = ""
    g_exemption: bool = False
    legs: tuple[Leg, ...] = ()


class Queue(IntEnum):
    """Where size can wait. The first four trade in this order at one price (Rule 6.76A)."""

    DISPLAY = 0
    RESERVE = 1
    BLIND = 2
    ALL_OR_NONE = 3
    TRACKING = 4
    STOP = 5
    AUCTION = 6  # market orders, until the class opens
    ODD_LOT = 7


DISPLAY = Queue.DISPLAY


class Place(Struct, eq=False, gc=False, array_like=True):
    """Some of an order's size, waiting in one queue at one price. A lower rank is earlier."""

    queue: Queue
    price: int
    rank: int
    qty: int


class Amendment(Struct, frozen=True, gc=False, array_like=True):
    """A request to cancel an order or, with terms, to replace it."""

    client_id: str
    refers_to: str = ""  # the client id that the sender knows the order by; empty to skip that check
    terms: Terms | None = None


class Order(Struct, gc=False, array_like=True):
    """Every open contract is in exactly one state: `leaves == free + away + sum of places`."""

    id: str
    terms: Terms
    leaves: int
    free: int  # in hand: being matched, or held until an away market answers
    entered: int  # market time
    status: Status = Status.NEW
    filled: int = 0
    value: int = 0  # the sum of qty * price over its fills
    reports: int = 0
    places: list[Place] = field(default_factory=list)
    shown_since: int | None = None
    away: int = 0
    elected: bool = False
    pending: Amendment | None = None
    ending: Reason | None = None  # why it will be cancelled once nothing is away
    last_request: str = ""
    busted: int = 0
    leg_values: tuple[int, ...] = ()


def class_of_order(order_id: str) -> str:
    """An order's id is its class's symbol, a hyphen and a number."""
    return order_id.rpartition("-")[0]
