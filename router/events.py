"""What the router tells. Stored like the classes' events."""

from datetime import date
from enum import StrEnum

from exchange.commands import Route
from exchange.events import Event


class RouteStatus(StrEnum):
    SENT = "sent"
    FILLED = "filled"
    PARTLY_FILLED = "partly-filled"
    DECLINED = "declined"
    TIMED_OUT = "timed-out"
    FILLED_LATE = "filled-late"
    FORGOTTEN = "forgotten"


class RouteChanged(Event, frozen=True):
    """A routed order as it now stands. The broker's own covering orders have no order id."""

    number: int
    sent: int
    route: Route
    status: RouteStatus
    fills: tuple[tuple[int, int], ...] = ()  # as the away market gave them


class ReplyCut(Event, frozen=True):
    """A scripted answer asked for more than the routed order allowed."""

    market: str
    order_id: str
    detail: str


class BrokerReported(Event, frozen=True):
    """The routing broker at the close."""

    day: date
    positions: dict[str, int]
    pnl: int
