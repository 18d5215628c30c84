"""The store as the running venue uses it: a turn is gathered, committed, and only then spoken of."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

from msgspec import msgpack

from exchange.instruments import HOUSE
from exchange.orders import Kind, Order
from exchange.records import Changes
from gateways.ports import Record, Wire
from oxsim.store import indexing
from oxsim.store.turns import (
    Claim,
    Outcome,
    Step,
    StoredOrder,
    Turn,
    decode_order,
    decode_turn,
    decode_wires,
    encode,
)

# Turns are indexed once they hold about this many inputs and messages. It bounds memory, the pause
# that a batch makes, and the work at a restart.
BATCH_WEIGHT = 4000


class StoreError(Exception):
    """A write failed. Nothing more may be said to anyone."""


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        self.day = self._began_on = date.min  # the trading day, which the venue sets
        self.on_turn_start: Callable[[], None] = lambda: None
        self.on_failure: Callable[[StoreError], None] = lambda error: None
        self.failure: StoreError | None = None
        self.in_turn = False
        self.steps: list[Step] = []
        self.changes: Changes = {}
        self._claims: list[Claim] = []
        self._wires: list[Wire] = []
        self._speakers: list[Callable[[], None]] = []

        # Committed or about to be, and not yet in the look-up tables.
        self._recent_claims: dict[tuple[str, str], tuple[str, date]] = {}
        self._recent_orders: dict[str, bytes | None] = {}
        self._weight = 0
        rows = database.execute("SELECT * FROM turns WHERE id > (SELECT turn FROM indexed) ORDER BY id")
        self._unindexed = [decode_turn(row) for row in rows]
        self.last_turn: int = database.execute("SELECT turn FROM indexed").fetchone()[0] + len(self._unindexed)
        self.index()

    def begin(self) -> None:
        if not self.in_turn:
            self.in_turn, self._began_on = True, self.day
            self.on_turn_start()

    def keep(self, table: str, key: str, record: object | None) -> None:
        self.changes[table, key] = record
        self.begin()

    def kept(self, table: str, kind: type[Record]) -> dict[str, Record]:
        self.index()
        decode = msgpack.Decoder(kind).decode
        rows = self.database.execute("SELECT key, record FROM records WHERE name = ?", (table,))
        return {key: decode(record) for key, record in rows}

    def log(self, wire: Wire) -> None:
        self._wires.append(wire)
        if not self.in_turn:
            self.begin()

    def sent(self, session: str, epoch: int, first: int, last: int) -> list[Wire]:
        self.index()
        wires: list[Wire] = []
        for last_sent, blob in self.database.execute(
            "SELECT last_sent, wires FROM traffic INDEXED BY sent JOIN turns ON id = turn"
            " WHERE session = ? AND epoch = ? AND last_sent > 0 AND last_sent >= ? ORDER BY last_sent",
            (session, epoch, first),
        ):
            wires += decode_wires(blob)
            if last_sent >= last:
                break
        return [
            wire
            for wire in wires + self._wires
            if wire.session == session
            and wire.epoch == epoch
            and wire.way in indexing.NUMBERED
            and first <= wire.number <= last
        ]

    def claim(self, session: str, client_id: str, order_id: str) -> None:
        self._claims.append(Claim(client_id, session, order_id, self.day))
        self._recent_claims[client_id, session] = order_id, self.day
        if not self.in_turn:
            self.begin()

    def claimed(self, session: str, client_id: str) -> tuple[str, date] | None:
        key = client_id, session
        if found := self._recent_claims.get(key):
            return found
        row = self.database.execute(
            "SELECT order_id, day FROM claims WHERE client_id = ? AND session = ?", key
        ).fetchone()
        return (row[0], date.fromisoformat(row[1])) if row else None

    def order(self, order_id: str) -> Order | None:
        """An order as it was last committed."""
        if order_id in self._recent_orders:
            record = self._recent_orders[order_id]
        else:
            row = self.database.execute("SELECT record FROM orders WHERE id = ?", (order_id,)).fetchone()
            record = row and row[0]
        return decode_order(record) if record else None

    def after_commit(self, speak: Callable[[], None]) -> None:
        self._speakers.append(speak)
        self.begin()

    def commit(self, orders: list[Order]) -> None:
        """Write the turn as one row, which SQLite makes one transaction, and then let the gateways speak."""
        if self.failure:
            raise self.failure
        steps, changes, claims, wires, speakers = self.steps, self.changes, self._claims, self._wires, self._speakers
        if steps or changes or claims or wires:
            stored = [StoredOrder(o.id, o.leaves > 0, o.terms.firm, _record_of(o)) for o in orders]
            records = [(*key, None if record is None else encode(record)) for key, record in changes.items()]
            turn = Turn(self.last_turn + 1, self._began_on, steps, Outcome(stored, records, claims), wires)
            row = turn.id, turn.day.isoformat(), encode(steps), encode(turn.outcome), encode(wires)
            try:
                self.database.execute("INSERT INTO turns VALUES (?, ?, ?, ?, ?)", row)
            except sqlite3.Error as error:
                raise self._fail(error) from error
            self.last_turn = turn.id
            self._unindexed.append(turn)
            self._weight += 1 + len(steps) + len(wires)
            for order in stored:
                self._recent_orders[order.id] = order.record
        self.steps, self.changes, self._claims, self._wires, self._speakers = [], {}, [], [], []
        self.in_turn = False
        for speak in speakers:
            speak()
        if self._weight >= BATCH_WEIGHT:
            self.index()

    def index(self) -> None:
        """Bring the tables up to date with every committed turn. A turn in progress is not disturbed."""
        if not self._unindexed:
            return
        with self.transaction():
            indexing.index(self.database, self._unindexed)
        self._unindexed, self._weight = [], 0
        self._recent_orders.clear()
        self._recent_claims = {(c.client_id, c.session): (c.order_id, c.day) for c in self._claims}

    @contextmanager
    def transaction(self) -> Iterator[None]:
        try:
            self.database.execute("BEGIN")
            with self.database:
                yield
        except sqlite3.Error as error:
            raise self._fail(error) from error

    def _fail(self, cause: sqlite3.Error) -> StoreError:
        self.failure = StoreError(str(cause))
        self.on_failure(self.failure)
        return self.failure


def _record_of(order: Order) -> bytes | None:
    """The simulated makers replace their quotes without end, and one that never traded interests nobody."""
    if not order.leaves and order.terms.kind is Kind.QUOTE and order.terms.firm == HOUSE and not order.filled:
        return None
    return encode(order)
