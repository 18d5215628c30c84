import sqlite3
from contextlib import closing

import pytest

from exchange.orders import BUY
from oxsim.errors import StartError
from oxsim.store.database import FILE_NAME, FORMAT, open_database
from tests.venues import enter, make_venue


@pytest.fixture
def used(tmp_path):
    venue = make_venue(folder=tmp_path)
    for _ in range(300):
        enter(venue, BUY, 1, "2.00")
    venue.commit()
    venue.journal.database.close()
    return tmp_path


def test_a_folder_in_use_is_refused_and_is_free_once_closed(tmp_path):
    with closing(open_database(tmp_path)), pytest.raises(StartError, match="in use by another oxsim"):
        open_database(tmp_path)
    open_database(tmp_path).close()


def test_a_newer_format_is_refused_and_left_untouched(used):
    with closing(sqlite3.connect(used / FILE_NAME)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")
    before = (used / FILE_NAME).read_bytes()

    with pytest.raises(StartError, match=f"store format {FORMAT + 1}, from a newer oxsim"):
        open_database(used)

    assert (used / FILE_NAME).read_bytes() == before


def test_another_programs_database_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as database:
        database.execute("CREATE TABLE other (x)")
    with pytest.raises(StartError, match="is not an oxsim store"):
        open_database(tmp_path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"this is not a database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:8192] + b"\xa5" * (len(data) - 8192),
    ],
    ids=["replaced", "truncated", "overwritten"],
)
def test_a_damaged_file_is_refused_and_left_untouched(used, damage):
    path = used / FILE_NAME
    path.write_bytes(damaged := damage(path.read_bytes()))

    with pytest.raises(StartError, match="is corrupt"):
        open_database(used)

    assert path.read_bytes() == damaged


def test_a_damaged_log_is_not_taken_for_an_empty_one(used):
    (used / f"{FILE_NAME}-wal").write_bytes(b"\xa5" * 9000)
    with pytest.raises(StartError, match="-wal is corrupt"):
        open_database(used)


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(StartError, match=r"cannot use the data folder .*data"):
        open_database(tmp_path / "data")


@pytest.mark.parametrize(("sync", "level"), [(False, 1), (True, 2)])
def test_the_sync_setting_makes_sqlite_sync_each_commit(tmp_path, sync, level):
    with closing(open_database(tmp_path, sync)) as database:
        assert database.execute("PRAGMA synchronous").fetchone() == (level,)
