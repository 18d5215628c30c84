"""What the router remembers. Stored by field name: a new field needs a default."""

from msgspec import Struct

from exchange.commands import Route
from exchange.records import AwayState
from router.commands import AwayMarket, Script
from router.events import BrokerReported

SETUP, QUOTES, FLIGHTS, BROKER = "router", "away-quotes", "flights", "broker"
ONLY = ""  # the key in a table of one record


class Setup(Struct):
    markets: dict[str, AwayMarket] = {}
    seed: int = 0
    routes: int = 0
    scripts: dict[str, list[Script]] = {}


class Flight(Struct):
    """An order at an away market. Its answer is decided as it is sent, and told when the latency has passed."""

    number: int
    route: Route
    sent: int
    fills: list[tuple[int, int]]
    declined: bool
    answers_at: int  # NEVER if the market stays silent
    timed_out: bool = False
    held: bool = False


class Account(Struct):
    """The routing broker's own. `cash` plus what its open lots cost is always `pnl`."""

    lots: dict[str, list[tuple[int, int]]] = {}  # signed quantity and price, oldest first
    cash: int = 0
    pnl: int = 0  # realized
    reports: list[BrokerReported] = []


class SavedRouter(Struct):
    setup: Setup
    account: Account
    quotes: dict[str, AwayState] = {}  # by "instrument/market"
    flights: dict[str, Flight] = {}
