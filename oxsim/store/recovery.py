"""Loading the actors' state: outcomes as they were committed, with no matching done again."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable

from msgspec import msgpack

from exchange import records
from exchange.instruments import class_of
from exchange.orders import class_of_order
from gateways.ports import Record
from oxsim.engine import Saved
from oxsim.store.turns import decode_order
from router import records as router_records

ORDERS = "orders"

# Every record and every open order, as rows of table, key and record.
STATE = f"SELECT name, key, record FROM records UNION ALL SELECT '{ORDERS}', id, record FROM orders WHERE open"


def load(database: sqlite3.Connection) -> Saved:
    return assemble(database.execute(STATE))


def assemble(rows: Iterable[tuple[str, str, bytes]]) -> Saved:
    tables: defaultdict[str, dict[str, bytes]] = defaultdict(dict)
    orders = []
    for name, key, record in rows:
        if name == ORDERS:
            orders.append(decode_order(record))
        else:
            tables[name][key] = record

    def table(name: str, kind: type[Record]) -> dict[str, Record]:
        decode = msgpack.Decoder(kind).decode
        return {key: decode(record) for key, record in tables[name].items()}

    counters = table(records.COUNTERS, records.Counters)
    classes = {
        symbol: records.SavedClass(record, counters.setdefault(symbol, records.Counters()))
        for symbol, record in table(records.CLASSES, records.ClassRecord).items()
    }
    for instrument, book in table(records.BOOKS, records.BookRecord).items():
        classes[class_of(instrument)].books[instrument] = book
    for key, maker in table(records.MAKERS, records.MakerRecord).items():
        symbol, _, firm = key.partition("/")
        classes[symbol].makers[firm] = maker
    # A class goes through its orders in the sequence that it took them, before a restart and after.
    for order in sorted(orders, key=lambda order: int(order.id.rpartition("-")[2])):
        classes[class_of_order(order.id)].orders.append(order)
    only = router_records.ONLY
    router = router_records.SavedRouter(
        table(router_records.SETUP, router_records.Setup).get(only) or router_records.Setup(),
        table(router_records.BROKER, router_records.Account).get(only) or router_records.Account(),
        table(router_records.QUOTES, records.AwayState),
        table(router_records.FLIGHTS, router_records.Flight),
    )
    return Saved(list(classes.values()), router, counters)
