"""What the client knows of an order or a quote, all of it from the venue's reports."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from oxsim.client.errors import NoAnswerError
from oxsim.client.message import Message

REFUSALS = ("3", "j", "9")


class Status(StrEnum):
    """OrdStatus (39)."""

    NEW = "0"
    PARTIALLY_FILLED = "1"
    FILLED = "2"
    DONE_FOR_DAY = "3"
    CANCELLED = "4"
    REPLACED = "5"
    PENDING_CANCEL = "6"
    REJECTED = "8"
    SUSPENDED = "9"
    PENDING_NEW = "A"
    EXPIRED = "C"
    PENDING_REPLACE = "E"


@dataclass(frozen=True)
class Fill:
    qty: int
    price: Decimal
    market: str = field(default="", compare=False)
    exec_id: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"{self.qty}@{self.price}"


def action(report: Message) -> str:
    """A report's ExecType as FIX 4.4 has it: F for a fill, H for a bust, G for a correction and I for a status."""
    if report.type != "8":
        return ""
    in_42 = {"1": "H", "2": "G", "3": "I"}.get(report.get(20))
    return in_42 or ("F" if report.get(150) in ("1", "2") else report.get(150))


class Order:
    def __init__(self, instrument: str, request: Message) -> None:
        self.instrument = instrument
        self.requests = [request]  # the order, then each replace that was not refused
        self.reports: list[Message] = []  # execution reports, and refusals of any kind

    def __repr__(self) -> str:
        return f"<Order {self.client_id} in {self.instrument}: {self.reports[-1] if self.reports else 'unanswered'}>"

    def take(self, report: Message) -> None:
        self.reports.append(report)
        if report.type in REFUSALS:
            self.requests[1:] = [request for request in self.requests[1:] if not _refuses(report, request)]

    @property
    def client_id(self) -> str:
        """Its latest ClOrdID."""
        return self.requests[-1][11]

    @property
    def last(self) -> Message:
        if not self.reports:
            raise NoAnswerError(f"no report has been read for the order {self.client_id}")
        return self.reports[-1]

    @property
    def why(self) -> str:
        """The text of its latest report."""
        return self.last.text

    @property
    def order_id(self) -> str:
        return self._latest(37, "")

    @property
    def status(self) -> Status:
        return Status(self._latest(39, Status.REJECTED if self.reports else Status.PENDING_NEW))

    @property
    def filled(self) -> int:
        return int(Decimal(self._latest(14, "0")))

    @property
    def leaves(self) -> int:
        return int(Decimal(self._latest(151, "0")))

    @property
    def fills(self) -> list[Fill]:
        """The fills that stand, after busts and corrections. A spread's are at its net price."""
        return _standing([report for report in self.reports if report.get(442) != "2"])

    @property
    def leg_fills(self) -> list[Fill]:
        return _standing([report for report in self.reports if report.get(442) == "2"])

    def _latest(self, tag: int, default: str) -> str:
        own = (report for report in reversed(self.reports) if report.type == "8" and report.get(442) != "2")
        return next((report[tag] for report in own if tag in report), default)


class Quoting:
    """A quote, a mass quote or a quote cancel, with its acknowledgements and its fills."""

    def __init__(self, quote_id: str) -> None:
        self.quote_id = quote_id
        self.reports: list[Message] = []

    def take(self, report: Message) -> None:
        self.reports.append(report)

    @property
    def rejected(self) -> bool:
        return any(report.type in REFUSALS or report.get(297) == "5" for report in self.reports)

    @property
    def why(self) -> str:
        return next((report.text for report in reversed(self.reports) if report.text), "")

    @property
    def fills(self) -> list[Fill]:
        return _standing(self.reports)


def _refuses(refusal: Message, request: Message) -> bool:
    return refusal.get(11) == request[11] if refusal.type == "9" else refusal.get(45) == request[34]


def _standing(reports: list[Message]) -> list[Fill]:
    fills: list[Fill] = []
    aliases: dict[str, str] = {}  # a later report may name a corrected fill by the correction's ExecID
    for report in reports:
        done = action(report)
        if done == "F":
            fills.append(_fill(report, report[17]))
        elif done in ("G", "H"):
            original = aliases[report[17]] = aliases.get(report[19], report[19])
            fills = [fill for fill in fills if done == "G" or fill.exec_id != original]
            fills = [_fill(report, original) if fill.exec_id == original else fill for fill in fills]
    return fills


def _fill(report: Message, exec_id: str) -> Fill:
    return Fill(int(Decimal(report[32])), Decimal(report[31]), report.get(30), exec_id)
