"""What both state machines share: a venue, the flow's commands put to it, and the invariants after each."""

from collections import Counter

from hypothesis import note
from hypothesis.stateful import RuleBasedStateMachine, rule

from exchange.orders import CUSTOMER, Kind, SelfTrade, Side, TimeInForce
from exchange.prices import PENNY, format_price
from exchange.times import SECOND
from tests.exchange.harness import FIRM, Harness
from tests.exchange.model import flow
from tests.exchange.model.invariants import Watcher, snapshot
from tests.venues import C50

COMMANDS_PER_STEP = 6


class Driver(RuleBasedStateMachine):
    """A subclass names its actions, with their weights, and each takes the dice."""

    weights: dict[str, int]
    reached: Counter

    def __init__(self, **tables):
        super().__init__()
        self.market = Harness({"price_improving": True, "risk_limit": 5}, {"schedule": "manual"}, **tables)
        self.market.open()
        self.watcher = Watcher()

    @rule(dice=flow.dice)
    def step(self, dice):
        for name in dice.choices(list(self.weights), list(self.weights.values()), k=COMMANDS_PER_STEP):
            self.market.raw = []
            getattr(self, name)(dice)
            self.after(name)

    def after(self, name):
        self.watcher.follow(self.market.raw)
        self.watcher.check(self.market.state)

    def teardown(self):
        self.reached.update(self.watcher.reasons)

    def restart(self, _dice):
        before = snapshot(self.market.state)
        self.market.restart()
        assert snapshot(self.market.state) == before

    def send_order(self, fields, on=C50):
        note(f"{on} {fields}")
        expires = fields["expires"]
        return self.market.enter(
            Side(fields["side"]),
            fields["qty"],
            dollars(fields["price"]),
            on,
            firm=fields["firm"],
            kind=Kind(fields["kind"]),
            time_in_force=TimeInForce(fields["lasts"]),
            capacity=CUSTOMER if fields["customer"] else FIRM,
            display=fields["display"],
            stop=dollars(fields["stop"]),
            self_trade=fields["self_trade"] and SelfTrade(fields["self_trade"]),
            expire_time=expires and self.market.venue.now() + int(expires * SECOND),
        )


def dollars(cents):
    return cents and format_price(cents * PENNY)


def spelled(sides):
    """The flow's two sides, as the harness takes them."""
    return [f"{sides[side][1]}@{dollars(sides[side][0])}" if side in sides else None for side in (1, -1)]
