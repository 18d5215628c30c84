"""Rule 6.37: market makers' quotes. Each side is an order that never routes."""

from msgspec.structs import replace

from exchange import entry, ledger, risk
from exchange.book import side_of
from exchange.commands import CancelQuotes, EnterQuote
from exchange.events import QuoteAnswered
from exchange.market import Market
from exchange.orders import BUY, SELL, Capacity, Kind, Terms
from exchange.prices import format_price
from exchange.reasons import Reason
from exchange.working import work


def enter(market: Market, command: EnterQuote) -> None:
    refusal = _check(market, command)
    answer(market, command, refusal)
    if refusal:
        return
    current, fresh = market.quotes.get(command.firm, {}), []
    # Both old sides go before either new one trades, so that a maker never meets its own last quote.
    for side in (BUY, SELL):
        price, size = side_of(command.quote, side)
        old = current.get((command.instrument, side))
        if old and (old.terms.price, old.leaves) == (price, size):
            renamed = replace(old.terms, client_id=command.client_id, session=command.session, echo=command.echo)
            market.restate(old, renamed)
            continue
        if old:
            ledger.cancel(market, old, Reason.QUOTE_REPLACED)
        if size:
            fresh.append(
                Terms(
                    command.client_id,
                    command.instrument,
                    side,
                    size,
                    price,
                    command.firm,
                    command.session,
                    Kind.QUOTE,
                    capacity=Capacity.MARKET_MAKER,
                    echo=command.echo,
                    sponsor=command.sponsor,
                )
            )
    for terms in fresh:
        work(market, ledger.accept(market, terms))


def answer(market: Market, command: EnterQuote, refusal: entry.Refusal | None) -> None:
    reason, detail = refusal or (None, "")
    market.events.append(QuoteAnswered(command.session, command.client_id, command.instrument, reason, detail))


def cancel(market: Market, command: CancelQuotes) -> None:
    sides = market.quotes.get(command.firm, {})
    if command.instrument is None:
        risk.enable(market, command.firm)
        keys = list(sides)
    else:
        keys = [key for side in (BUY, SELL) if (key := (command.instrument, int(side))) in sides]
    for key in keys:
        ledger.cancel(market, sides[key], Reason.QUOTE_CANCELLED)


def _check(market: Market, command: EnterQuote) -> entry.Refusal | None:
    listing, quote, name = market.listing, command.quote, command.instrument
    if refusal := entry.access(market, command.session) or entry.instrument(market, name):
        return refusal
    if not listing.appoints(command.firm):
        return Reason.NOT_APPOINTED, f"{command.firm} is not among the market makers of {market.symbol}"
    if risk.is_tripped(market, command.firm):
        return Reason.RISK_LIMIT, f"cancel all quotes in {market.symbol} to re-enable quoting"
    for side, word in ((BUY, "bid"), (SELL, "offer")):
        price, size = side_of(quote, side)
        if size and (
            refusal := entry.quantity(market, size)
            or entry.round_lots(market, name, size)
            or entry.price(market, name, price)
        ):
            return refusal[0], f"on the {word}, {refusal[1]}"
    if not (quote.bid_size and quote.ask_size) or 0 < quote.ask - quote.bid <= listing.quote_width:
        return None
    prices = f"{format_price(quote.bid)} to {format_price(quote.ask)}"
    if quote.bid >= quote.ask:
        return Reason.QUOTE_CROSSED, prices
    return Reason.QUOTE_TOO_WIDE, f"{prices} is wider than {format_price(listing.quote_width)}"
