"""One class's simulated traders, a second at a time. They use the same commands as any user."""

from collections.abc import Iterator
from math import exp, sqrt
from random import Random

from exchange import risk
from exchange.calendar import CLOSING_BELL
from exchange.commands import CancelQuotes, Command, Enter
from exchange.instruments import HOUSE, parse_series
from exchange.market import Market
from exchange.orders import BUY, SELL, Kind, Terms, TimeInForce
from exchange.prices import PENNY
from exchange.times import SECOND, new_york_time
from oxsim.simulation.pricing import option_value
from oxsim.simulation.quoting import requote
from router.commands import PrintAwayTrade

PUBLIC = "PUBLIC"  # the firm behind background orders
SERIES_PER_TICK = 40  # a larger class is requoted in rotation

_YEAR = 365 * 86_400 * SECOND
_TRADING_YEAR = 252 * 23_400 * SECOND  # the stock moves at the pace of a trading session at all hours
_HOUR = 3600 * SECOND
_STOCK_ORDER_CHANCE, _OPTION_ORDER_CHANCE, _AWAY_TRADE_CHANCE = 0.5, 0.4, 0.2
_HALF_LIFE = 20 * 23_400 * SECOND  # of a move away from the starting price, so that strikes stay near the money


def walk(price: float, start: int, volatility: float, elapsed: int, dice: Random) -> float:
    """A random walk in the logarithm, drawn slowly back to where it started. Exact for a step of any length."""
    kept = 0.5 ** (elapsed / _HALF_LIFE)
    settled_deviation = volatility * sqrt(_HALF_LIFE / _TRADING_YEAR / 1.386)  # 2 ln 2
    moved = start * (price / start) ** kept * exp(dice.gauss(0, settled_deviation * sqrt(1 - kept**2)))
    return max(5.0 * PENNY, float(moved))


def quotes(
    market: Market,
    names: list[str],
    stock: float,
    volatility: float,
    now: int,
    dice: Random,
    staged: set[tuple[str, str]],
) -> Iterator[Command]:
    """Lazy, since each instrument's commands must be run before the next is looked at."""
    if risk.is_tripped(market, HOUSE):
        yield CancelQuotes(market.symbol, HOUSE)
    for name in names:
        value = stock
        if series := parse_series(name):
            years = max(_HOUR, new_york_time(series.expiration, CLOSING_BELL) - now) / _YEAR
            value = option_value(series, stock, volatility, years)
        yield from requote(market, name, value, dice, {mic for mic, instrument in staged if instrument == name})


def orders(market: Market, series: list[str], dice: Random) -> Iterator[Command]:
    """Background orders are IOC, so they never route and never use up a reply that a tester has scripted."""
    wanted = [(market.symbol, _STOCK_ORDER_CHANCE)] + [(dice.choice(series), _OPTION_ORDER_CHANCE) for _ in series[:1]]
    for name, chance in wanted:
        side, lots, book = dice.choice((BUY, SELL)), dice.randint(1, 10), market.books.get(name)
        if book is None or (price := book.national_best(-side)) is None:
            continue
        if dice.random() < chance:
            terms = Terms("BACKGROUND", name, side, lots * book.lot, price, PUBLIC, "", Kind.LIMIT, TimeInForce.IOC)
            yield Enter(market.symbol, terms)
        elif dice.random() < _AWAY_TRADE_CHANCE:
            for mic, quoted, _ in book.away_offers(-side):
                if quoted == price:
                    yield PrintAwayTrade(mic, name, lots * book.lot, price)
                    break
