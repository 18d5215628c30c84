"""Option values by Black-Scholes with a smile, at zero interest. The one place where a float touches a price."""

from math import erf, log, sqrt

from exchange.commands import TwoSided
from exchange.instruments import Series
from exchange.prices import PENNY, Ticks

SKEW, CURVATURE = -0.10, 0.04  # per standard deviation from the money
_FURTHEST = 3.0  # standard deviations; the smile is flat beyond


def smile(volatility: float, stock: float, strike: float, years: float) -> float:
    distance = max(-_FURTHEST, min(_FURTHEST, log(strike / stock) / (volatility * sqrt(years))))
    return volatility * (1 + SKEW * distance + CURVATURE * distance**2)


def option_value(series: Series, stock: float, volatility: float, years: float) -> float:
    deviation = smile(volatility, stock, series.strike, years) * sqrt(years)
    upper = log(stock / series.strike) / deviation + deviation / 2
    call = stock * _normal(upper) - series.strike * _normal(upper - deviation)
    return max(0.0, call if series.call else call - stock + series.strike)


def quote_around(value: float, ticks: Ticks, half_width: float, bid_size: int, ask_size: int) -> TwoSided:
    """The nearest ticks at least `half_width` either side of a value. A bid that rounds to zero is left out."""
    bid = ticks.floor(max(0, int(value - half_width)))
    ask = ticks.ceiling(max(bid + PENNY, int(value + half_width) + 1))
    return TwoSided(bid, bid_size if bid else 0, ask, ask_size)


def _normal(x: float) -> float:
    return (1 + erf(x / sqrt(2))) / 2
