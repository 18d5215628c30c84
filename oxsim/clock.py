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
        self._read_at = steady()

    def now(self) -> int:
        steady = self._steady()
        slowed = self._latest + (steady - self._read_at) * _SLOW_PERCENT // 100
        self._latest, self._read_at = max(self._wall(), slowed), steady
        return self._latest
