"""Classes and their books: what is listed, what is quoted, and opening and halting."""

from datetime import date
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from exchange.book import Book, side_of
from exchange.commands import Halt, ListSeries, Open, TwoSided
from exchange.complex.strategy import Strategy
from exchange.events import Phase
from exchange.instruments import parse_series
from exchange.ladder import Ladder
from exchange.market import Market
from exchange.orders import BUY, SELL, Queue, Side
from exchange.records import BookRecord
from gateways.http.context import Here, unpadded
from gateways.http.values import MOST_ROWS, Body, Done, Instrument, Limit, Money, Result, SideWord

routes = APIRouter(prefix="/api", tags=["classes"])

Levels = Annotated[int, Query(ge=1, le=1000, description="The most prices on each side")]
Offset = Annotated[int, Query(ge=0, le=10**9, description="Rows to skip")]


class Top(Result):
    bid: Money | None
    bid_size: int
    ask: Money | None
    ask_size: int


class AwayTop(Top):
    market: str
    firm: bool


class Depth(Result):
    price: Money
    size: int


class Waiting(Depth):
    side: SideWord
    queue: str = Field(description="reserve, blind, all-or-none, tracking, stop, auction or odd-lot")


class Quote(Top):
    instrument: str
    nbbo: Top
    last: Money | None
    volume: int
    open_interest: int


class BookView(Quote):
    phase: Phase
    bids: list[Depth]
    asks: list[Depth]
    hidden: list[Waiting] = Field(description="What no member sees")
    away: list[AwayTop]


class ChainRow(Quote):
    expiration: date
    strike: Money
    call: bool


class ClassView(Result):
    symbol: str
    phase: Phase
    fault: str
    lmm: str
    market_makers: list[str]
    ticks: str
    price_improving: bool
    round_lot: int
    reserved_for: str
    expirations: list[date]
    open_orders: int
    stock: Quote


class ClassDetail(ClassView):
    series: list[str]


class StrategyLeg(Result):
    instrument: str
    side: SideWord
    ratio: int


class StrategyView(Top):
    legs: list[StrategyLeg] = Field(description="What buying the strategy does")
    bids: list[Depth]
    asks: list[Depth]
    implied: Top = Field(description="What the legs' displayed quotes add up to")


class NewSeries(Body):
    instrument: Instrument


def top(bid: tuple[int, int] | None, ask: tuple[int, int] | None) -> Top:
    (bid_price, bid_size), (ask_price, ask_size) = bid or (0, 0), ask or (0, 0)
    return Top(
        bid=bid_price if bid_size else None, bid_size=bid_size, ask=ask_price if ask_size else None, ask_size=ask_size
    )


def away_top(name: str, quote: TwoSided, firm: bool) -> AwayTop:
    return AwayTop(**dict(top(side_of(quote, BUY), side_of(quote, SELL))), market=name, firm=firm)


def _book(market: Market, name: str) -> Book:
    """Looking at a series must not create its book."""
    return market.books.get(name) or Book(name, market.listing, BookRecord())


def _national(book: Book, side: Side) -> tuple[int, int] | None:
    """The best price, with the size of every market that shows it."""
    best = book.national_best(side)
    quotes = [book.top(side), *((price, size) for _, price, size in book.away_offers(side))]
    return None if best is None else (best, sum(size for price, size in quotes if price == best))


def _quote(book: Book) -> Quote:
    return Quote(
        **dict(top(book.top(BUY), book.top(SELL))),
        instrument=book.instrument,
        nbbo=top(_national(book, BUY), _national(book, SELL)),
        last=book.record.prices.last or None,
        volume=book.record.volume,
        open_interest=book.record.open_interest,
    )


def _hidden(book: Book, levels: int) -> list[Waiting]:
    ladders = [*book.sides.items(), *((side, ladder) for (_, side), ladder in book.beside.items())]
    return [
        Waiting(
            side=Side(side),
            queue=queue.name.lower().replace("_", "-"),
            price=0 if queue is Queue.ODD_LOT and next(iter(line.values())).terms.price is None else level.price,
            size=sum(place.qty for place in line),
        )
        for side, ladder in ladders
        for level in islice(ladder, levels)
        for queue, line in sorted(level.working.items())
    ]


def _class(market: Market) -> ClassView:
    listing = market.listing
    added = (series.expiration for name in market.record.added + market.record.kept if (series := parse_series(name)))
    return ClassView(
        symbol=market.symbol,
        phase=market.record.phase,
        fault=market.record.fault,
        lmm=listing.lmm,
        market_makers=list(listing.market_makers),
        ticks=listing.ticks,
        price_improving=listing.price_improving,
        round_lot=listing.round_lot,
        reserved_for=listing.reserved_for,
        expirations=sorted({*market.expirations(), *added}),
        open_orders=len(market.orders),
        stock=_quote(_book(market, market.symbol)),
    )


def _strategy(strategy: Strategy, levels: int) -> StrategyView:
    def depth(ladder: Ladder) -> list[Depth]:
        return [Depth(price=level.price, size=level.shown) for level in islice(ladder, levels)]

    bids, asks = depth(strategy.sides[BUY]), depth(strategy.sides[SELL])
    return StrategyView(
        **dict(top(*((side[0].price, side[0].size) if side else None for side in (bids, asks)))),
        legs=[StrategyLeg(instrument=name, side=BUY if n > 0 else SELL, ratio=abs(n)) for name, n in strategy.key],
        bids=bids,
        asks=asks,
        implied=top(strategy.implied(BUY), strategy.implied(SELL)),
    )


@routes.get("/books/{instrument}")
async def book(here: Here, instrument: Instrument, levels: Levels = 10) -> BookView:
    """The displayed top, then depth, the NBBO, away quotes and hidden interest."""
    market, name = here.instrument(instrument)
    found = _book(market, name)
    bids, asks = ([Depth(price=price, size=size) for price, size in found.depth(side, levels)] for side in (BUY, SELL))
    return BookView(
        **dict(_quote(found)),
        phase=market.record.phase,
        bids=bids,
        asks=asks,
        hidden=_hidden(found, levels),
        away=[away_top(mic, state.quote, state.firm) for mic, state in found.record.away.items()],
    )


@routes.get("/classes")
async def classes(here: Here) -> list[ClassView]:
    return [_class(market) for market in here.venue.markets()]


@routes.get("/classes/{symbol}")
async def one_class(here: Here, symbol: str, offset: Offset = 0, limit: Limit = MOST_ROWS) -> ClassDetail:
    market = here.market(symbol)
    return ClassDetail(**dict(_class(market)), series=list(islice(market.series(), offset, offset + limit)))


@routes.get("/classes/{symbol}/chain")
async def chain(
    here: Here, symbol: str, expiration: date | None = None, offset: Offset = 0, limit: Limit = 200
) -> list[ChainRow]:
    """Each series with its OX BBO and NBBO."""
    market = here.market(symbol)
    return [
        ChainRow(**dict(_quote(_book(market, name))), expiration=found.expiration, strike=found.strike, call=found.call)
        for name in islice(market.series(expiration), offset, offset + limit)
        if (found := parse_series(name))
    ]


@routes.get("/classes/{symbol}/complex")
async def complex_book(
    here: Here, symbol: str, levels: Levels = 10, offset: Offset = 0, limit: Limit = 200
) -> list[StrategyView]:
    """Every strategy with resting orders."""
    strategies = here.market(symbol).strategies
    return [_strategy(strategies[key], levels) for key in sorted(strategies)[offset : offset + limit]]


@routes.post("/classes/{symbol}/open")
async def open_class(here: Here, symbol: str) -> Done:
    """The underlying opens or reopens, and each series holds its auction."""
    here.run(Open(here.market(symbol).symbol))
    return Done()


@routes.post("/classes/{symbol}/halt")
async def halt_class(here: Here, symbol: str) -> Done:
    here.run(Halt(here.market(symbol).symbol))
    return Done()


@routes.post("/classes/{symbol}/series")
async def list_series(here: Here, symbol: str, body: NewSeries) -> Done:
    here.run(ListSeries(here.market(symbol).symbol, unpadded(body.instrument)))
    return Done()
