"""Complex orders in a rule test's words. A leg is a signed ratio and a series: positive buys."""

from exchange.events import LegFilled
from exchange.orders import BUY, OPPOSITE, SELL, Kind, Leg
from exchange.prices import format_price, parse_price
from tests.exchange.harness import FIRM, sized
from tests.venues import C50, C55

VERTICAL = (1, C50), (-1, C55)
ONE_BY_TWO = (1, C50), (-2, C55)


def legs_of(*legs):
    return tuple(Leg(series, BUY if ratio > 0 else SELL, abs(ratio)) for ratio, series in legs)


def spread(market, side, qty, price, legs=VERTICAL, **terms):
    return market.enter(side, qty, price, on="XYZ", **{"kind": Kind.COMPLEX, "legs": legs_of(*legs), **terms})


def leg_markets(market, size=10):
    """The vertical is 1.30 bid and 1.70 offered."""
    for series, bid, ask in ((C50, "2.00", "2.20"), (C55, "0.50", "0.70")):
        market.buy(size, bid, on=series, firm="L", capacity=FIRM)
        market.sell(size, ask, on=series, firm="L", capacity=FIRM)


def leg_fills(order):
    """Each leg's fills, in the order that the legs were written."""
    fills = [event for event in order.story if isinstance(event, LegFilled)]
    return [[sized(fill.qty, fill.price) for fill in fills if fill.leg == leg] for leg in range(len(order.terms.legs))]


class Mirror:
    """Runs a test that is written for a buyer of the strategy as it stands, or for a seller.

    For the seller every side is reversed, and prices are reflected about the middle of `leg_markets`.
    """

    def __init__(self, market, side):
        self.market, self.side = market, side

    def net(self, price, middle="1.50"):
        return price if self.side is BUY else format_price(2 * parse_price(middle) - parse_price(price))

    def near(self, price):
        return self.net(price, "2.10")

    def far(self, price):
        return self.net(price, "0.60")

    def buy(self, qty, price, **terms):
        return spread(self.market, self.side, qty, self.net(price), **terms)

    def sell(self, qty, price, **terms):
        return spread(self.market, OPPOSITE[self.side], qty, self.net(price), **terms)

    def offer_near(self, qty, price, **terms):
        return self.market.enter(OPPOSITE[self.side], qty, self.near(price), on=C50, **terms)

    def bid_far(self, qty, price, **terms):
        return self.market.enter(self.side, qty, self.far(price), on=C55, **{"firm": "S", **terms})

    def fills(self, *lots):
        return [f"{qty}@{self.net(price)}" for qty, _, price in (lot.partition("@") for lot in lots)]
