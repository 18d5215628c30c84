"""The away markets' quotes as a class knows them. With our own they make the NBBO."""

from exchange.book import Book, reduced
from exchange.commands import AwayNotFirm, AwayQuote, AwayTaken
from exchange.events import Condition, Quoted
from exchange.market import Market
from exchange.records import AwayState


def quote(market: Market, command: AwayQuote) -> None:
    if market.lists(command.instrument):
        update(market, market.book(command.instrument), command.market, AwayState(command.quote))


def not_firm(market: Market, command: AwayNotFirm) -> None:
    book = market.books.get(command.instrument)
    if book and (state := book.record.away.get(command.market)):
        update(market, book, command.market, AwayState(state.quote, firm=False))


def taken(market: Market, command: AwayTaken) -> None:
    if book := market.books.get(command.instrument):
        take(market, book, command.market, -command.side, command.qty)


def take(market: Market, book: Book, away: str, side: int, qty: int) -> None:
    """Size that is routed counts as taken at once, so that the next order does not chase it too."""
    if state := book.record.away.get(away):
        update(market, book, away, AwayState(reduced(state.quote, side, qty), state.firm))


def update(market: Market, book: Book, away: str, state: AwayState) -> None:
    book.record.away[away] = state
    book.rank_away_quotes()
    market.save_book(book)
    market.moved[book] = None
    market.events.append(as_event(book, away, state))


def as_event(book: Book, away: str, state: AwayState) -> Quoted:
    return Quoted(book.instrument, away, state.quote, Condition.FIRM if state.firm else Condition.NOT_FIRM)
