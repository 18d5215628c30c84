"""Floor crosses in a rule test's words. Tests are written for an agency order that buys at 2.10.

When it sells instead, every side is reversed and every price is reflected about 2.10.
"""

from exchange.commands import Cross, CrossKind, Response, Role
from exchange.events import CrossEnded
from exchange.orders import BUY, OPPOSITE
from exchange.prices import format_price, parse_price
from tests.exchange.harness import Handle
from tests.venues import C50

REGULAR, CUSTOMERS, FACILITATION, SOLICITATION = CrossKind
MEMBER, NON_MEMBER = Role.MEMBER, Role.NON_MEMBER


def says(firm, qty, price="2.10", role=Role.MARKET_MAKER, simultaneous=False):
    return firm, qty, price, role, simultaneous


class Pit:
    def __init__(self, market, side):
        self.market, self.side = market, side

    def reflect(self, amount):
        return amount if self.side is BUY else 2 * parse_price("2.10") - amount

    def offer(self, firm, qty, price="2.10", **terms):
        return self.market.enter(OPPOSITE[self.side], qty, self.reflect(parse_price(price)), firm=firm, **terms)

    def bid(self, firm, qty, price="2.10", **terms):
        return self.market.enter(self.side, qty, self.reflect(parse_price(price)), firm=firm, **terms)

    def away(self, bid, ask):
        prices = sorted(self.reflect(parse_price(price)) for price in (bid, ask))
        self.market.away_quotes(*map(format_price, prices))

    def cross(self, kind, qty, *crowd, price="2.10", **terms):
        """Return the agency order's fills, such as "book S 10@2.10". Without a price it is at the midpoint."""
        responses = tuple(Response(firm, n, self.reflect(parse_price(at)), *rest) for firm, n, at, *rest in crowd)
        amount = price and self.reflect(parse_price(price))
        self.market.submit(Cross("XYZ", kind, C50, self.side, qty, amount, "A", "C", responses, **terms))
        (self.ended,) = self.market.of(CrossEnded)
        self.agency, self.contra = (
            Handle(self.market, each) for each in (self.ended.order_id, self.ended.contra_order_id)
        )
        return self.told(self.ended.fills)

    def told(self, fills):
        return [f"{fill.against} {fill.firm} {fill.qty}@{format_price(self.reflect(fill.price))}" for fill in fills]

    @property
    def paragraphs(self):
        return [fill.reason.rule for fill in self.ended.fills]
