"""Driving a venue from the event loop: when turns end, when timers fire, and when the store is tidied."""

import asyncio
import time
from contextlib import suppress

from exchange.times import NEVER, SECOND
from oxsim.clock import ManualClock
from oxsim.store.journal import StoreError
from oxsim.store.retention import Retention
from oxsim.venue import Venue

_LONGEST_SLEEP = 1.0  # so that a jump of the wall clock is noticed
_TIDY_EVERY = 1.0


class Pacer:
    """A failed write is reported through the journal's `on_failure`, so here it only ends the work in hand."""

    def __init__(self, venue: Venue) -> None:
        self._venue, self._loop = venue, asyncio.get_running_loop()
        self._retention = Retention(venue.journal, venue.settings.store)
        self._keeps_time = not isinstance(venue.clock, ManualClock)
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_for = NEVER
        self._tidying: asyncio.Handle = self._loop.call_soon(self._tidy)
        self._stopped = False
        # A turn takes in all that this pass of the loop reads, from however many sockets.
        venue.journal.on_turn_start = self._end_turn_soon
        venue.journal.end_turn = self._end_turn
        self._end_turn_soon()

    def stop(self) -> None:
        self._stopped = True
        self._tidying.cancel()
        if self._alarm:
            self._alarm.cancel()

    def _end_turn_soon(self) -> None:
        self._loop.call_soon(self._end_turn)

    def _end_turn(self) -> None:
        if self._stopped:
            return
        try:
            self._venue.commit()
        except StoreError:
            return
        if self._keeps_time and self._venue.due < self._alarm_for:
            self._set_alarm()

    def _set_alarm(self) -> None:
        if self._alarm:
            self._alarm.cancel()
        self._alarm_for = self._venue.due
        wait = (self._alarm_for - self._venue.now()) / SECOND
        self._alarm = self._loop.call_later(min(max(wait, 0.001), _LONGEST_SLEEP), self._ring)

    def _ring(self) -> None:
        try:
            with suppress(StoreError):
                self._venue.catch_up()
        finally:
            self._set_alarm()

    def _tidy(self) -> None:
        with suppress(StoreError):
            more = self._retention.step(time.time_ns())
            self._tidying = self._loop.call_later(0.001 if more else _TIDY_EVERY, self._tidy)
