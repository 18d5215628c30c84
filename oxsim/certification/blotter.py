"""The reference client's book-keeping. It adds up fills itself, and never reads the venue's running totals.

Each kind of report has a method, so that a test can break exactly one.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from exchange.instruments import Series
from exchange.prices import parse_price
from oxsim.client.message import Field, Message

_WHOLE_SPREAD, _ONE_LEG = "3", "2"  # MultiLegReportingType (442)
_ENDINGS = ("4", "8", "C")  # cancelled, rejected, expired


@dataclass(eq=False)
class Ticket:
    """An order or a quote."""

    client_id: str
    fields: list[Field]  # as last accepted
    qty: int = 0
    taken_back: int = 0  # by busts and corrections; it does not reopen
    ended: bool = False


@dataclass
class Execution:
    ticket: Ticket
    instrument: str  # empty for a spread's units, which its legs' reports turn into positions
    leg: bool
    sign: int
    qty: int
    price: Decimal


class Blotter:
    def __init__(self) -> None:
        self.tickets: dict[str, Ticket] = {}  # by every id that each has been given
        self.requests: dict[str, list[Field]] = {}  # replaces that await their answers
        self.executions: list[Execution] = []
        self._by_exec_id: dict[str, Execution] = {}

    def position(self, instrument: str) -> int:
        return sum(each.sign * each.qty for each in self.executions if each.instrument == instrument)

    def filled(self, ticket: Ticket) -> int:
        return sum(each.qty for each in self._fills(ticket))

    def open(self, ticket: Ticket) -> int:
        return 0 if ticket.ended else max(ticket.qty - self.filled(ticket) - ticket.taken_back, 0)

    def working(self) -> int:
        return sum(map(self.open, set(self.tickets.values())))

    def average(self, ticket: Ticket) -> Decimal:
        value = sum((each.qty * each.price for each in self._fills(ticket)), Decimal(0))
        return (value / (self.filled(ticket) or 1)).quantize(Decimal("0.01"), "ROUND_HALF_UP")

    def take(self, report: Message) -> None:
        if (ticket := self.tickets.get(report.get(11))) is None or self.is_repeat(report):
            return
        step, transaction = report.get(150), report.get(20, "0")
        if report.type == "9":
            self.on_refused(ticket, report)
        elif transaction == "3" or step == "I":
            self.on_status(ticket, report)
        elif transaction == "1" or step == "H":
            self.on_bust(ticket, report)
        elif transaction == "2" or step == "G":
            self.on_correction(ticket, report)
        elif step in ("1", "2", "F"):
            self.on_fill(ticket, report)
        elif step == "5":
            self.on_replaced(ticket, report)
        elif step in ("6", "E"):
            self.on_pending(ticket, report)
        elif step in _ENDINGS:
            self.on_ended(ticket, report)

    def is_repeat(self, report: Message) -> bool:
        return report.get(17) in self._by_exec_id

    def on_fill(self, ticket: Ticket, report: Message) -> None:
        instrument = "" if report.get(442) == _WHOLE_SPREAD else _instrument(report)
        sign, leg = 1 if report[54] == "1" else -1, report.get(442) == _ONE_LEG
        self.executions.append(Execution(ticket, instrument, leg, sign, int(report[32]), Decimal(report[31])))
        self._by_exec_id[report[17]] = self.executions[-1]

    def on_bust(self, ticket: Ticket, report: Message) -> None:
        self._restate(report, 0)

    def on_correction(self, ticket: Ticket, report: Message) -> None:
        self._restate(report, int(report[32]))

    def on_replaced(self, ticket: Ticket, report: Message) -> None:
        ticket.client_id, ticket.qty = report[11], int(report[38])
        ticket.fields = self.requests.pop(report[11], ticket.fields)

    def on_ended(self, ticket: Ticket, report: Message) -> None:
        ticket.ended = True

    def on_refused(self, ticket: Ticket, report: Message) -> None:
        """The order stays as it was, under its old id."""
        self.requests.pop(report[11], None)

    def on_pending(self, ticket: Ticket, report: Message) -> None:
        """Nothing has changed yet, and the order can still fill."""

    def on_status(self, ticket: Ticket, report: Message) -> None:
        """It repeats what is known, though in FIX 4.2 its ExecType looks like a fill's."""

    def _restate(self, report: Message, qty: int) -> None:
        if execution := self._by_exec_id.get(report[19]):
            if not execution.leg:
                execution.ticket.taken_back += execution.qty - qty
            execution.qty, execution.price = qty, Decimal(report[31])
            self._by_exec_id[report[17]] = execution

    def _fills(self, ticket: Ticket) -> list[Execution]:
        return [each for each in self.executions if each.ticket is ticket and not each.leg]


def _instrument(report: Message) -> str:
    if 202 not in report:
        return report[55]
    expiration = date.fromisoformat(report.get(541) or report[200] + report[205])
    return Series(report[55], expiration, report[201] == "1", parse_price(report[202])).name
