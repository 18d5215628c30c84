"""The actor for one class: a command and the time in, events and messages out."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from exchange import adjustments, amendments, away, day, entry, ledger, listing, quotes, replies, satisfaction
from exchange import commands as c
from exchange.book import NO_QUOTE
from exchange.events import Condition, Quoted
from exchange.floor.crosses import cross
from exchange.instruments import OUR_MARKET
from exchange.market import Market
from exchange.records import COUNTERS, SavedClass
from exchange.settling import requote, settle
from exchange.working import work

Handlers = Mapping[type[c.Command], Callable[[Market, Any], None]]


def _enter(market: Market, command: c.Enter) -> None:
    if refusal := entry.check(market, command.terms):
        ledger.reject(market, command.terms, *refusal)
    else:
        work(market, ledger.accept(market, command.terms))


def _reject(market: Market, command: c.Reject) -> None:
    ledger.reject(market, command.terms, command.reason, command.detail)


class ClassActor:
    handlers: ClassVar[Handlers] = {
        c.Enter: _enter,
        c.Reject: _reject,
        c.Amend: amendments.amend,
        c.CancelOrders: amendments.cancel_orders,
        c.EnterQuote: quotes.enter,
        c.CancelQuotes: quotes.cancel,
        c.Cross: cross,
        c.Adjust: adjustments.adjust,
        c.AwayQuote: away.quote,
        c.AwayTaken: away.taken,
        c.AwayNotFirm: away.not_firm,
        c.AwayTrade: satisfaction.away_trade,
        c.RouteReply: replies.reply,
        c.StartDay: day.start,
        c.Open: day.open_class,
        c.Halt: day.halt,
        c.EndDay: day.end,
        c.Wake: day.expire_on_time,
        c.ListClass: listing.relist,
        c.ListSeries: listing.list_series,
        c.Reset: listing.reset,
        c.Delist: listing.delist,
    }

    def __init__(self, saved: SavedClass) -> None:
        self.market = market = Market(saved)
        self.name = market.symbol
        self.events, self.outbox, self.changes = market.events, market.outbox, market.changes
        for book in market.books.values():
            requote(market, book)
        market.moved.clear()
        market.touched.clear()
        self.due = market.next_expiry[0]  # when it next needs waking

    def handle(self, command: c.Command, now: int) -> None:
        market = self.market
        market.now = now
        self.handlers[type(command)](market, command)
        settle(market)
        self.due = market.next_expiry[0]
        if market.touched:
            market.changes[COUNTERS, self.name] = market.counters

    def quotes(self) -> list[Quoted]:
        """Every quote that stands, here and away, for a feed that starts afresh."""
        found = []
        for book in day.sorted_books(self.market):
            found += [away.as_event(book, name, state) for name, state in book.record.away.items()]
            if book.published != NO_QUOTE or book.condition is not Condition.FIRM:
                found.append(Quoted(book.instrument, OUR_MARKET, book.published, book.condition))
        return found
