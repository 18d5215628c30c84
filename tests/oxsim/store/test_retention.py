from itertools import count
from random import Random

from msgspec.structs import replace
from structlog.testing import capture_logs

from exchange.commands import Amend
from exchange.orders import BUY, SELL, Amendment, TimeInForce
from gateways.ports import Way, Wire
from oxsim.replay import Replay
from oxsim.settings import StoreSettings
from oxsim.store.retention import DAY, Retention
from tests.venues import enter, make_venue, restart, state

TABLES = ("turns", "orders", "claims", "traffic", "prints")


class Store:
    def __init__(self, **settings):
        self.venue = make_venue()
        self.retention = Retention(self.venue.journal, StoreSettings(**settings))
        self.numbers = count(1)
        self.tidy(0)

    def order(self, side, price="2.00", **terms):
        number, journal = next(self.numbers), self.venue.journal
        order_id = enter(self.venue, side, 1, price, client_id=f"ID{number}.", session="A", **terms)
        journal.claim("A", f"ID{number}.", order_id)
        journal.log(Wire("A", 1, Way.SENT, number, 0, Random(number).randbytes(3000)))
        self.venue.commit()
        return order_id

    def trade(self):
        return self.order(BUY), self.order(SELL)

    def tidy(self, now):
        while self.retention.step(now):
            pass

    def rows(self):
        return {table: self.venue.history.rows(f"SELECT count(*) FROM {table}")[0][0] for table in TABLES}


def test_history_goes_after_its_days_and_open_orders_stay():
    store = Store(retention_days=2)
    resting = store.order(BUY, "1.00", time_in_force=TimeInForce.GTC)
    old, _ = store.trade()
    store.tidy(DAY)
    recent, _ = store.trade()
    store.tidy(3 * DAY)
    venue, before = store.venue, state(store.venue)
    assert venue.order(old) is not None

    store.tidy(3 * DAY + 1)

    assert (venue.order(old), venue.journal.claimed("A", "ID2.")) == (None, None)
    assert venue.order(recent).filled == 1
    assert venue.journal.claimed("A", "ID1.")[0] == resting
    assert [wire.number for wire in venue.journal.sent("A", 1, 1, 9)] == [4, 5]
    assert state(restart(venue)) == before


def test_a_replaced_orders_old_client_id_is_pruned_though_the_new_one_contains_it():
    store = Store(retention_days=1)
    venue, order = store.venue, store.order(BUY, time_in_force=TimeInForce.GTC)
    venue.submit(
        Amend("XYZ", order, Amendment("ID1.R", terms=replace(venue.order(order).terms, client_id="ID1.R", qty=2)))
    )
    venue.journal.claim("A", "ID1.R", order)
    venue.commit()

    store.tidy(DAY)
    store.tidy(2 * DAY + 1)

    assert (venue.journal.claimed("A", "ID1."), venue.journal.claimed("A", "ID1.R")[0]) == (None, order)


def test_every_table_levels_off_under_the_size_limit():
    store, sizes = Store(max_megabytes=1), []
    for _ in range(60):
        for _ in range(10):
            store.trade()
        store.tidy(0)
        sizes.append(store.rows())

    pages, size = (store.venue.history.rows(f"PRAGMA {name}")[0][0] for name in ("page_count", "page_size"))
    assert pages * size < 1.3 * 2**20
    for table in TABLES:
        assert 0 < max(rows[table] for rows in sizes[40:]) <= max(rows[table] for rows in sizes[:20]) * 1.1, table


def test_a_damaged_turn_is_pruned_like_any_other():
    store = Store(retention_days=1)
    store.order(BUY, "1.00", time_in_force=TimeInForce.GTC)
    store.trade()
    damaged = store.venue.journal.last_turn
    store.trade()
    store.tidy(DAY)
    store.venue.journal.database.execute("UPDATE turns SET outcome = x'00' WHERE id = ?", (damaged,))

    with capture_logs() as logs:
        store.tidy(2 * DAY + 1)

    assert store.rows() == {"turns": 0, "orders": 1, "claims": 1, "traffic": 0, "prints": 0}
    assert [entry["turn"] for entry in logs] == [damaged]


def test_what_is_left_can_still_be_replayed():
    store = Store(retention_days=1)
    store.order(BUY)
    store.tidy(DAY)
    store.order(SELL)
    store.tidy(2 * DAY + 1)

    replay = Replay(store.venue.journal.database)
    list(replay.run())

    assert replay.first_turn > 0
    assert (replay.inputs, replay.difference) == (1, None)
