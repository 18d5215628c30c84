"""A real venue with no sockets, on a manual clock, with its store in memory or in a folder."""

import msgspec

from exchange.commands import Enter
from exchange.events import OrderEvent
from exchange.instruments import class_of
from exchange.orders import Kind, Terms
from exchange.prices import parse_price
from oxsim.settings import Settings
from oxsim.store.database import open_database
from oxsim.store.journal import Journal
from oxsim.venue import Venue

C45, C50, C55 = (f"XYZ271217C000{strike}000" for strike in (45, 50, 55))
START = "2027-01-04T10:00:00-05:00"
AWAY = [{"mic": "XCBO", "participant": "C"}, {"mic": "XISX", "participant": "I", "now_recipient": False}]


def make_settings(xyz=None, venue=None, **tables):
    """XYZ with strikes 45, 50 and 55. `xyz` and `venue` add keys to those tables; other tables go in whole."""
    listed = {"symbol": "XYZ", "expirations": ["2027-12-17"], "strikes": [45, 50, 55], **(xyz or {})}
    classes = [listed, *tables.pop("classes", ())]
    return Settings.model_validate(
        {"venue": {"clock": "manual", "start": START, **(venue or {})}, "classes": classes, **tables}
    )


def make_venue(xyz=None, venue=None, folder=None, **tables):
    return start(make_settings(xyz, venue, **tables), open_database(folder))


def start(settings, database, clock=None):
    venue = Venue(settings, Journal(database), clock)
    venue.start()
    venue.commit()
    return venue


def restart(venue, settings=None):
    """The venue that a kill right after the next commit would leave. Listeners must be attached again."""
    venue.commit()
    return start(settings or venue.settings, venue.journal.database)


def enter(venue, side, qty, price=None, instrument=C50, firm="A", **terms):
    """Submit an order, and return its id."""
    limit = None if price is None else parse_price(price)
    terms = {"client_id": "ID", "kind": Kind.MARKET if price is None else Kind.LIMIT, **terms}
    order = Terms(instrument=instrument, side=side, qty=qty, price=limit, firm=firm, **terms)
    events = venue.submit(Enter(class_of(instrument), order))
    return next(event.order_id for event in events if isinstance(event, OrderEvent))


def heard(venue):
    """A list that gathers every event from now on."""
    events = []
    venue.listen(lambda new, _: events.extend(new))
    return events


def state(venue):
    """All that the actors hold, as plain values that can be compared."""
    classes = {
        symbol: (
            market.record,
            market.counters,
            market.makers,
            market.orders,
            {n: b.record for n, b in market.books.items()},
        )
        for symbol in venue.engine.classes
        if (market := venue.engine.market(symbol))
    }
    router = venue.router
    return msgspec.to_builtins((classes, router.setup, router.account, router.quotes, router.flights))
