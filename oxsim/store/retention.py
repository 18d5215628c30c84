"""Pruning old history, so that a venue left running cannot fill a disk. Open orders are never pruned.

History is cut only at a snapshot of the state, so that what remains can still be replayed. Age is in
real time: advancing the market's clock by a year should not take away what a tester did a minute ago.
"""

import structlog
from msgspec import DecodeError

from exchange.times import SECOND
from oxsim.settings import StoreSettings
from oxsim.store import recovery
from oxsim.store.journal import Journal
from oxsim.store.turns import decode_order, decode_outcome, decode_wires

log = structlog.get_logger()

DAY = 86_400 * SECOND
SNAPSHOTS_TO_FILL = 8  # so about an eighth of a full store goes at a time
BYTES_PER_STEP = 1 << 18  # of turns; trading goes on between steps
# The ClOrdID that an order now goes by stays as long as the order does.
_NOT_IN_USE = "NOT EXISTS (SELECT 1 FROM orders WHERE id = order_id AND client_id_of(record) = client_id)"


class Retention:
    def __init__(self, journal: Journal, settings: StoreSettings) -> None:
        self._journal, self._database = journal, journal.database
        self._most_bytes, self._most_age = settings.max_megabytes << 20, settings.retention_days * DAY
        self._database.create_function("client_id_of", 1, lambda record: decode_order(record).terms.client_id)

    def step(self, now: int) -> bool:
        """Do a little of whatever is due, and say whether more is."""
        self._journal.index()
        with self._journal.transaction():
            snapshots = self._database.execute(
                "SELECT turn, taken, bytes_in_use FROM snapshots ORDER BY turn"
            ).fetchall()
            if self._prune_to(snapshots[0][0] if snapshots else 0):
                return True
            used = self._bytes_in_use()
            if len(snapshots) > 1 and (used > self._most_bytes or now - snapshots[1][1] > self._most_age):
                for table in ("snapshots", "snapshot_records"):
                    self._database.execute(f"DELETE FROM {table} WHERE turn = ?", (snapshots[0][0],))
                return True
            if not snapshots:
                self._database.execute("INSERT INTO snapshots VALUES (0, ?, 0)", (now,))
            elif self._snapshot_is_due(snapshots[-1], now, used):
                self._take_snapshot(now)
        return False

    def _snapshot_is_due(self, latest: tuple[int, int, int], now: int, used: int) -> bool:
        turn, taken, least_used = latest
        # Growth is counted from the smallest that the store has been since, as pruning makes room.
        if used < least_used:
            self._database.execute("UPDATE snapshots SET bytes_in_use = ? WHERE turn = ?", (used, turn))
        grown = used - least_used > self._most_bytes // SNAPSHOTS_TO_FILL
        return self._journal.last_turn > turn and (grown or now - taken >= DAY)

    def _take_snapshot(self, now: int) -> None:
        turn = self._journal.last_turn
        self._database.execute(f"INSERT INTO snapshot_records SELECT ?, * FROM ({recovery.STATE})", (turn,))
        self._database.execute("INSERT INTO snapshots VALUES (?, ?, ?)", (turn, now, self._bytes_in_use()))

    def _bytes_in_use(self) -> int:
        pragmas = ("page_count", "freelist_count", "page_size")
        pages, free, size = (int(self._database.execute(f"PRAGMA {name}").fetchone()[0]) for name in pragmas)
        return (pages - free) * size

    def _prune_to(self, last: int) -> bool:
        """Delete some turns up to `last`, with the look-up rows that nothing later needs."""
        database, budget, reached = self._database, BYTES_PER_STEP, 0
        rows = database.execute(
            "SELECT id, length(steps), outcome, wires FROM turns WHERE id <= ? ORDER BY id", (last,)
        )
        for reached, size, outcome, wires in rows:
            try:
                self._forget(reached, outcome, wires)
            except DecodeError as error:
                # It goes all the same, or pruning would stop here for good.
                log.warning("a damaged turn was pruned", why=str(error), turn=reached)
                self._forget_unread(reached)
            budget -= size + len(outcome) + len(wires)
            if budget <= 0:
                break
        rows.close()
        if not reached:
            return False
        database.execute("DELETE FROM turns WHERE id <= ?", (reached,))
        for table in ("prints", "routes", "alerts"):
            first_kept = f"SELECT rowid FROM {table} WHERE turn > ?1 ORDER BY rowid LIMIT 1"
            database.execute(f"DELETE FROM {table} WHERE rowid < coalesce(({first_kept}), 1 << 62)", (reached,))
        return True

    def _forget(self, turn: int, encoded: bytes, wires: bytes) -> None:
        database, outcome = self._database, decode_outcome(encoded)
        ended = [order for order in map(decode_order, outcome.orders) if not order.leaves]
        database.executemany("DELETE FROM orders WHERE id = ? AND last_turn = ?", [(order.id, turn) for order in ended])
        claims = {claim[:2] for claim in outcome.claims}
        claims.update((order.terms.client_id, order.terms.session) for order in ended if order.terms.session)
        database.executemany(
            f"DELETE FROM claims WHERE client_id = ? AND session = ? AND turn <= ? AND {_NOT_IN_USE}",
            [(*claim, turn) for claim in claims],
        )
        sessions = {wire.session for wire in decode_wires(wires)}
        database.executemany("DELETE FROM traffic WHERE session = ? AND turn = ?", [(name, turn) for name in sessions])

    def _forget_unread(self, turn: int) -> None:
        """As `_forget`, without the turn to say which rows are meant. It reads whole tables."""
        self._database.execute("DELETE FROM orders WHERE NOT open AND last_turn <= ?", (turn,))
        self._database.execute(f"DELETE FROM claims WHERE turn <= ? AND {_NOT_IN_USE}", (turn,))
        self._database.execute("DELETE FROM traffic WHERE turn <= ?", (turn,))
