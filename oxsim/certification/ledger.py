"""What the venue's execution reports have told the client, and so what the client should believe."""

from dataclasses import dataclass

from exchange.instruments import class_of
from exchange.orders import Terms, class_of_order
from exchange.prices import PENNY, parse_price
from gateways.fix.trading.symbols import read_instrument
from oxsim.certification.transcript import Seen

_WHOLE_SPREAD, _ONE_LEG = "3", "2"  # MultiLegReportingType (442)


@dataclass
class Told:
    """An order, as its latest report left it."""

    order_id: str
    first_id: str
    client_id: str
    qty: int = 0
    filled: int = 0
    leaves: int = 0
    average: str = "0"

    @property
    def average_price(self) -> int:
        """To the nearest penny, so that an order can carry it."""
        whole, _, fraction = self.average.partition(".")
        return (parse_price(f"{whole}.{fraction[:4] or 0}") + PENNY // 2) // PENNY * PENNY


@dataclass
class Entered:
    """An order that a step asked for."""

    label: str | None
    terms: Terms
    told: Told


class Ledger:
    def __init__(self, symbol: str) -> None:
        self._symbol = symbol
        self.orders: dict[str, Told] = {}
        self.fills: list[str] = []  # ExecIDs
        self._holdings: dict[tuple[str, str], int] = {}  # signed, by order and instrument

    def position(self, instrument: str) -> int:
        return sum(qty for (_, held), qty in self._holdings.items() if held == instrument)

    def note(self, report: Seen) -> None:
        values, order_id = report.values, report.values[37]
        if class_of(values[55]) != self._symbol and class_of_order(order_id) != self._symbol:
            return
        traded = report.whole(32) > 0
        if traded and values.get(442) != _WHOLE_SPREAD:
            sign = 1 if values[54] == "1" else -1
            self._holdings[order_id, read_instrument(values)] = sign * report.whole(14)
        if values.get(442) == _ONE_LEG:
            return
        client_id = values.get(11, "")
        order = self.orders.setdefault(order_id, Told(order_id, client_id, client_id))
        order.qty, order.filled, order.leaves = report.whole(38), report.whole(14), report.whole(151)
        order.average = values[6]
        if values[150] == "5":
            order.client_id = client_id
        if traded and 19 not in values:
            self.fills.append(values[17])
