"""The engine and the naive reference take the same commands, and must tell members the same things.

For a long run: BOOK_MODEL_SCALE=50 BOOK_MODEL_SEED=2 pytest tests/exchange/model
"""

from collections import Counter
from typing import ClassVar

from hypothesis import note

from exchange.orders import BUY, SELL
from exchange.prices import PENNY, parse_price
from exchange.reasons import Reason
from router.commands import PrintAwayTrade
from tests.exchange.harness import CBOE, ISE, Handle
from tests.exchange.model import flow
from tests.exchange.model.driver import Driver, dollars, spelled
from tests.exchange.model.reference import Order, Reference
from tests.venues import C50

MUST_REACH = """DISPLAY_PROCESS WORKING_PROCESS LMM_GUARANTEE TRACKED OPENING AWAY_FILL REFRESHED RESTS_BLIND
RESTS_ALL_OR_NONE ELECTED AWAITS_AUCTION AWAITS_REPLIES IOC_REST FOK_UNFILLED NOTHING_TO_TRADE WOULD_LOCK WOULD_TAKE
MET_UNDISPLAYED NOW_REST TRACKING_REST SELF_TRADE DAY_ENDED TIME_EXPIRED ROUTED_PA ROUTED_BROKER RISK_LIMIT
QUOTE_REPLACED QUOTE_CANCELLED REPLACED_IN_PLACE REPLACED_ANEW BELOW_FILLED CANCEL_REQUESTED NOT_OPEN CLOSED EXPOSURE"""


class Twins(Driver):
    reached: ClassVar = Counter()
    weights: ClassVar = {
        "enter": 100,
        "quote": 24,
        "move_away": 20,
        "replace": 12,
        "cancel": 5,
        "advance": 3,
        "print_away": 2,
        "enable": 3,
        "interrupt": 2,
        "resume": 14,
        "restart": 1,
    }

    def __init__(self):
        super().__init__()
        self.reference = Reference()

    def after(self, name):
        super().after(name)
        reference, market = self.reference, self.market
        reference.settle()
        told, reference.told = reference.told, []
        note(f"{name}: {told}")
        assert _by_kind(map(_in_cents, market.events)) == _by_kind(told)
        assert {order.id: order.leaves for order in reference.orders} == +self.watcher.open
        for side in (BUY, SELL):
            assert market.depth(side) == [f"{qty}@{dollars(price)}" for price, qty in reference.depth(side)]

    def enter(self, dice):
        fields = flow.order(dice)
        order = Order(self.send_order(fields).id, **fields)
        order.expires = order.expires and order.expires + self.reference.now
        self.reference.enter(order)

    def quote(self, dice):
        firm, sides = dice.choice(flow.MAKERS), flow.two_sides(dice, dice.choice([flow.NICKELS, flow.PRICES]))
        if dice.random() < 0.3:
            sides = {old.side: (old.price, old.leaves) for old in self.reference.quotes(firm)}
        note(f"{firm} {sides}")
        answer = self.market.quote(firm, *spelled(sides))
        ids = (outcome[1] for outcome in self.market.events if outcome[0] == "accepted")
        assert self.reference.quote(firm, dict(sorted(sides.items(), reverse=True)), ids) == (answer.refusal is None)

    def move_away(self, dice):
        name, sides = dice.choice([CBOE, ISE]), flow.two_sides(dice)
        note(f"{name} {sides}")
        self.market.away_quotes(*spelled(sides), at=name)
        self.reference.away.update({(name, side): list(sides.get(side, (0, 0))) for side in (1, -1)})

    def replace(self, dice):
        if order := self._pick(dice):
            qty = dice.choice([order.qty - 1 or 1, dice.choice(flow.SIZES)])
            price = order.price and dice.choice([order.price, dice.choice(flow.PRICES)])
            note(f"{order.id} to {qty} at {price}")
            self.market.replace(Handle(self.market, order.id), qty=qty, price=dollars(price))
            self.reference.replace(order, qty, price)

    def cancel(self, dice):
        if order := self._pick(dice):
            self.market.cancel(Handle(self.market, order.id))
            self.reference.cancel(order)

    def advance(self, dice):
        seconds = dice.choice([0.5, 1, 3])
        self.market.advance(seconds)
        self.reference.advance(seconds)

    def print_away(self, dice):
        price = dice.choice(flow.PRICES)
        # A complex print elects stops like any other, and brings no Satisfaction Order.
        self.market.submit(PrintAwayTrade(CBOE, C50, 1, price * PENNY, complex=True))
        self.reference.prints.append(price)

    def enable(self, dice):
        firm = dice.choice(flow.MAKERS)
        self.market.cancel_quotes(firm)
        self.reference.tripped.discard(firm)
        for quote in self.reference.quotes(firm):
            self.reference.cancel(quote)

    def interrupt(self, dice):
        if self.reference.phase != "closed" and dice.random() < 0.7:
            self.market.halt()
            self.reference.phase = "halted"
        else:
            self.market.end_day()
            self.reference.close()

    def resume(self, _dice):
        if self.reference.phase == "closed":
            self.market.start_day()
            self.reference.advance(20 * 3600)
            self.reference.phase, self.reference.tripped = "pre-open", set()
        elif self.reference.phase != "open":
            self.market.open()
            self.reference.open()

    def _pick(self, dice):
        orders = [order for order in self.reference.orders if order.kind != "quote"]
        return dice.choice(orders) if orders else None


def _in_cents(outcome):
    if outcome[0] != "accepted" and outcome[0] != "routed":
        outcome = outcome[:-1]  # the reason
    priced = outcome[0] in ("traded", "filled", "routed")
    return (*outcome[:-1], parse_price(outcome[-1]) // PENNY) if priced else outcome


def _by_kind(outcomes):
    """Trades and routes must come in the same order. No rule orders the cancels among them."""
    kinds = {}
    for outcome in outcomes:
        kinds.setdefault(outcome[0], []).append(outcome)
    return {kind: sorted(found) if kind == "cancelled" else found for kind, found in kinds.items()}


def test_the_book_agrees_with_the_reference_in_every_kind_of_event():
    flow.run(Twins, examples=60)

    assert [name for name in MUST_REACH.split() if Twins.reached[Reason[name]] < 3] == []
