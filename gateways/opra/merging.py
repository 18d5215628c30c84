"""One line as a receiver sees it: streams merged into each message once, in order. No I/O, no clock.

The first copy of a block wins. What comes beyond a hole waits, since the other stream may only be
late; a hole that outlasts PATIENCE is a gap. It is then skipped, or held open for a retransmission.

Streams reach a reset at different moments, so each counts the restarts that it has seen, and one
that is behind is ignored until it catches up. A reset that no stream delivers shows as a number
that goes back while the time goes on, or as a Line Integrity that goes back.
"""

from collections import deque
from collections.abc import Iterable
from enum import StrEnum

from msgspec import Struct, field

from gateways.opra.layout import ControlKind
from gateways.opra.messages import Block, Message

PATIENCE = 0.25
RECOVERY_PATIENCE = 5.0  # since the last sign of a retransmission
IDLE_AFTER = 1.0
MOST_WAITING = 100_000
_REMEMBERED_BLOCKS = 64


class Received(Struct, frozen=True):
    line: int
    sequence: int
    time: int
    replayed: bool
    message: Message


class NoticeKind(StrEnum):
    GAP = "gap"
    RECOVERED = "recovered"
    LOST = "lost"
    RESET = "reset"
    DUPLICATE = "duplicate"
    GARBLED = "garbled"
    IDLE = "idle"
    SILENT = "silent"
    REFUSED = "refused"


class Notice(Struct, frozen=True, omit_defaults=True):
    notice: NoticeKind
    line: int
    first: int | None = None
    last: int | None = None
    detail: str = ""


Item = Received | Notice


class _Stream(Struct):
    restarts: int = 0
    recent: deque[Block] = field(default_factory=lambda: deque(maxlen=_REMEMBERED_BLOCKS))


class _Hole(Struct):
    first: int
    last: int
    since: float


class Merger:
    def __init__(self, line: int, streams: Iterable[str], recovers: bool = False) -> None:
        self._line = line
        self._recovers = recovers
        self._streams = {name: _Stream() for name in streams}
        self._next = self._end = -1  # the next number to deliver, and the one after the highest known
        self._latest_time = 0
        self._waiting: dict[int, Received] = {}
        self._holes: deque[_Hole] = deque()  # not yet reported
        self._gaps: deque[_Hole] = deque()  # reported, and open for a retransmission
        self._restarts = 0
        self._restarted_at = self._delivered_at = self._replayed_at = float("-inf")
        self._unannounced = False

    def receive(self, name: str, block: Block, now: float) -> list[Item]:
        if block.replayed:
            return self._fill(block, now)
        stream, items = self._streams[name], list[Item]()
        if now - self._restarted_at > PATIENCE:
            self._unannounced = False
            if stream.restarts < self._restarts:  # it has lost the reset
                stream = self._streams[name] = _Stream(self._restarts)
        restarts = block.control in (ControlKind.START_OF_DAY, ControlKind.RESET)
        # Under a clock that stands still two resets are alike, so only the very next block repeats one.
        if block in (list(stream.recent)[-1:] if restarts else stream.recent):
            last = block.sequence + len(block.messages) - 1
            return [Notice(NoticeKind.DUPLICATE, self._line, block.sequence, last, f"on stream {name}")]

        if restarts:
            stream.recent.clear()
            if stream.restarts < self._restarts:
                stream.restarts += 1
            elif not self._unannounced:
                items += self._restart(stream, block.sequence, now)
                if block.control == ControlKind.RESET:
                    items.append(Notice(NoticeKind.RESET, self._line, block.sequence))
            if stream.restarts == self._restarts:
                self._unannounced = False
        elif stream.restarts == self._restarts and self._went_back(stream, block):
            items += self._restart(stream, 1, now)
            items.append(Notice(NoticeKind.RESET, self._line, 1, detail="numbers went back, and no Reset came"))
            self._unannounced = True

        if block.control != ControlKind.LINE_INTEGRITY:
            stream.recent.append(block)
        if stream.restarts == self._restarts:
            items += self._take(block, now)
        return items

    def tick(self, now: float) -> list[Item]:
        """Report the holes that have waited long enough, and give up on the gaps that have."""
        return self._expire(now, at_once=len(self._waiting) > MOST_WAITING)

    def _expire(self, now: float, at_once: bool) -> list[Item]:
        items: list[Item] = []
        while self._holes and (at_once or now - self._holes[0].since >= PATIENCE):
            hole = self._holes.popleft()
            for first, last in self._missing(hole):
                items.append(Notice(NoticeKind.GAP, self._line, first, last))
                if self._recovers:
                    self._gaps.append(_Hole(first, last, now))
                else:
                    items += self._skip_to(last + 1, now)
        while self._gaps and (at_once or now - max(self._gaps[0].since, self._replayed_at) >= RECOVERY_PATIENCE):
            gap = self._gaps.popleft()
            for first, last in self._missing(gap):
                items.append(Notice(NoticeKind.LOST, self._line, first, last))
                items += self._skip_to(last + 1, now)
        return items

    def _went_back(self, stream: _Stream, block: Block) -> bool:
        if block.control != ControlKind.LINE_INTEGRITY:
            return block.sequence < self._next and block.time > self._latest_time
        return bool(stream.recent) and block.sequence < stream.recent[-1].sequence and block.time >= self._latest_time

    def _restart(self, stream: _Stream, number: int, now: float) -> list[Item]:
        """Deliver what waits under the old numbers. A reset upwards keeps what is already past it."""
        kept = {n: each for n, each in self._waiting.items() if n > number > max(self._next, 1)}
        if kept:
            self._waiting = {n: each for n, each in self._waiting.items() if n not in kept}
            self._holes = deque(hole for hole in self._holes if hole.last < number)
            self._gaps = deque(gap for gap in self._gaps if gap.last < number)
        items = self._expire(now, at_once=True)
        self._waiting, self._next, self._end, self._latest_time = kept, number, number, 0
        self._restarts = stream.restarts = self._restarts + 1
        self._restarted_at = now
        stream.recent.clear()
        return items

    def _take(self, block: Block, now: float) -> list[Item]:
        beat = block.control == ControlKind.LINE_INTEGRITY
        start = block.sequence + beat
        if self._next < 0:
            self._next = self._end = start
        if start > self._end:
            self._holes.append(_Hole(self._end, start - 1, now))
        self._end = max(self._end, start if beat else start + len(block.messages))
        self._latest_time = max(self._latest_time, block.time)
        if not beat:
            self._hold(block)
            return self._deliver(now)
        if start != self._next or now - self._delivered_at < IDLE_AFTER:
            return []
        self._delivered_at = now
        return [Notice(NoticeKind.IDLE, self._line, last=block.sequence)]

    def _fill(self, block: Block, now: float) -> list[Item]:
        """Everyone hears a retransmission, so it counts only for numbers known to be missing."""
        if self._next < 0 or block.sequence + len(block.messages) <= self._next or block.sequence >= self._end:
            return []
        self._replayed_at = now
        self._hold(block)
        return self._deliver(now)

    def _hold(self, block: Block) -> None:
        for number, message in enumerate(block.messages, block.sequence):
            if self._next <= number < self._end and number not in self._waiting:
                self._waiting[number] = Received(self._line, number, block.time, block.replayed, message)

    def _deliver(self, now: float) -> list[Item]:
        items: list[Item] = []
        while (received := self._waiting.pop(self._next, None)) is not None:
            items.append(received)
            self._delivered_at = now
            if self._gaps and self._gaps[0].last == self._next:
                gap = self._gaps.popleft()
                items.append(Notice(NoticeKind.RECOVERED, self._line, gap.first, gap.last))
            self._next += 1
        self._end = max(self._end, self._next)
        return items

    def _skip_to(self, number: int, now: float) -> list[Item]:
        self._next = max(self._next, number)
        return self._deliver(now)

    def _missing(self, hole: _Hole) -> list[tuple[int, int]]:
        """The runs of numbers in a hole that have still not come."""
        first, runs = max(hole.first, self._next), []
        span = range(first, hole.last + 1)
        # A hole can span billions of numbers, so walk whichever is shorter.
        shorter = span if len(span) < len(self._waiting) else sorted(self._waiting)
        for number in (*(n for n in shorter if n in span and n in self._waiting), hole.last + 1):
            if number > first:
                runs.append((first, number - 1))
            first = number + 1
        return runs
