"""Listing, relisting, resetting and delisting a class while it runs."""

from exchange import amendments, away, ledger, obligations
from exchange.book import NO_QUOTE
from exchange.commands import CommandError, Delist, ListClass, ListSeries, Reset
from exchange.day import has_expired, sorted_books
from exchange.instruments import parse_series
from exchange.market import Market
from exchange.reasons import Reason
from exchange.records import CLASSES, AwayState, BookRecord
from exchange.settling import settle

MOST_ADDED_SERIES = 10_000


def relist(market: Market, command: ListClass) -> None:
    """Take new terms for the class. A series that they drop stays listed while it has orders."""
    listing = command.listing
    if listing.round_lot != market.listing.round_lot and any(
        order.terms.instrument == market.symbol and not order.terms.legs and order.terms.session
        for order in market.orders.values()
    ):
        raise CommandError(f"the round lot of {market.symbol} cannot change while members have orders in the stock")
    for firm, sides in sorted(market.quotes.items()):
        for side in list(sides.values()):
            if not listing.appoints(firm):
                ledger.cancel(market, side, Reason.NOT_APPOINTED)
    market.adopt(listing)
    named = {leg.instrument for order in market.orders.values() for leg in order.terms.legs}
    named.update(order.terms.instrument for order in market.orders.values())
    market.record.kept = sorted(name for name in named if (series := parse_series(name)) and not market.in_grid(series))
    market.adopt(listing)
    market.save_class()
    for book in sorted_books(market):
        market.moved[book] = None
        for name in [name for name in book.record.away if name not in listing.away_markets]:
            away.update(market, book, name, AwayState(NO_QUOTE))
            del book.record.away[name]


def list_series(market: Market, command: ListSeries) -> None:
    series, record = parse_series(command.instrument), market.record
    if series is None or series.root != market.symbol or not series.strike:
        raise CommandError(f"{command.instrument} is not the OSI symbol of an option on {market.symbol}")
    if has_expired(series.name, record.day):
        raise CommandError(f"{series.name} expired on {series.expiration}; the trading day is {record.day}")
    if len(record.added) >= MOST_ADDED_SERIES:
        raise CommandError(f"{market.symbol} has reached the limit of {MOST_ADDED_SERIES} series listed by request")
    if series.name not in record.added and not market.in_grid(series):
        record.added.append(series.name)
        market.adopt(market.listing)
        market.save_class()


def reset(market: Market, command: Reset | Delist) -> None:
    reason = Reason.SANDBOX_RESET if isinstance(command, Reset) else Reason.DELISTED
    for order in list(market.orders.values()):
        # The router forgets its side at the same moment, so size that is away is not waited for.
        order.free, order.away, order.ending = order.free + order.away, 0, reason
        amendments.resume(market, order)
    for book in sorted_books(market):
        for name in book.record.away:
            away.update(market, book, name, AwayState(NO_QUOTE))
        book.record = BookRecord()
        market.save_book(book)
    market.drop_makers()
    obligations.start_quarter(market)
    market.record.added, market.record.kept = [], []
    market.adopt(market.listing)
    market.save_class()


def delist(market: Market, command: Delist) -> None:
    reset(market, command)
    settle(market)
    for book in sorted_books(market):
        market.drop_book(book)
    market.changes[CLASSES, market.symbol] = None
