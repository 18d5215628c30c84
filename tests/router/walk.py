"""A seeded walk through everything that touches routing, in one option and the stock."""

from random import Random

from exchange.commands import EVERY_CLASS, CancelOrders, Reset
from exchange.events import Phase
from exchange.orders import BUY, CUSTOMER, SELL, Kind, SelfTrade
from exchange.prices import PENNY, format_price
from exchange.reasons import Reason
from exchange.times import SECOND
from router import broker, flights
from router.commands import Liquidate
from tests.exchange.harness import CBOE, DAY, FIRM, FOK, GTC, GTD, IOC, ISE, Handle
from tests.exchange.routing.rig import PHLX, PRINCIPAL, RoutingHarness
from tests.venues import C50

MARKETS = (CBOE, ISE, PHLX)
GRIDS = {C50: (200 * PENNY, 5 * PENNY, 1), "XYZ": (2000 * PENNY, PENNY, 100)}  # middle, tick and lot
CHANCES = ("partial_chance", "fade_chance", "silent_chance", "odd_lot_chance", "sub_penny_chance")
KINDS = {
    Kind.LIMIT: 12,
    Kind.MARKET: 2,
    Kind.INSIDE_LIMIT: 3,
    Kind.NOW: 2,
    Kind.PNP: 1,
    Kind.PNP_BLIND: 1,
    Kind.PNP_LIGHT: 1,
    Kind.LIQUIDITY_ADDING: 1,
    Kind.TRACKING: 1,
    Kind.STOP_LIMIT: 1,
    Kind.ALL_OR_NONE: 1,
}


class Walk:
    def __init__(self, seed, restarts=True):
        self.dice = dice = Random(seed)
        chances = {name: dice.choice((0, 0.1, 0.3)) for name in CHANCES}
        latency = dice.choice((0, 0, 400, 1500, 3500))
        self.market = RoutingHarness(venue={"seed": seed}, latency_ms=latency, **chances)
        self._restarts = restarts
        self._moves = {
            self.order: 30,
            self.away_quote: 20,
            self.script: 6,
            self.wait: 10,
            self.cancel: 5,
            self.replace: 6,
            self.away_trade: 3,
            self.inbound: 3,
            self.principal: 1,
            self.maker_quote: 2,
            self.mass_cancel: 1,
            self.liquidate: 1,
            self.change_phase: 1.5,
            self.restart: 2,
            self.reset: 0.2,
        }

    def step(self):
        self.market.raw = []
        if not self.market.state.is_open and self.dice.random() < 0.2:
            self.change_phase()
        else:
            self._weighted(self._moves)()

    def order(self):
        dice, on, kind = self.dice, self._instrument(), self._weighted(KINDS)
        terms = {"kind": kind, "capacity": dice.choice((CUSTOMER, CUSTOMER, FIRM)), "firm": dice.choice("AB")}
        terms["time_in_force"] = self._weighted({DAY: 12, GTC: 2, GTD: 2, IOC: 1, FOK: 1})
        if terms["time_in_force"] is GTD:
            terms["expire_time"] = self.market.venue.now() + SECOND
        if kind is Kind.STOP_LIMIT:
            terms["stop"] = self._price(on)
        if dice.random() < 0.1:
            terms["display"] = GRIDS[on][2]
        if dice.random() < 0.1:
            terms["self_trade"] = dice.choice(list(SelfTrade))
        qty = dice.randint(1, 99) if on == "XYZ" and dice.random() < 0.1 else self._qty(on)
        self.market.enter(self._side(), qty, None if kind is Kind.MARKET else self._price(on), on, **terms)

    def away_quote(self):
        dice, on = self.dice, self._instrument()
        bid = self._price(on) - GRIDS[on][1]
        sides = [
            f"{self._qty(on, 5) + dice.choice((0, 0, 0, 30 * (on == 'XYZ')))}@{format_price(price)}"
            for price in (bid, bid + GRIDS[on][1] * dice.randint(1, 3))
        ]
        self.market.away_quotes(*(side if dice.random() < 0.9 else None for side in sides), dice.choice(MARKETS), on)

    def script(self):
        dice, on = self.dice, self._instrument()
        sizes = [dice.randint(1, 4 * GRIDS[on][2]) for _ in range(dice.randint(0, 3))]
        fills = [dice.choice((qty, f"{qty}@{format_price(self._price(on) + dice.choice((0, 37)))}")) for qty in sizes]
        silent, after = not fills and dice.random() < 0.5, dice.choice((None, 0, 1, 3, 5))
        self.market.script(*fills, at=dice.choice(MARKETS), after=after, silent=silent, on=dice.choice((on, on, "")))

    def wait(self):
        self.market.advance(self.dice.choice((0.2, 0.5, 1, 3)))

    def cancel(self):
        if order := self._open_order():
            self.market.cancel(order)

    def replace(self):
        if order := self._open_order():
            on = order.terms.instrument
            price = self.dice.choice((order.terms.price, order.terms.price and self._price(on)))
            self.market.replace(order, qty=self._qty(on), price=price)

    def away_trade(self):
        on = self._instrument()
        self.market.away_trade(self._qty(on), self._price(on), self.dice.choice(MARKETS), on)

    def inbound(self):
        kind = self.dice.choice(("pa", "principal", "satisfaction", "satisfaction"))
        self.market.inbound(kind, self._side(), self._qty(C50), self._price(C50), self.dice.choice(MARKETS))

    def principal(self):
        terms = PRINCIPAL | {"destination": self.dice.choice(MARKETS)}
        self.market.enter(self._side(), self._qty(C50), self._price(C50), **terms)

    def maker_quote(self):
        bid = self._price(C50)
        self.market.quote("LMM", f"4@{format_price(bid)}", f"4@{format_price(bid + 10 * PENNY)}")

    def mass_cancel(self):
        self.market.submit(CancelOrders(EVERY_CLASS, Reason.MASS_CANCEL, self.dice.choice("AB")))

    def liquidate(self):
        on, router = self._instrument(), self.market.venue.router
        if broker.position(router.account, on) and not flights.covering(router, on):
            self.market.submit(Liquidate(on, self._price(on) + 1, 1))

    def change_phase(self):
        market, phase = self.market, self.market.state.record.phase
        if phase is Phase.OPEN:
            self.dice.choice((market.halt, market.halt, market.end_day))()
        elif phase is Phase.CLOSED:
            market.start_day()
        else:
            market.open()

    def restart(self):
        if self._restarts:
            self.market.restart()

    def reset(self):
        self.market.submit(Reset(EVERY_CLASS))

    def _open_order(self):
        """More often than not one with size away, if there is any."""
        orders = sorted(self.market.state.orders.items())
        away = [entry for entry in orders if entry[1].away]
        among = away if away and self.dice.random() < 0.7 else orders
        return Handle(self.market, self.dice.choice(among)[0]) if among else None

    def _weighted(self, weights):
        return self.dice.choices(list(weights), list(weights.values()))[0]

    def _instrument(self):
        return self.dice.choice(list(GRIDS))

    def _side(self):
        return self.dice.choice((BUY, SELL))

    def _qty(self, on, most=9):
        return self.dice.randint(1, most) * GRIDS[on][2]

    def _price(self, on):
        middle, tick, _ = GRIDS[on]
        return middle + tick * self.dice.randint(-3, 3)
