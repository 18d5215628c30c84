"""Messages that came ahead of their turn, and the one ResendRequest of ours that is outstanding."""

import heapq

from gateways.fix.session import Session

ANSWERED = b""  # holds the place of a message that was acted on when it came
_ASK_AGAIN_SECONDS = 10.0
_OVERHEAD_BYTES = 100


class Gap:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.early: list[tuple[int, bytes]] = []  # a heap
        self._early_bytes = 0
        self._asked_through = 0
        self._progress = (0, 0.0)  # the number expected, and since when

    def hold(self, number: int, raw: bytes) -> None:
        """Keep a message if there is room, and ask for those before it. One not kept is asked for in its turn."""
        if self._early_bytes + len(raw) + _OVERHEAD_BYTES <= self._session.host.settings.max_queued_bytes:
            self._early_bytes += len(raw) + _OVERHEAD_BYTES
            heapq.heappush(self.early, (number, raw))
        self._ask(number)

    def take(self) -> bytes | None:
        """The held message whose turn has come, if any."""
        expected = self._session.numbers.next_in
        while self.early and self.early[0][0] <= expected:
            number, raw = heapq.heappop(self.early)
            self._early_bytes -= len(raw) + _OVERHEAD_BYTES
            if number == expected:
                return raw
        if self.early and expected > self._asked_through:
            self._ask(self.early[0][0])
        return None

    def _ask(self, number: int) -> None:
        expected, now = self._session.numbers.next_in, self._session.host.steady()
        if expected != self._progress[0]:
            self._progress = expected, now
        if expected > self._asked_through or now - self._progress[1] >= _ASK_AGAIN_SECONDS:
            self._asked_through, self._progress = number, (expected, now)
            self._session.send("2", f"7={expected}\x0116=0\x01")
