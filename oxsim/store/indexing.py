"""Committed turns on their way into the state and look-up tables.

A turn is boiled down to rows as soon as it is committed, so that its events and messages are freed
while they are still in the processor's cache. The rows are then written a batch at a time.
"""

import sqlite3
from collections.abc import Iterable
from functools import reduce
from itertools import groupby
from operator import attrgetter, iadd
from typing import Any

from exchange.commands import Reset, StartDay
from exchange.events import Alerted, Event, PrintCancelled, Printed
from exchange.instruments import HOUSE
from exchange.orders import QUOTE, Order
from gateways.ports import Way
from oxsim.store.turns import Claim, Turn, encode
from router.events import RouteChanged

NUMBERED = frozenset({Way.SENT, Way.HELD})
_INDEXED_EVENTS: frozenset[type] = frozenset({Printed, PrintCancelled, Alerted, RouteChanged})
_NUMBERING = attrgetter("session", "epoch")
_ROWS_AT_ONCE = 50

Row = tuple[Any, ...]
# Id, whether it is open, firm, last turn, all its turns, and the record, or None for an order not worth keeping.
# sqlite3 looks for an adapter for every bool and bytes, but not for an int or a bytearray.
OrderRow = tuple[str, int, str, int, str, bytearray | None]


class Batch:
    def __init__(self) -> None:
        self.last_turn = 0
        self.weight = 0  # turns, inputs and messages
        self.orders: dict[str, OrderRow] = {}
        self.claims: dict[tuple[str, str], Claim] = {}  # by client id and session
        self.forgets_claims = False
        self._records: dict[tuple[str, str], bytes | None] = {}
        self._traffic: list[Row] = []
        self._statements: list[tuple[str, list[Row]]] = []  # whose order matters

    def add(self, turn: Turn) -> None:
        number, outcome, orders = turn.id, turn.outcome, self.orders
        self.last_turn = number
        self.weight += 1 + len(turn.steps) + len(turn.wires)
        mark = f"{number} "
        for order, encoded in zip(turn.orders, outcome.orders, strict=True):
            firm, earlier = order.terms.firm, orders.get(order.id)
            record = None if firm == HOUSE and _is_noise(order) else bytearray(encoded)
            marks = earlier[4] + mark if earlier else mark
            orders[order.id] = order.id, 1 if order.leaves else 0, firm, number, marks, record
        for key, changed in outcome.records.items():
            self._records[key] = None if changed is None else encode(changed)
        for claim in outcome.claims:
            self.claims[claim[:2]] = claim
        self._add_traffic(turn)
        self._add_steps(turn)

    def write(self, database: sqlite3.Connection) -> None:
        """The caller holds the transaction."""
        orders, records = self.orders.values(), self._records.items()
        _insert_many(
            database,
            "INSERT INTO orders VALUES {} ON CONFLICT (id) DO UPDATE SET open = excluded.open,"
            " last_turn = excluded.last_turn, turns = turns || excluded.turns, record = excluded.record",
            [row for row in orders if row[-1]],
        )
        database.executemany("DELETE FROM orders WHERE id = ?", [row[:1] for row in orders if not row[-1]])
        database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?, ?)", [(*k, r) for k, r in records if r])
        database.executemany("DELETE FROM records WHERE name = ? AND key = ?", [k for k, r in records if not r])
        if self.forgets_claims:
            database.execute("DELETE FROM claims")
        _insert_many(database, "INSERT OR REPLACE INTO claims VALUES {}", list(self.claims.values()))
        database.executemany("INSERT INTO traffic VALUES (?, ?, ?, ?)", self._traffic)
        for statement, rows in self._statements:
            if statement.startswith("INSERT"):
                _insert_many(database, statement, rows)
            else:
                database.executemany(statement, rows)
        database.execute("UPDATE indexed SET turn = ?", (self.last_turn,))

    def _add_traffic(self, turn: Turn) -> None:
        last_sent: dict[tuple[str, int], int] = {}
        for numbering, wires in groupby(reversed(turn.wires), _NUMBERING):
            if not last_sent.setdefault(numbering, 0):
                for wire in wires:
                    if wire.way in NUMBERED:
                        last_sent[numbering] = wire.number
                        break
        for (session, epoch), last in last_sent.items():
            self._traffic.append((session, turn.id, epoch, last))

    def _add_steps(self, turn: Turn) -> None:
        day = turn.outcome.day.isoformat()
        for step in turn.steps:
            for event in step.events:
                if type(event) in _INDEXED_EVENTS:
                    self._run(*_statement(event, turn.id, step.time, day))
            if type(step.command) is StartDay:
                day = step.command.day.isoformat()
            elif type(step.command) is Reset:
                self.claims, self.forgets_claims = {}, True
                for table in ("prints", "routes", "alerts"):
                    self._run(f"DELETE FROM {table}", ())

    def _run(self, statement: str, row: Row) -> None:
        for queued, rows in reversed(self._statements):
            if queued is statement:
                rows.append(row)
                return
            if not (queued.startswith("INSERT") and statement.startswith("INSERT")):
                break  # Only inserts into different tables may pass each other.
        self._statements.append((statement, [row]))


def _is_noise(order: Order) -> bool:
    """The house replaces its quotes without end, and one that never traded interests nobody."""
    return not order.leaves and not order.filled and order.terms.kind is QUOTE


def _insert_many(database: sqlite3.Connection, statement: str, rows: list[Row]) -> None:
    """Many rows to a statement, which saves SQLite opening each index again for every row."""
    if rows:
        one, whole = f"({', '.join('?' * len(rows[0]))})", len(rows) - len(rows) % _ROWS_AT_ONCE
        groups: Iterable[list[Any]] = (
            reduce(iadd, rows[at : at + _ROWS_AT_ONCE], []) for at in range(0, whole, _ROWS_AT_ONCE)
        )
        database.executemany(statement.format(", ".join([one] * _ROWS_AT_ONCE)), groups)
        database.executemany(statement.format(one), rows[whole:])


def _statement(e: Event, turn: int, time: int, day: str) -> tuple[str, Row]:
    if type(e) is Printed:
        row = turn, time, day, e.instrument, e.market, e.qty, e.price, str(e.kind), e.trade, 0
        return "INSERT INTO prints VALUES {}", row
    if type(e) is PrintCancelled:
        return "UPDATE prints SET busted = 1 WHERE instrument = ? AND trade = ?", (e.instrument, e.trade)
    if type(e) is RouteChanged:
        return "INSERT OR REPLACE INTO routes VALUES {}", (e.number, turn, encode(e))
    return "INSERT INTO alerts VALUES {}", (turn, time, encode(e))
