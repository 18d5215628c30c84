"""The market's clock. It never runs backward, across a restart either."""

import time
from collections.abc import Callable
from typing import Protocol

# While the wall clock is behind market time, market time runs this much slower, so that timeouts
# still pass and the two meet again.
_SLOW_PERCENT = 90


class Clock(Protocol):
    def now(self) -> int: ...


class ManualClock:
    def __init__(self, start: int) -> None:
        self.time = start

    def now(self) -> int:
        return self.time


class WallClock:
    def __init__(
        self, latest: int = 0, wall: Callable[[], int] = time.time_ns, steady: Callable[[], int] = time.monotonic_ns
    ) -> None:
        self._latest, self._wall, self._steady = latest, wall, steady
        self._slowed_at: int | None = None  # steady time, while the wall clock is behind

    def now(self) -> int:
        wall = self._wall()
        if self._slowed_at is not None:
            steady = self._steady()
            self._latest += (steady - self._slowed_at) * _SLOW_PERCENT // 100
            self._slowed_at = steady
        if wall >= self._latest:
            self._latest, self._slowed_at = wall, None
        elif self._slowed_at is None:
            self._slowed_at = self._steady()
        return self._latest
