"""Market data requests (V): our own displayed book by price, and our trades.

A subscription remembers the levels that it was last sent. After each command that touched its
instrument they are compared with the book, so undisplayed interest can cause no message.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from exchange.events import Event, OrderEvent, PrintCancelled, Printed, Quoted
from exchange.instruments import OUR_MARKET
from exchange.orders import BUY, SELL
from exchange.prices import format_price
from exchange.reasons import Reason
from gateways.fix.application import Counterparty, Fields
from gateways.fix.dialect import describe
from gateways.fix.trading.reading import Values, read_choice, read_whole, shown
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.subscriptions import MOST_SUBSCRIPTIONS, Subscriptions, Wanted, kept, read_wanted
from gateways.fix.trading.symbols import read_listed, spell
from gateways.fix.trading.writing import Pairs, answer, group, timestamp
from gateways.ports import Venue

MOST_LEVELS = 100
_LAST_TRADES = "fix_last_trades"

_BID, _OFFER, _TRADE = "0", "1", "2"  # MDEntryType (269)
_ENTRY_TYPES = {entry_type: entry_type for entry_type in (_BID, _OFFER, _TRADE)}
_BOOK_SIDES = {_BID: BUY, _OFFER: SELL}
_NEW, _CHANGE, _DELETE = 0, 1, 2  # MDUpdateAction (279)
_TYPES, _INSTRUMENTS, _ENTRIES = 267, 146, 268
# MDReqRejReason (281)
_UNKNOWN_SYMBOL, _DUPLICATE_ID, _TOO_MANY, _BAD_REQUEST_TYPE = 0, 1, 2, 4
_BAD_DEPTH, _BAD_UPDATE_TYPE, _BAD_AGGREGATION, _BAD_ENTRY_TYPE = 5, 6, 7, 8

Levels = dict[str, dict[int, int]]  # by entry type, size by price, best first


@dataclass(eq=False)
class _View:
    """One instrument of one request."""

    session: Counterparty
    request: Values
    instrument: str
    symbol: str
    entry_types: set[str]
    depth: int
    incremental: bool
    levels: Levels = field(default_factory=dict)


class MarketData:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._subscriptions: Subscriptions[list[_View]] = Subscriptions(262)
        self._last_trades = venue.journal.kept(_LAST_TRADES, Printed)
        self.watched: dict[str, list[_View]] = {}

    def request(self, sender: Counterparty, message: Fields) -> None:
        values = message.values
        # Each check below is made under the code that would refuse it.
        code: int | None = _BAD_REQUEST_TYPE
        try:
            wanted = read_wanted(values)
            if wanted is Wanted.NO_MORE:
                code = None
                self._unwatch(self._subscriptions.remove(sender, values))
                return
            code = _BAD_DEPTH
            depth = _read_depth(values)
            code = _BAD_UPDATE_TYPE
            incremental = 265 in values and read_choice(values, 265, {"0": False, "1": True})
            code = _BAD_AGGREGATION
            if values.get(266) == "N":
                raise RefusalError(Reason.BAD_TERMS, f"{shown(266, 'N')}; the book is given by price, so use Y")
            code = _BAD_ENTRY_TYPE
            entry_types = {read_choice(entry.values, 269, _ENTRY_TYPES) for entry in _entries(message, _TYPES)}
            code = _TOO_MANY
            self._check_room(sender, wanted, len(message.groups.get(_INSTRUMENTS, ())))
            code = _UNKNOWN_SYMBOL
            entries = _entries(message, _INSTRUMENTS)
            symbols = {read_listed(self._venue, sender, entry.values): entry.values[55] for entry in entries}
            request = kept(values, 262)
            views = [_View(sender, request, *named, entry_types, depth, incremental) for named in symbols.items()]
            if wanted is Wanted.UPDATES:
                code = _DUPLICATE_ID if values[262] in self._subscriptions.of(sender) else None
                self._subscriptions.add(sender, message, views)
        except RefusalError as refusal:
            answer(sender, values, "Y", ((262, values[262]), (281, code), (58, refusal.text)))
            return
        for view in views:
            view.levels = self._levels(view)
            last = self._last_trades.get(view.instrument) if _TRADE in entry_types else None
            _send_full(view, [last] if last else [], self._venue.now())
            if wanted is Wanted.UPDATES:
                self.watched.setdefault(view.instrument, []).append(view)

    def disconnected(self, sender: Counterparty) -> None:
        for views in self._subscriptions.end(sender):
            self._unwatch(views)

    def printed(self, event: Printed, time: int) -> None:
        last = self._last_trades.get(event.instrument)
        # A correction is printed under the number of the trade that it corrects, which need not be the last.
        if event.market == OUR_MARKET and (last is None or event.trade >= last.trade):
            self._last_trades[event.instrument] = event
            self._venue.journal.keep(_LAST_TRADES, event.instrument, event)

    def print_cancelled(self, event: PrintCancelled, time: int) -> None:
        if event.latest:
            self._forget_trade(event.instrument)

    def forget_trades(self) -> None:
        for instrument in list(self._last_trades):
            self._forget_trade(instrument)

    def publish(self, events: Sequence[Event], time: int) -> None:
        touched: dict[str, list[Printed]] = {}
        for event in events:
            if isinstance(event, OrderEvent):
                touched.setdefault(event.terms.instrument, [])
            elif isinstance(event, Quoted | Printed) and event.market == OUR_MARKET:
                trades = touched.setdefault(event.instrument, [])
                if isinstance(event, Printed):
                    trades.append(event)
        for instrument, trades in touched.items():
            for view in self.watched.get(instrument, ()):
                self._update(view, trades if _TRADE in view.entry_types else [], time)

    def _forget_trade(self, instrument: str) -> None:
        self._last_trades.pop(instrument, None)
        self._venue.journal.keep(_LAST_TRADES, instrument, None)

    def _update(self, view: _View, trades: list[Printed], time: int) -> None:
        before, view.levels = view.levels, self._levels(view)
        if view.levels == before and not trades:
            return
        if not view.incremental:
            _send_full(view, trades, time)
            return
        named = spell(view.instrument, view.session.dictionary.version, view.symbol)
        changes = [*((_NEW, _TRADE, trade.price, trade.qty) for trade in trades), *_changes(before, view.levels)]
        entries = [
            [(279, action), (269, entry_type), *named, (270, format_price(price)), (271, size)]
            for action, entry_type, price, size in changes
        ]
        answer(view.session, view.request, "X", [(262, view.request[262]), *group(_ENTRIES, entries)])

    def _levels(self, view: _View) -> Levels:
        return {
            entry_type: dict(self._venue.depth(view.instrument, side, view.depth))
            for entry_type, side in _BOOK_SIDES.items()
            if entry_type in view.entry_types
        }

    def _check_room(self, sender: Counterparty, wanted: Wanted, count: int) -> None:
        live = sum(map(len, self._subscriptions.of(sender).values())) if wanted is Wanted.UPDATES else 0
        if live + count > MOST_SUBSCRIPTIONS:
            detail = f"{describe(_INSTRUMENTS)} makes {live + count} instruments; the limit is {MOST_SUBSCRIPTIONS}"
            raise RefusalError(Reason.BAD_TERMS, detail)

    def _unwatch(self, views: list[_View]) -> None:
        for view in views:
            self.watched[view.instrument].remove(view)
            if not self.watched[view.instrument]:
                del self.watched[view.instrument]


def _entries(message: Fields, count_tag: int) -> list[Fields]:
    if not message.groups.get(count_tag):
        raise RefusalError(Reason.BAD_TERMS, f"{describe(count_tag)} needs at least one entry")
    return message.groups[count_tag]


def _read_depth(values: Values) -> int:
    depth = read_whole(values, 264, Reason.BAD_TERMS) if 264 in values else 0
    if depth < 0:
        raise RefusalError(Reason.BAD_TERMS, f"{shown(264, values[264])}; use a number of prices, or 0 for all")
    return min(depth or MOST_LEVELS, MOST_LEVELS)


def _changes(before: Levels, after: Levels) -> Iterator[tuple[int, str, int, int | None]]:
    """Deletions come first, so that a client applying them in order never sees a crossed book."""
    for entry_type, sizes in before.items():
        yield from ((_DELETE, entry_type, price, None) for price in sizes if price not in after[entry_type])
    for entry_type, sizes in after.items():
        for price, size in sizes.items():
            if size != before[entry_type].get(price):
                yield _CHANGE if price in before[entry_type] else _NEW, entry_type, price, size


def _send_full(view: _View, trades: list[Printed], time: int) -> None:
    entries: list[Pairs] = [
        ((269, entry_type), (270, format_price(price)), (271, size), (290, position))
        for entry_type, sizes in view.levels.items()
        for position, (price, size) in enumerate(sizes.items(), 1)
    ]
    entries += (((269, _TRADE), (270, format_price(trade.price)), (271, trade.qty)) for trade in trades)
    session = view.session
    named = spell(view.instrument, session.dictionary.version, view.symbol)
    updated = timestamp(time, session.settings.fraction_digits)
    answer(session, view.request, "W", [(262, view.request[262]), *named, (779, updated), *group(_ENTRIES, entries)])
