"""A real venue with no sockets, on a manual clock, with its store in memory or in a folder."""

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


def make_venue(xyz=None, venue=None, folder=None, clock=None, **tables):
    return start(make_settings(xyz, venue, **tables), open_database(folder), clock)


def start(settings, database, clock=None):
    venue = Venue(settings, Journal(database), clock)
    venue.start()
    venue.commit()
    return venue


def restart(venue, settings=None):
    """The venue that a kill right after the next commit would leave. Listeners must be attached again."""
    venue.commit()
    return start(settings or venue.settings, venue.journal.database)
