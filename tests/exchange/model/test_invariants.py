"""The invariants alone, over what the reference leaves out: complex orders, and slow or unreliable away markets."""

from collections import Counter
from typing import ClassVar

from exchange.events import Phase
from exchange.orders import BUY, SELL, Kind, Leg
from exchange.reasons import Reason
from tests.exchange.harness import CBOE, DAY, GTC, IOC, ISE, Handle
from tests.exchange.model import flow
from tests.exchange.model.driver import Driver, dollars, spelled
from tests.venues import AWAY, C45, C50

SERIES = [C45, C50]
UNRELIABLE = {"latency_ms": 400, "partial_chance": 0.3, "fade_chance": 0.2, "silent_chance": 0.1}
MUST_REACH = "LEGGED COMPLEX_MATCH DECLINED TIMED_OUT SIZE_AWAY SATISFIED OPENING RISK_LIMIT ELECTED"


class Rough(Driver):
    reached: ClassVar = Counter()
    weights: ClassVar = {
        "enter": 80,
        "spread": 20,
        "quote": 24,
        "move_away": 20,
        "amend": 20,
        "advance": 12,
        "print_away": 4,
        "enable": 3,
        "interrupt": 2,
        "resume": 14,
        "restart": 2,
    }

    def __init__(self):
        super().__init__(away=[{**AWAY[0], **UNRELIABLE}, AWAY[1]])

    def enter(self, dice):
        self.send_order(flow.order(dice), dice.choice(SERIES))

    def spread(self, dice):
        ratio = dice.choice([1, 1, 2])
        legs = (Leg(C45, BUY, 1), Leg(C50, SELL, ratio))
        net = 210 * (1 - ratio) + dice.choice([-15, -5, -2, 0, 2, 5, 15])
        terms = {"kind": Kind.COMPLEX, "legs": legs, "time_in_force": dice.choice([DAY, GTC, IOC])}
        self.market.enter(dice.choice([BUY, SELL]), dice.choice(flow.SIZES), dollars(net), "XYZ", **terms)

    def quote(self, dice):
        self.market.quote(dice.choice(flow.MAKERS), *spelled(flow.two_sides(dice)), on=dice.choice(SERIES))

    def move_away(self, dice):
        self.market.away_quotes(*spelled(flow.two_sides(dice)), dice.choice([CBOE, ISE]), dice.choice(SERIES))

    def amend(self, dice):
        orders = [order for order in self.market.state.orders.values() if order.terms.kind is not Kind.QUOTE]
        if not orders:
            return
        order = Handle(self.market, dice.choice(orders[-8:]).id)
        if dice.random() < 0.3:
            self.market.cancel(order)
        else:
            price = order.terms.price and order.terms.price + dice.choice([0, 0, -500, 500])
            self.market.replace(order, qty=dice.choice(flow.SIZES), price=price)

    def advance(self, dice):
        self.market.advance(dice.choice([0.2, 0.5, 3]))

    def print_away(self, dice):
        self.market.away_trade(5, dollars(dice.choice(flow.NICKELS)), dice.choice([CBOE, ISE]), dice.choice(SERIES))

    def enable(self, dice):
        self.market.cancel_quotes(dice.choice(flow.MAKERS))

    def interrupt(self, dice):
        if self.market.state.record.phase is not Phase.CLOSED and dice.random() < 0.7:
            self.market.halt()
        else:
            self.market.end_day()

    def resume(self, _dice):
        if self.market.state.record.phase is Phase.CLOSED:
            self.market.start_day()
        else:
            self.market.open()


def test_no_crossed_display_trade_through_hidden_size_or_lost_contract():
    flow.run(Rough, examples=30)

    assert [name for name in MUST_REACH.split() if Rough.reached[Reason[name]] < 3] == []
