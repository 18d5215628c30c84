"""The whole configuration, and the checks that span its tables."""

from collections.abc import Iterable
from itertools import combinations
from pathlib import Path
from string import ascii_uppercase
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from exchange.prices import DOLLAR, PENNY
from gateways.addresses import Address
from gateways.fix.settings import FixSettings, Name, SessionSettings
from gateways.http.settings import HttpSettings
from gateways.opra.settings import FeedSettings
from oxsim.settings.lines import Key, spell
from oxsim.settings.market import AwaySettings, ClassSettings, Table
from oxsim.settings.values import Moment, Price

MOST_CLASSES = 5_000
MOST_SESSIONS = 10_000
MOST_SERIES = 1_000_000
# The key that names an entry of each list of tables.
IDENTITIES = {"sessions": "comp_id", "classes": "symbol", "away": "mic"}

_AWAY_LETTERS = [letter for letter in ascii_uppercase if letter not in "NO"]
_EVERY_HOST = ("0.0.0.0", "::")


class ConflictError(ValueError):
    """A key whose value is wrong in view of another."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(message)
        self.key = key


class VenueSettings(Table):
    """The venue's name, clock and trading hours."""

    comp_id: Name = Field(default="OX", description="The venue's CompID, which clients send as TargetCompID (56)")
    seed: int = Field(default=7, ge=0, lt=2**63, description="Seeds everything random")
    clock: Literal["wall", "manual"] = Field(
        default="wall", description="`wall`, or `manual`: stands still until advanced"
    )
    start: Moment | None = Field(
        default=None, description="Where a manual clock starts; without an offset, New York time"
    )
    schedule: Literal["always-open", "manual", "regular"] = Field(
        default="always-open",
        description="`always-open`; `manual`: pre-open until opened by request; `regular`: NYSE hours and holidays",
    )


class StoreSettings(Table):
    """The data folder."""

    sync: bool = Field(default=False, description="Sync each commit to the disk, so that a power cut loses nothing")
    retention_days: int = Field(default=7, ge=1, le=36_500, description="History older than this is pruned")
    max_megabytes: int = Field(default=2048, ge=1, le=2**30, description="Past this size, the oldest history is pruned")


class LimitSettings(Table):
    """The largest order."""

    order_qty: int = Field(
        default=999_999, ge=1, le=999_999_999, description="The most contracts or shares in one order"
    )
    order_price: Price = Field(default=100_000 * DOLLAR, description="An order's price must be below this")

    @field_validator("order_price")
    @classmethod
    def _fits_the_feed(cls, price: int) -> int:
        if not PENNY < price <= 1_000_000 * DOLLAR:
            raise ValueError("must be above 0.01 and at most 1000000")
        return price


class CertificationSettings(Table):
    """Certification."""

    plans: Path | None = Field(default=None, description="A folder of your own plans, offered beside the shipped ones")


class LogSettings(Table):
    """The venue's log."""

    level: Literal["debug", "info", "warning", "error"] = Field(
        default="info", description="`debug`, `info`, `warning` or `error`"
    )
    format: Literal["auto", "text", "json"] = Field(
        default="auto", description="`text`, `json`, or `auto`: text on a terminal and JSON otherwise"
    )


class Settings(Table):
    """A venue's configuration."""

    venue: VenueSettings = Field(default=VenueSettings(), description="The venue's name, clock and trading hours")
    fix: FixSettings = Field(default=FixSettings(), description="The FIX port and its limits")
    http: HttpSettings = Field(default=HttpSettings(), description="The HTTP API and the console")
    feed: FeedSettings = Field(default=FeedSettings(), description="The OPRA-format feed")
    store: StoreSettings = Field(default=StoreSettings(), description="The data folder")
    limits: LimitSettings = Field(default=LimitSettings(), description="The largest order")
    certification: CertificationSettings = Field(default=CertificationSettings(), description="Certification")
    log: LogSettings = Field(default=LogSettings(), description="The venue's log")
    sessions: tuple[SessionSettings, ...] = Field(default=(), max_length=MOST_SESSIONS, description="FIX sessions")
    classes: tuple[ClassSettings, ...] = Field(default=(), max_length=MOST_CLASSES, description="What is traded")
    away: tuple[AwaySettings, ...] = Field(
        default=(), max_length=len(_AWAY_LETTERS), description="Simulated away markets"
    )

    @field_validator("away")
    @classmethod
    def _give_out_letters(cls, markets: tuple[AwaySettings, ...]) -> tuple[AwaySettings, ...]:
        """A market without a letter gets a free one, from its own code if it can: XCBO is C."""
        free = [letter for letter in _AWAY_LETTERS if all(letter != market.participant for market in markets)]
        lettered = []
        for market in markets:
            if not market.participant:
                letter = next(letter for letter in (*market.mic.removeprefix("X"), *free) if letter in free)
                free.remove(letter)
                market = market.model_copy(update={"participant": letter})
            lettered.append(market)
        return tuple(lettered)

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        _check_unique("sessions", "comp_id", (session.comp_id for session in self.sessions))
        _check_unique("classes", "symbol", (listed.symbol for listed in self.classes))
        _check_unique("away", "mic", (market.mic for market in self.away))
        _check_unique("away", "participant", (market.participant for market in self.away))
        self._check_series_count()
        self._check_sponsors()
        self._check_listeners()
        return self

    def _check_series_count(self) -> None:
        total = 0
        for index, listed in enumerate(self.classes):
            total += listed.series_count
            if total > MOST_SERIES:
                message = f"this class brings the series to {total:,}, above the limit of {MOST_SERIES:,}"
                raise ConflictError(("classes", index, "strikes"), message)

    def _check_sponsors(self) -> None:
        firms = {firm for session in self.sessions for firm in (session.firm, *session.drop_copy)}
        sponsored = {session.firm for session in self.sessions if session.sponsor}
        for index, session in enumerate(self.sessions):
            key = ("sessions", index, "sponsor")
            if session.sponsor and session.sponsor not in firms:
                raise ConflictError(key, f"{session.sponsor} is not the firm of any session or drop copy")
            if session.sponsor in sponsored:
                raise ConflictError(key, f"{session.sponsor} is itself sponsored, so it cannot sponsor")

    def _check_listeners(self) -> None:
        listeners: list[tuple[Key, Address]] = [
            (("fix", "listen"), self.fix.listen),
            (("http", "listen"), self.http.listen),
        ]
        if self.feed.tcp:
            listeners.append((("feed", "tcp"), self.feed.tcp))
        if self.feed.retransmission:
            listeners.append((("feed", "retransmission", "listen"), self.feed.retransmission.listen))
        for (first_key, first), (key, second) in combinations(listeners, 2):
            hosts = {address.host.lower().replace("localhost", "127.0.0.1") for address in (first, second)}
            if first.port == second.port != 0 and (len(hosts) == 1 or hosts.intersection(_EVERY_HOST)):
                raise ConflictError(key, f"{second} is also where the venue listens for {spell(first_key)}")


def _check_unique(table: str, name: str, values: Iterable[str]) -> None:
    seen: dict[str, int] = {}
    for index, value in enumerate(values):
        if seen.setdefault(value, index) != index:
            raise ConflictError((table, index, name), f"{value} is already the {name} of {table}[{seen[value] + 1}]")
