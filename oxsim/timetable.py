"""The venue's trading day: listing the classes, and ringing the bells that the schedule calls for."""

from datetime import date
from typing import TYPE_CHECKING

import structlog
from msgspec import Struct

from exchange.commands import EVERY_CLASS, Delist, EndDay, ListClass, Open, StartDay
from exchange.instruments import HOUSE, Listing
from exchange.times import to_datetime
from oxsim import schedule
from oxsim.listings import away_markets, listings

if TYPE_CHECKING:
    from oxsim.venue import Venue

log = structlog.get_logger()

_TABLE, _KEY = "venue", "day"


class TradingDay(Struct):
    day: date
    opened: bool = False
    closed: bool = False


class Timetable:
    def __init__(self, venue: "Venue") -> None:
        self._venue, self._schedule = venue, venue.settings.venue.schedule
        stored = venue.journal.kept(_TABLE, TradingDay).get(_KEY)
        self.today = stored or TradingDay(schedule.first_day(self._schedule, to_datetime(venue.now()).date()))
        self._note(self.today)

    def apply_settings(self) -> None:
        """Bring the stored market in line with the configuration. What holds members' orders is never dropped."""
        venue, named = self._venue, {table.symbol for table in self._venue.settings.classes}
        for listing in listings(venue.settings, self.today.day):
            self.list_class(listing)
        for market in list(venue.engine.markets()):
            if market.symbol in named or market.listing.reserved_for:
                continue
            if any(order.terms.firm != HOUSE for order in market.orders.values()):
                log.warning("class kept", why=f"{market.symbol} is no longer configured, but has open orders")
            else:
                venue.submit(Delist(market.symbol))
        venue.submit(away_markets(venue.settings))

    def list_class(self, listing: Listing) -> None:
        """List a class or change its terms. A new one joins the day where the others are."""
        venue, today, symbol = self._venue, self.today, listing.symbol
        market = venue.engine.market(symbol)
        if market and market.listing == listing and not market.record.kept:
            return
        venue.submit(ListClass(symbol, listing, today.day))
        if market is None and not today.closed:
            venue.submit(StartDay(symbol, today.day))
            if today.opened:
                venue.submit(Open(symbol))

    def wake(self) -> None:
        today = self.today
        if today.closed:
            self.start_day()
        elif self._opening_is_next():
            self._note(TradingDay(today.day, opened=True))
            self._venue.submit(Open(EVERY_CLASS))
        else:
            self.end_day()

    def end_day(self) -> None:
        day = self.today.day
        if not self.today.closed:
            self._note(TradingDay(day, self.today.opened, closed=True))
            self._venue.submit(EndDay(EVERY_CLASS, day, schedule.next_day(self._schedule, day)))

    def start_day(self) -> None:
        self.end_day()
        day = schedule.next_day(self._schedule, self.today.day)
        self._note(TradingDay(day))
        self._venue.submit(StartDay(EVERY_CLASS, day))
        # A count of monthly expirations rolls forward.
        for listing in listings(self._venue.settings, day):
            self.list_class(listing)

    def _opening_is_next(self) -> bool:
        day = self.today.day
        return not self.today.opened and schedule.opens(self._schedule, day) < schedule.closes(self._schedule, day)

    def _note(self, today: TradingDay) -> None:
        self.today = today
        self._venue.journal.day = today.day
        self._venue.journal.keep(_TABLE, _KEY, today)
        bell = schedule.next_starts if today.closed else schedule.opens if self._opening_is_next() else schedule.closes
        self.due = bell(self._schedule, today.day)
