"""Opening the data folder's SQLite file, and its tables.

`turns` is the truth: one row for each commit, holding everything that the turn did. The other tables
are brought up to date from it in batches, so that a commit is a single insert and a restart reads
only what is open and the turns since the last batch.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec

from exchange.instruments import OUR_MARKET
from oxsim.errors import StartError

FORMAT = 1
FILE_NAME = "oxsim.db"

_APPLICATION_ID = int.from_bytes(b"OXSM")
_WAL_MAGIC = (b"\x37\x7f\x06\x82", b"\x37\x7f\x06\x83")
_CHECKED_WHOLE_UP_TO = 64 << 20  # bytes; checking a larger file would make a restart follow its history

# A commit that starts a new page writes three, and any other writes one. At this size five orders' turns share a page.
_PAGE_BYTES = 8192
# The log is reused from its start once it is this long. Writing over a file is faster than extending it.
_LOG_PAGES = 500

_SCHEMA = f"""
BEGIN;
CREATE TABLE turns (id INTEGER PRIMARY KEY, steps BLOB, outcome BLOB, wires BLOB);
CREATE TABLE indexed (turn INTEGER);
INSERT INTO indexed VALUES (0);
CREATE TABLE records (name TEXT, key TEXT, record BLOB, PRIMARY KEY (name, key)) WITHOUT ROWID;
CREATE TABLE orders (id TEXT UNIQUE, open INTEGER, firm TEXT, last_turn INTEGER, turns TEXT, record BLOB);
CREATE INDEX open_orders ON orders (open) WHERE open;
CREATE INDEX orders_by_firm ON orders (firm);
CREATE TABLE claims (
    client_id TEXT, session TEXT, order_id TEXT, day INTEGER, turn INTEGER, PRIMARY KEY (client_id, session)
) WITHOUT ROWID;
CREATE TABLE traffic (
    session TEXT, turn INTEGER, epoch INTEGER, last_sent INTEGER, PRIMARY KEY (session, turn, epoch)
) WITHOUT ROWID;
CREATE INDEX sent ON traffic (session, epoch, last_sent) WHERE last_sent > 0;
CREATE TABLE prints (
    turn INTEGER, time INTEGER, day TEXT, instrument TEXT, market TEXT, qty INTEGER, price INTEGER, kind TEXT,
    trade INTEGER, busted INTEGER DEFAULT 0
);
CREATE INDEX prints_by_instrument ON prints (instrument);
CREATE INDEX away_prints ON prints (market) WHERE market != '{OUR_MARKET}';
CREATE TABLE routes (number INTEGER PRIMARY KEY, turn INTEGER, event BLOB);
CREATE TABLE alerts (turn INTEGER, time INTEGER, event BLOB);
CREATE TABLE snapshots (turn INTEGER PRIMARY KEY, taken INTEGER, bytes_in_use INTEGER);
CREATE TABLE snapshot_records (
    turn INTEGER, name TEXT, key TEXT, record BLOB, PRIMARY KEY (turn, name, key)
) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


def open_database(folder: Path | None, sync: bool = False, create: bool = True) -> sqlite3.Connection:
    """Open a data folder for this process alone; with no folder, a store in memory."""
    if folder is None:
        connection = sqlite3.connect(":memory:", isolation_level=None)
        connection.executescript(_SCHEMA)
        return connection
    path = folder / FILE_NAME
    try:
        if create:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        elif not path.is_file():
            raise StartError(f"{folder} is not a data folder: it has no {FILE_NAME}")
        _check_log(path)
        connection = sqlite3.connect(path, isolation_level=None, timeout=0)
    except (OSError, sqlite3.Error) as error:
        raise StartError(f"cannot use the data folder {folder}: {error}") from error
    try:
        _prepare(connection, path, sync)
    except sqlite3.Error as error:
        connection.close()
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            raise StartError(f"the data folder {folder} is in use by another oxsim") from error
        if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise corrupt(path, error) from error
        raise StartError(f"cannot use the data folder {folder}: {error}") from error
    except StartError:
        connection.close()
        raise
    return connection


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Damage that only shows when a record is read is reported like damage found on opening."""
    try:
        yield
    except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
        raise corrupt(folder / FILE_NAME, error) from error


def corrupt(path: object, cause: object) -> StartError:
    return StartError(f"{path} is corrupt ({cause}). Restore it from a copy, or start with an empty data folder.")


def _check_log(path: Path) -> None:
    """SQLite takes a write-ahead log that it cannot read for an empty one, and would lose it without a word."""
    log = path.with_name(f"{path.name}-wal")
    if not log.is_file() or not log.stat().st_size:
        return
    with log.open("rb") as file:
        if file.read(4) not in _WAL_MAGIC:
            raise corrupt(log, "it does not begin as a write-ahead log")
    if not path.is_file() or not path.stat().st_size:
        raise corrupt(path, f"it is missing or empty, but {log.name} is not")


def _prepare(connection: sqlite3.Connection, path: Path, sync: bool) -> None:
    def pragma(text: str) -> object:
        row = connection.execute(f"PRAGMA {text}").fetchone()
        return row and row[0]

    pragma(f"page_size = {_PAGE_BYTES}")  # of a new file
    # The lock is the operating system's, so it goes with the process however that ends.
    pragma("locking_mode = EXCLUSIVE")
    connection.executescript("BEGIN EXCLUSIVE; COMMIT")
    if not connection.execute("SELECT 1 FROM sqlite_schema").fetchone():
        connection.executescript(_SCHEMA)
    if pragma("application_id") != _APPLICATION_ID:
        raise StartError(f"{path} is not an oxsim store")
    if (found := pragma("user_version")) != FORMAT:
        raise StartError(f"{path} is in store format {found}, from a newer oxsim; this one reads format {FORMAT}")
    if path.stat().st_size <= _CHECKED_WHOLE_UP_TO and (verdict := pragma("quick_check(1)")) != "ok":
        raise corrupt(path, " ".join(str(verdict).split()))
    pragma("journal_mode = WAL")
    pragma(f"synchronous = {'FULL' if sync else 'NORMAL'}")
    pragma(f"wal_autocheckpoint = {_LOG_PAGES}")
    pragma("cache_size = -4000")
