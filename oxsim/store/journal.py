"""The store as the running venue uses it: a turn is gathered, committed, and only then spoken of."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date

import structlog
from msgspec import msgpack

from exchange.events import Event
from exchange.orders import Order
from exchange.records import Changes
from gateways.ports import Record, TurnListener, Wire
from oxsim.store.indexing import NUMBERED, Batch
from oxsim.store.turns import (
    Claim,
    Outcome,
    Step,
    Turn,
    decode_order,
    decode_turn,
    decode_wires,
    encode,
    pack,
)

log = structlog.get_logger()

# Turns are indexed once they hold about this many inputs and messages. It bounds memory, the pause
# that a batch makes, and the work at a restart.
BATCH_WEIGHT = 8000

_ADD_TURN = "INSERT INTO turns VALUES (?, ?, ?, ?)"
_HIGHEST_CLAIMS = "highest-claims"


class StoreError(Exception):
    """A write failed. Nothing more may be said to anyone."""


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        self._insert = database.cursor().execute
        self._buffers = bytearray(), bytearray(), bytearray()
        self.day = self._began_on = date.min  # the trading day, which the venue sets
        self.on_turn_start: Callable[[], None] = lambda: None
        self.end_turn: Callable[[], None] = lambda: None
        self.on_failure: Callable[[StoreError], None] = lambda error: None
        self.listeners: list[TurnListener] = []
        self.failure: StoreError | None = None
        self.in_turn = False
        self.steps: list[Step] = []
        self.changes: Changes = {}
        self._claims: dict[tuple[str, str], Claim] = {}
        self._wires: list[Wire] = []
        self._speakers: list[Callable[[], None]] = []

        self._batch = Batch()
        for row in database.execute("SELECT * FROM turns WHERE id > (SELECT turn FROM indexed) ORDER BY id"):
            self._batch.add(decode_turn(row))
        self.index()
        self.last_turn: int = database.execute("SELECT turn FROM indexed").fetchone()[0]
        # Most clients count their ClOrdIDs upward. One that is beyond a session's highest is new without a look-up.
        self._highest_claims = self.kept(_HIGHEST_CLAIMS, tuple[int, str])

    def begin(self) -> None:
        if not self.in_turn:
            self.in_turn, self._began_on = True, self.day
            self.on_turn_start()

    def run_turn(self, work: Callable[[], None]) -> None:
        if not self.in_turn:
            self.in_turn, self._began_on = True, self.day
        try:
            work()
        finally:
            self.end_turn()

    def keep(self, table: str, key: str, record: object | None) -> None:
        self.changes[table, key] = record
        if not self.in_turn:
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
            if wire.session == session and wire.epoch == epoch and wire.way in NUMBERED and first <= wire.number <= last
        ]

    def claim(self, session: str, client_id: str, order_id: str) -> None:
        self._claims[client_id, session] = client_id, session, order_id, self.day.toordinal(), self.last_turn + 1
        if (rank := (len(client_id), client_id)) > self._highest_claims.get(session, ()):
            self._highest_claims[session] = self.changes[_HIGHEST_CLAIMS, session] = rank
        if not self.in_turn:
            self.begin()

    def claimed(self, session: str, client_id: str) -> tuple[str, date] | None:
        if (len(client_id), client_id) > self._highest_claims.get(session, ()):
            return None
        key = client_id, session
        claim = self._claims.get(key) or self._batch.claims.get(key)
        if claim is None and not self._batch.forgets_claims:
            claim = self.database.execute("SELECT * FROM claims WHERE client_id = ? AND session = ?", key).fetchone()
        return (claim[2], date.fromordinal(claim[3])) if claim else None

    def order(self, order_id: str) -> Order | None:
        """An order as it was last committed."""
        if recent := self._batch.orders.get(order_id):
            record = recent[-1]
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
        try:
            turn = self._write(orders) if self.steps or self.changes or self._claims or self._wires else None
        except Exception as error:
            # A value that cannot be encoded counts too: the turn could never end, and the venue would hang.
            raise self._fail(error) from error
        speakers = self._speakers
        self.steps, self.changes, self._claims, self._wires, self._speakers = [], {}, {}, [], []
        self.in_turn = False
        for speak in speakers:
            try:
                speak()
            except Exception as error:
                # A connection asks once for what it has ready, so one that was passed over would stay silent.
                log.exception("sending failed", why=repr(error))
        # Nobody is waiting for this, so it comes last. Until then, look-ups do not see the turn.
        if turn:
            self._tell_listeners(turn.steps)
            self._batch.add(turn)
        if self._batch.weight >= BATCH_WEIGHT:
            self.index()

    def index(self) -> None:
        """Bring the tables up to date with every committed turn. A turn in progress is not disturbed."""
        if self._batch.last_turn:
            with self.transaction():
                self._batch.write(self.database)
            self._batch = Batch()

    def _write(self, orders: list[Order]) -> Turn:
        outcome = Outcome(self._began_on, [*map(encode, orders)], self.changes, [*self._claims.values()])
        number, (steps, state, wires) = self.last_turn + 1, self._buffers
        self._insert(_ADD_TURN, (number, pack(self.steps, steps), pack(outcome, state), pack(self._wires, wires)))
        self.last_turn = number
        return Turn(number, self.steps, outcome, orders, self._wires)

    def _tell_listeners(self, steps: list[Step]) -> None:
        events: list[Event] = []
        for step in steps:
            events += step.events
        for listener in self.listeners if events else ():
            try:
                listener(events)
            except Exception as error:
                log.exception("a listener failed", why=repr(error))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        try:
            self.database.execute("BEGIN")
            with self.database:
                yield
        except sqlite3.Error as error:
            raise self._fail(error) from error

    def _fail(self, cause: Exception) -> StoreError:
        self.failure = StoreError(str(cause))
        self.on_failure(self.failure)
        return self.failure
