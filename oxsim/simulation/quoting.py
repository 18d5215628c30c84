"""The house's and the away markets' quotes in one instrument.

All of them straddle one value, so once they are sent none locks or crosses another. An away market also withdraws a
side that would lock or cross what another firm displays here, since nothing would ever trade the two apart.
"""

from random import Random

from exchange.book import Book, side_of
from exchange.commands import Command, EnterQuote, TwoSided
from exchange.instruments import HOUSE
from exchange.market import Market
from exchange.orders import BUY, SELL
from exchange.prices import PENNY, Ticks
from oxsim.simulation.pricing import quote_around
from router.commands import SetAwayQuote

QUOTE_ID = "HOUSE-QUOTE"
_WIDTH_OF_VALUE = 0.01  # each side of an option's value
_HOUSE_LOTS, _AWAY_LOTS = (20, 60), (5, 40)


def requote(market: Market, name: str, value: float, dice: Random, leave: set[str]) -> list[Command]:
    """The commands that bring each quote that is off, or has been traded away, back around the value."""
    listing, book = market.listing, market.books.get(name)
    is_option = name != market.symbol
    ticks, lot = (listing.ticks, 1) if is_option else (Ticks.ALL_PENNIES, listing.round_lot)
    half = min(max(PENNY, value * _WIDTH_OF_VALUE), listing.quote_width / 4) if is_option else PENNY / 2

    def fresh(now: TwoSided | None, widen: float, lots: tuple[int, int], avoid: TwoSided) -> TwoSided | None:
        sizes = (min(dice.randint(*lots), max(1, listing.limits.most_qty // lot)) * lot for _ in (BUY, SELL))
        quote = _clear_of(quote_around(value, ticks, half * widen, *sizes), avoid)
        return None if now and (now.bid, now.ask) == (quote.bid, quote.ask) else quote

    standing = _house_quote(market, name)
    others = _others_best(book, standing) if book and market.is_open else TwoSided()
    ours = fresh(standing, 1, _HOUSE_LOTS, TwoSided())
    moves: list[tuple[str, TwoSided]] = []
    for rank, mic in enumerate(listing.away_markets):
        state = book.record.away.get(mic) if book else None
        now = state.quote if state and state.firm else None
        # Each market is a little wider than the one before; the first matches the house.
        if mic not in leave and (quote := fresh(now, 1 + rank, _AWAY_LOTS, others)):
            moves.append((mic, quote))
    commands: list[Command] = [SetAwayQuote(mic, name, quote) for mic, quote in moves]
    if ours:
        if any(_locks(quote, standing) for _, quote in moves):
            commands.insert(0, EnterQuote(market.symbol, QUOTE_ID, name, TwoSided(), HOUSE))
        commands.append(EnterQuote(market.symbol, QUOTE_ID, name, ours, HOUSE))
    return commands


def _house_quote(market: Market, name: str) -> TwoSided:
    orders = (market.quotes.get(HOUSE, {}).get((name, side)) for side in (BUY, SELL))
    bid, ask = ((order.terms.price or 0, order.leaves) if order else (0, 0) for order in orders)
    return TwoSided(*bid, *ask)


def _others_best(book: Book, house: TwoSided) -> TwoSided:
    """The best that is displayed, leaving out a price at which the house stands alone."""
    bid, ask = (
        next((level for level in book.depth(side, 2) if level != side_of(house, side)), (0, 0)) for side in (BUY, SELL)
    )
    return TwoSided(*bid, *ask)


def _clear_of(quote: TwoSided, other: TwoSided) -> TwoSided:
    bid = (0, 0) if other.ask_size and quote.bid >= other.ask else side_of(quote, BUY)
    ask = (0, 0) if other.bid_size and quote.ask <= other.bid else side_of(quote, SELL)
    return TwoSided(*bid, *ask)


def _locks(one: TwoSided, other: TwoSided) -> bool:
    pairs = ((side_of(a, BUY), side_of(b, SELL)) for a, b in ((one, other), (other, one)))
    return any(bid_size and ask_size and bid >= ask for (bid, bid_size), (ask, ask_size) in pairs)
