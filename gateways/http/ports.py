"""What the HTTP API may ask of the application, beyond what every gateway may."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple, Protocol

from exchange.commands import Adjust
from exchange.events import Alerted, OrderEvent
from exchange.market import Market
from exchange.orders import Order, Side
from gateways.ports import Venue, Wire
from router.events import RouteChanged
from router.state import Router


class Story(NamedTuple):
    steps: list[tuple[int, OrderEvent]]  # with the market time of each
    messages: list[Wire]  # the FIX messages that name the order


class Print(NamedTuple):
    number: int
    time: int
    day: str
    instrument: str
    market: str
    qty: int
    price: int
    kind: str
    trade: int
    busted: bool
    turn: int


class Problem(NamedTuple):
    time: int  # real time
    level: str
    text: str
    why: str
    session: str


class History(Protocol):
    """Committed history. Each listing is one page; a row's number asks for the page beyond it."""

    def story(self, order_id: str) -> Story: ...

    def named(self, client_id: str) -> list[str]:
        """The orders that a ClOrdID stands for, in any session."""

    def orders(self, before: int | None, limit: int, firm: str | None, open_only: bool) -> list[tuple[int, Order]]:
        """Newest first."""

    def prints(self, before: int | None, limit: int, instrument: str | None, market: str | None) -> list[Print]:
        """Newest first."""

    def sides(self, prints: Sequence[Print]) -> list[dict[Side, OrderEvent]]:
        """For each print, the members' fills that made it."""

    def routes(self, beyond: int | None, limit: int, newest_first: bool) -> list[RouteChanged]: ...

    def alerts(self, beyond: int | None, limit: int, newest_first: bool) -> list[tuple[int, int, Alerted]]:
        """Each with its number and its time."""

    def traffic(self, session: str, beyond: int | None, newest_first: bool) -> Iterator[tuple[int, list[Wire]]]:
        """A session's messages, a turn at a time with the turn's number."""

    def adjustment(self, exec_id: str, today: date, qty: int | None, price: int | None) -> Adjust:
        """The command that busts a trade (a quantity of 0) or corrects it. None leaves a value as it is."""


class Sandbox(Venue, Protocol):
    @property
    def history(self) -> History: ...

    @property
    def router(self) -> Router:
        """To read, never to change; so too the markets."""

    def markets(self) -> Iterator[Market]: ...

    def market(self, symbol: str) -> Market | None: ...

    def commit(self) -> None:
        """End the turn now, so that its effects are stored and sent."""

    def catch_up(self) -> None:
        """Run whatever has fallen due on the market's clock."""

    def advance(self, nanos: int) -> None: ...

    def end_day(self) -> None: ...

    def start_day(self) -> None: ...

    def reset(self) -> None: ...
