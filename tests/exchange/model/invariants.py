"""What must hold after every command, judged from the events and the orders alone."""

from collections import Counter

from msgspec import to_builtins

from exchange.events import Accepted, Cancelled, Filled, Liquidity, Quoted, Replaced
from exchange.instruments import OUR_MARKET
from exchange.orders import BUY, SELL, Kind, Queue
from exchange.reasons import Reason

_NEVER_SHOWN = (Kind.TRACKING, Kind.ALL_OR_NONE)
_SINGLE_LEG = (Reason.DISPLAY_PROCESS, Reason.WORKING_PROCESS, Reason.LMM_GUARANTEE, Reason.TRACKED, Reason.OPENING)
NICKEL = 500


class Watcher:
    """Follows the event stream as the feed and the members would."""

    def __init__(self):
        self.quotes = {}  # by instrument and market
        self.open = Counter()
        self.reasons = Counter()

    def follow(self, events):
        for event in events:
            self.reasons[getattr(event, "reason", None)] += 1
            match event:
                case Quoted(quote=quote):
                    self.quotes[event.instrument, event.market] = event
                    if event.market == OUR_MARKET and quote.bid_size and quote.ask_size:
                        assert quote.bid < quote.ask, f"a locked or crossed display: {event}"
                case Accepted() | Replaced():
                    self.open[event.order_id] = event.terms.qty - event.filled
                case Filled() | Cancelled():
                    self.open[event.order_id] -= event.qty
                    assert self.open[event.order_id] == event.leaves >= 0, f"a lost contract: {event}"
                    if type(event) is Filled:
                        self._check_price(event)

    def check(self, market):
        assert +self.open == {order.id: order.leaves for order in market.orders.values()}
        for order in market.orders.values():
            assert order.leaves == order.free + order.away + sum(place.qty for place in order.places), order
            assert order.away or not order.free, f"stranded size: {order}"
        for name in market.books if market.is_open else ():
            published = self.quotes.get((name, OUR_MARKET))
            quote = to_builtins(published.quote) if published else (0, 0, 0, 0)
            assert tuple(quote) == (*_displayed(market, name, BUY), *_displayed(market, name, SELL))

    def _check_price(self, fill):
        terms, side = fill.terms, fill.terms.side
        assert terms.price is None or fill.price * side <= terms.price * side, f"past its limit: {fill}"
        passive = fill.liquidity is Liquidity.ADDED and terms.kind is not Kind.TRACKING
        if fill.reason not in _SINGLE_LEG or passive:
            return
        for (name, market), quoted in self.quotes.items():
            quote = quoted.quote
            price, size = (quote.ask, quote.ask_size) if side is BUY else (quote.bid, quote.bid_size)
            if name == terms.instrument and market != OUR_MARKET and size and quoted.condition == "firm":
                assert fill.price * side <= price * side, f"a trade-through of {market}: {fill}"


def _displayed(market, name, side):
    sizes = Counter()
    for order in market.orders.values():
        terms = order.terms
        if (terms.instrument, terms.side) != (name, side):
            continue
        if shown := sum(place.qty for place in order.places if place.queue is Queue.DISPLAY):
            assert terms.kind not in _NEVER_SHOWN and shown <= (terms.display or shown), order
            assert order.elected or terms.stop is None, order
            sizes[terms.price * side // NICKEL * NICKEL * side] += shown
    return max(sizes.items(), key=lambda level: level[0] * side, default=(0, 0))


def snapshot(market):
    """All that a restart must keep, queue by queue."""
    books = {
        name: (
            book.record,
            book.published,
            book.condition,
            book.away_best,
            sorted(order.id for order in book.hidden.values()),
            [_line(book.ladder(queue, side)) for queue in Queue for side in (BUY, SELL)],
        )
        for name, book in market.books.items()
    }
    orders = list(market.orders.values())
    quotes = {firm: [order.id for order in sides.values()] for firm, sides in market.quotes.items() if sides}
    kept = market.record, market.counters, market.makers, market.next_expiry, sorted(market.strategies)
    return to_builtins((orders, books, quotes, kept))


def _line(ladder):
    return [(order.id, place) for place, order in ladder.entries()]
