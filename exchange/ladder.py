"""Rule 6.76: size ranked by price, then by queue, then by time."""

from collections import OrderedDict
from collections.abc import Iterator
from itertools import takewhile

from sortedcontainers import SortedList

from exchange.orders import DISPLAY, Order, Place, Queue

# An OrderedDict finds its first entry in constant time however many have left; a dict does not.
Line = OrderedDict[Place, Order]


class Level:
    __slots__ = ("display", "price", "shown", "working")

    def __init__(self, price: int) -> None:
        self.price = price
        self.shown = 0
        self.display: Line = OrderedDict()
        self.working: dict[Queue, Line] = {}

    def entries(self) -> Iterator[tuple[Place, Order]]:
        yield from self.display.items()
        for queue in sorted(self.working):
            yield from self.working[queue].items()


class Ladder:
    """Price levels, best first. With a sign of 1 the highest price is best."""

    __slots__ = ("_keys", "_latest_rank", "_levels", "_sign", "best")

    def __init__(self, sign: int) -> None:
        self._sign = -int(sign)
        self._latest_rank = 0
        self._keys: SortedList[int] = SortedList()
        self._levels: dict[int, Level] = {}
        self.best: Level | None = None

    def __iter__(self) -> Iterator[Level]:
        """Not to be used across a change; `after` is."""
        return (self._levels[key * self._sign] for key in self._keys)

    def entries(self) -> Iterator[tuple[Place, Order]]:
        return (entry for level in self for entry in level.entries())

    def at(self, price: int) -> Level:
        return self._levels[price]

    def ahead_of(self, place: Place) -> tuple[int, int, str]:
        """The displayed size and count of orders that trade before a place, and the order next ahead in its queue."""
        level = self._levels[place.price]
        line = level.display if place.queue is DISPLAY else level.working[place.queue]
        size, count = level.shown, len(level.display)
        for other in reversed(line):
            if other.rank < place.rank:
                return size, count, line[other].id
            if line is level.display:
                size -= other.qty
                count -= 1
        return size, count, ""

    def after(self, price: int) -> Level | None:
        """The best level that is worse than a price."""
        best, key = self.best, price * self._sign
        if best is None or best.price * self._sign > key:
            return best
        index = self._keys.bisect_right(key)
        return self._levels[self._keys[index] * self._sign] if index < len(self._levels) else None

    def add(self, order: Order, place: Place) -> None:
        level = self._levels.get(place.price)
        if level is None:
            level = self._levels[place.price] = Level(place.price)
            key = place.price * self._sign
            self._keys.add(key)
            if self.best is None or key < self.best.price * self._sign:
                self.best = level
        if place.queue is DISPLAY:
            line = level.display
            level.shown += place.qty
        else:
            line = level.working.setdefault(place.queue, OrderedDict())
        line[place] = order
        if place.rank > self._latest_rank:
            self._latest_rank = place.rank
            return
        # Only size that keeps an earlier rank, as after an auction, has others to pass.
        later = list(takewhile(lambda other: other.rank >= place.rank, reversed(line)))
        for other in reversed(later[1:]):
            line.move_to_end(other)

    def take(self, place: Place, qty: int) -> None:
        level = self._levels[place.price]
        place.qty -= qty
        if place.queue is DISPLAY:
            level.shown -= qty
            if place.qty:
                return
            del level.display[place]
        elif not place.qty:
            line = level.working[place.queue]
            del line[place]
            if not line:
                del level.working[place.queue]
        if not level.display and not level.working:
            del self._levels[level.price]
            self._keys.remove(level.price * self._sign)
            if level is self.best:
                self.best = self._levels[self._keys[0] * self._sign] if self._levels else None
