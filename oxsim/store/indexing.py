"""Committed turns on their way into the state and look-up tables.

A turn is boiled down to rows as soon as it is committed, so that its events and messages are freed
while they are still in the processor's cache. The rows are then written a batch at a time.
"""

import sqlite3
from datetime import date
from itertools import chain
from typing import Any

from exchange.commands import Reset, StartDay
from exchange.events import Alerted, Event, PrintCancelled, Printed
from gateways.ports import Way
from oxsim.store.turns import StoredOrder, Turn, encode
from router.events import RouteChanged

NUMBERED = frozenset({Way.SENT, Way.HELD})
_INDEXED_EVENTS: frozenset[type] = frozenset({Printed, PrintCancelled, Alerted, RouteChanged})
_ROWS_AT_ONCE = 50
_ADD_PRINT = "INSERT INTO prints VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0)"

Row = tuple[Any, ...]


class Batch:
    def __init__(self) -> None:
        self.last_turn = 0
        self.weight = 0  # turns, inputs and messages
        self.orders: dict[str, tuple[StoredOrder, int, str]] = {}  # with its last turn, and all its turns
        self.claims: dict[tuple[str, str], tuple[str, date, int]] = {}  # by client id and session
        self.forgets_claims = False
        self._records: dict[tuple[str, str], bytes | None] = {}
        self._traffic: list[Row] = []
        self._statements: list[tuple[str, list[Row]]] = []  # whose order matters

    def add(self, turn: Turn) -> None:
        number, outcome, orders = turn.id, turn.outcome, self.orders
        self.last_turn = number
        self.weight += 1 + len(turn.steps) + len(turn.wires)
        mark = f"{number} "
        for order in outcome.orders:
            earlier = orders.get(order.id)
            orders[order.id] = order, number, earlier[2] + mark if earlier else mark
        for table, key, record in outcome.records:
            self._records[table, key] = record
        for claim in outcome.claims:
            self.claims[claim.client_id, claim.session] = claim.order_id, claim.day, number
        self._add_traffic(turn)
        self._add_steps(turn)

    def write(self, database: sqlite3.Connection) -> None:
        """The caller holds the transaction."""
        orders, records = self.orders.values(), self._records.items()
        _insert_many(
            database,
            "INSERT INTO orders VALUES {} ON CONFLICT (id) DO UPDATE SET open = excluded.open,"
            " last_turn = excluded.last_turn, turns = turns || excluded.turns, record = excluded.record",
            # sqlite3 looks for an adapter for every bool and bytes, but not for an int or a bytearray.
            [(o.id, int(o.open), o.firm, last, marks, bytearray(o.record)) for o, last, marks in orders if o.record],
        )
        database.executemany("DELETE FROM orders WHERE id = ?", [(o.id,) for o, _, _ in orders if not o.record])
        database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?, ?)", [(*k, r) for k, r in records if r])
        database.executemany("DELETE FROM records WHERE name = ? AND key = ?", [k for k, r in records if not r])
        if self.forgets_claims:
            database.execute("DELETE FROM claims")
        _insert_many(
            database,
            "INSERT OR REPLACE INTO claims VALUES {}",
            [(*key, order_id, day.toordinal(), turn) for key, (order_id, day, turn) in self.claims.items()],
        )
        database.executemany("INSERT INTO traffic VALUES (?, ?, ?, ?)", self._traffic)
        for statement, rows in self._statements:
            database.executemany(statement, rows)
        database.execute("UPDATE indexed SET turn = ?", (self.last_turn,))

    def _add_traffic(self, turn: Turn) -> None:
        session, epoch = "", 0
        last_sent: dict[tuple[str, int], int] = {}
        found = False
        for wire in reversed(turn.wires):
            if wire.session != session or wire.epoch != epoch:
                session, epoch = wire.session, wire.epoch
                found = bool(last_sent.setdefault((session, epoch), 0))
            if not found and wire.way in NUMBERED:
                last_sent[session, epoch], found = wire.number, True
        self._traffic += [(session, turn.id, epoch, last) for (session, epoch), last in last_sent.items()]

    def _add_steps(self, turn: Turn) -> None:
        day = turn.day.isoformat()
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


def _insert_many(database: sqlite3.Connection, statement: str, rows: list[Row]) -> None:
    """Many rows to a statement, which saves SQLite opening each index again for every row."""
    if rows:
        one, whole = f"({', '.join('?' * len(rows[0]))})", len(rows) - len(rows) % _ROWS_AT_ONCE
        groups = (list(chain(*rows[at : at + _ROWS_AT_ONCE])) for at in range(0, whole, _ROWS_AT_ONCE))
        database.executemany(statement.format(", ".join([one] * _ROWS_AT_ONCE)), groups)
        database.executemany(statement.format(one), rows[whole:])


def _statement(e: Event, turn: int, time: int, day: str) -> tuple[str, Row]:
    if type(e) is Printed:
        return _ADD_PRINT, (turn, time, day, e.instrument, e.market, e.qty, e.price, str(e.kind), e.trade)
    if type(e) is PrintCancelled:
        return "UPDATE prints SET busted = 1 WHERE instrument = ? AND trade = ?", (e.instrument, e.trade)
    if type(e) is RouteChanged:
        return "INSERT OR REPLACE INTO routes VALUES (?, ?, ?)", (e.number, turn, encode(e))
    return "INSERT INTO alerts VALUES (?, ?, ?)", (turn, time, encode(e))
