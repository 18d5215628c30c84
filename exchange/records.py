"""What a class remembers besides its orders. Recovery loads these and matches nothing again.

They are stored by field name: a new field needs a default.
"""

from datetime import date

from msgspec import Struct

from exchange.commands import DayRange, TwoSided
from exchange.events import Phase
from exchange.instruments import Listing
from exchange.orders import Order, Side

CLASSES, COUNTERS, BOOKS, MAKERS = "classes", "counters", "books", "makers"

# Records changed since the last commit, by table and key; None removes one.
Changes = dict[tuple[str, str], object]


class ClassRecord(Struct):
    listing: Listing
    day: date
    phase: Phase = Phase.CLOSED
    fault: str = ""
    added: list[str] = []  # series listed by request
    kept: list[str] = []  # series that left the listing while they had orders
    open_since: int = 0
    time_open: int = 0  # this quarter, up to `open_since`


class Counters(Struct, gc=False):
    """They outlive a reset and a delisting, so that no id is used twice."""

    orders: int = 0
    ranks: int = 0
    trades: int = 0


class AwayState(Struct):
    quote: TwoSided
    firm: bool = True


class TradeThrough(Struct):
    """A trade here at a worse price than an away market was quoting."""

    time: int
    market: str
    side: Side  # of the away quote
    quoted: int
    traded: int
    qty: int


class BookRecord(Struct, omit_defaults=True):
    away: dict[str, AwayState] = {}
    trade_throughs: list[TradeThrough] = []
    quoted_today: bool = False
    volume: int = 0
    prices: DayRange = DayRange()
    previous_close: int = 0
    open_interest: int = 0


class MakerRecord(Struct):
    """One market maker in one class. Times and volume are this quarter's."""

    hits: list[int] = []
    tripped: bool = False
    two_sided: int = 0  # series in which it now quotes both sides
    counted_to: int = 0  # the class's time open when the next two were last brought up to date
    time_quoted: int = 0
    series_time: int = 0
    volume: int = 0


class SavedClass(Struct):
    record: ClassRecord
    counters: Counters
    books: dict[str, BookRecord] = {}
    makers: dict[str, MakerRecord] = {}
    orders: list[Order] = []
