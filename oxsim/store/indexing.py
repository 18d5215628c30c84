"""Bringing the state and look-up tables up to date with a batch of committed turns."""

import sqlite3
from collections.abc import Sequence
from typing import Any

from exchange.commands import Reset, StartDay
from exchange.events import Alerted, PrintCancelled, Printed
from gateways.ports import Way
from oxsim.store.turns import StoredOrder, Turn, encode
from router.events import RouteChanged

NUMBERED = (Way.SENT, Way.HELD)
_INDEXED_EVENTS: frozenset[type] = frozenset({Printed, PrintCancelled, Alerted, RouteChanged})


def index(database: sqlite3.Connection, turns: Sequence[Turn]) -> None:
    """The caller holds the transaction."""
    _orders(database, turns)
    _records(database, turns)
    _traffic(database, turns)
    _claims(database, turns)
    _events(database, turns)
    database.execute("UPDATE indexed SET turn = ?", (turns[-1].id,))


def _orders(database: sqlite3.Connection, turns: Sequence[Turn]) -> None:
    latest: dict[str, tuple[StoredOrder, int, str]] = {}
    for turn in turns:
        mark = f"{turn.id} "
        for order in turn.outcome.orders:
            earlier = latest.get(order.id)
            latest[order.id] = order, turn.id, earlier[2] + mark if earlier else mark
    database.executemany(
        "INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET open = excluded.open,"
        " last_turn = excluded.last_turn, turns = turns || excluded.turns, record = excluded.record",
        [(o.id, int(o.open), o.firm, last, marks, o.record) for o, last, marks in latest.values() if o.record],
    )
    database.executemany("DELETE FROM orders WHERE id = ?", [(o.id,) for o, _, _ in latest.values() if not o.record])


def _records(database: sqlite3.Connection, turns: Sequence[Turn]) -> None:
    latest = {row[:2]: row for turn in turns for row in turn.outcome.records}
    database.executemany("INSERT OR REPLACE INTO records VALUES (?, ?, ?)", [row for row in latest.values() if row[2]])
    gone = [key for key, row in latest.items() if not row[2]]
    database.executemany("DELETE FROM records WHERE name = ? AND key = ?", gone)


def _traffic(database: sqlite3.Connection, turns: Sequence[Turn]) -> None:
    rows: list[tuple[str, int, int, int]] = []
    for turn in turns:
        last_sent = {(wire.session, wire.epoch): 0 for wire in turn.wires}
        last_sent.update({(wire.session, wire.epoch): wire.number for wire in turn.wires if wire.way in NUMBERED})
        rows += [(session, turn.id, epoch, last) for (session, epoch), last in last_sent.items()]
    database.executemany("INSERT INTO traffic VALUES (?, ?, ?, ?)", rows)


def _claims(database: sqlite3.Connection, turns: Sequence[Turn]) -> None:
    rows = [
        (claim.client_id, claim.session, claim.order_id, claim.day.isoformat(), turn.id)
        for turn in turns
        for claim in turn.outcome.claims
    ]
    database.executemany("INSERT OR REPLACE INTO claims VALUES (?, ?, ?, ?, ?)", rows)


def _events(database: sqlite3.Connection, turns: Sequence[Turn]) -> None:
    prints: list[tuple[Any, ...]] = []

    def add_prints() -> None:
        database.executemany("INSERT INTO prints VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0)", prints)
        prints.clear()

    for turn in turns:
        day = turn.day.isoformat()
        for step in turn.steps:
            for e in [event for event in step.events if type(event) in _INDEXED_EVENTS]:
                if isinstance(e, Printed):
                    prints.append(
                        (turn.id, step.time, day, e.instrument, e.market, e.qty, e.price, str(e.kind), e.trade)
                    )
                elif isinstance(e, PrintCancelled):
                    add_prints()
                    database.execute(
                        "UPDATE prints SET busted = 1 WHERE instrument = ? AND trade = ?", (e.instrument, e.trade)
                    )
                elif isinstance(e, RouteChanged):
                    database.execute("INSERT OR REPLACE INTO routes VALUES (?, ?, ?)", (e.number, turn.id, encode(e)))
                else:
                    database.execute("INSERT INTO alerts VALUES (?, ?, ?)", (turn.id, step.time, encode(e)))
            if type(step.command) is StartDay:
                day = step.command.day.isoformat()
            elif type(step.command) is Reset:
                prints.clear()
                for table in ("prints", "routes", "alerts"):
                    database.execute(f"DELETE FROM {table}")
                database.execute("DELETE FROM claims WHERE turn <= ?", (turn.id,))
    add_prints()
