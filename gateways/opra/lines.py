"""One line of the feed: it numbers queued messages, packs them into blocks and hands those to its streams.

Nothing is numbered until it is flushed, so a message that is never committed leaves no gap.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Mapping
from itertools import islice

from gateways.opra import encoding
from gateways.opra.decoding import unwrap
from gateways.opra.faults import Stream
from gateways.opra.layout import BLOCK_HEAD, BLOCK_HEADER_SIZE, LARGEST_BLOCK, LAST_NUMBER, REPLAYED, ControlKind

_ROOM = LARGEST_BLOCK - BLOCK_HEADER_SIZE
_CONTROL = ord("H")
_START_OF_DAY = encoding.control(ControlKind.START_OF_DAY)
_RESET = encoding.control(ControlKind.RESET)
_LINE_INTEGRITY = encoding.control(ControlKind.LINE_INTEGRITY)


def _sequence(block: bytes) -> int:
    return int(BLOCK_HEAD.unpack_from(block)[5])


class Line:
    def __init__(self, number: int, streams: Mapping[str, Stream], kept_blocks: int = 0) -> None:
        self.number = number
        self.streams = streams
        self.queue: list[bytes] = []
        self.next_number = 1
        self.restarts = 0  # goes up whenever earlier numbers lose their meaning
        self.blocks_sent = 0
        self.messages_sent = 0
        self._reset_targets: deque[int] = deque()  # one for each Reset in the queue
        self._kept: deque[bytes] = deque(maxlen=kept_blocks)

    def queue_reset(self, to: int = 1) -> None:
        self._reset_targets.append(to)
        self.queue.append(_RESET)

    def flush(self, time: int) -> None:
        queue, self.queue = self.queue, []
        batch: list[bytes] = []
        room = _ROOM
        for message in queue:
            is_control = message[1] == _CONTROL
            if batch and (is_control or len(message) > room):
                self._send(batch, time)
                batch, room = [], _ROOM
            if not is_control:
                batch.append(message)
                room -= len(message)
            elif message == _START_OF_DAY:
                self._restart(0, message, time)
            elif message == _RESET:
                self._restart(self._reset_targets.popleft(), message, time)
            else:
                self._send([message], time)
        if batch:
            self._send(batch, time)

    def heartbeat(self, time: int) -> None:
        """Faults spare Line Integrity, so that their counts do not depend on real time."""
        block = encoding.block(self.next_number - 1, time, [_LINE_INTEGRITY])
        for stream in self.streams.values():
            stream.overtake(block)

    def replayable(self) -> range:
        return range(_sequence(self._kept[0]) if self._kept else self.next_number, self.next_number)

    def replay(self, first: int, last: int) -> Iterator[tuple[bytes, int]]:
        """Blocks that hold exactly these messages, which must be replayable now, each with its count."""
        start, end = (bisect_right(self._kept, number, key=_sequence) for number in (first, last))
        return _trimmed(list(islice(self._kept, start - 1, end)), first, last)

    def _restart(self, number: int, message: bytes, time: int) -> None:
        self.restarts += 1
        self.next_number = number
        self._kept.clear()
        self._send([message], time)
        if message == _START_OF_DAY:  # the format never replays it
            self._kept.clear()

    def _send(self, messages: list[bytes], time: int) -> None:
        count = len(messages)
        if self.next_number + count - 1 > LAST_NUMBER:
            self._restart(1, _RESET, time)
        block = encoding.block(self.next_number, time, messages)
        self.next_number += count
        self.blocks_sent += 1
        self.messages_sent += count
        self._kept.append(block)
        for stream in self.streams.values():
            stream.send(block)


def _trimmed(blocks: list[bytes], first: int, last: int) -> Iterator[tuple[bytes, int]]:
    for block in blocks:
        sequence, time, _, messages = unwrap(block)
        start = max(first, sequence)
        wanted = messages[start - sequence : last - sequence + 1]
        yield encoding.block(start, time, wanted, REPLAYED), len(wanted)
