"""The engine against the naive reference, over random leg markets and complex orders."""

from collections import Counter
from random import Random

import pytest

from exchange.events import Filled, LegFilled, Printed, TradeKind
from exchange.orders import BUY, SELL, Kind
from exchange.prices import PENNY
from exchange.reasons import Reason
from tests.exchange.complex import reference as naive
from tests.exchange.complex.spreads import spread
from tests.exchange.harness import DAY, FOK, IOC, Harness
from tests.venues import C45, C50, C55

SERIES = C45, C50, C55
STRATEGIES = [
    {C45: 1, C50: -1},
    {C50: 1, C55: -2},
    {C45: 2, C55: 3},
    {C45: 3, C50: -2},
    {C45: 1, C50: -2, C55: 1},
]
AWAY = {BUY: 5, SELL: 7}


class Run:
    """One random day. The same seed makes the same requests, with or without restarts."""

    def __init__(self, seed):
        self.dice, self.market, self.model = Random(seed), Harness({"ticks": "penny"}), naive.Reference()
        self.strategies, self.orders, self.away = self.dice.sample(STRATEGIES, 3), [], False

    def step(self):
        actions = self.rest_in_a_leg, self.enter_spread, self.cancel, self.halt_or_open, self.quote_away
        self.model.fills, self.model.matches = Counter(), []
        self.market.raw = []
        self.dice.choices(actions, (42, 38, 12, 7, 1))[0]()
        self.compare()

    def rest_in_a_leg(self):
        dice = self.dice
        series, side, qty = dice.choice(SERIES), dice.choice([BUY, SELL]), dice.randint(1, 7)
        price = 6 - side * dice.randint(-2, 4)
        if any(s.series == series and s.side != side and price * side >= s.price * side for s in self.model.sizes):
            return
        kind, queue, display = Kind.LIMIT, naive.DISPLAY, dice.choice([0, 0, qty // 2])
        if self.away and price * side >= AWAY[-side] * side:
            kind, queue, display, price = Kind.PNP_BLIND, naive.BLIND, 0, AWAY[-side]
        elif dice.random() < 0.05:
            kind, queue, display = Kind.ALL_OR_NONE, naive.ALL_OR_NONE, 0
        order = self.market.enter(side, qty, price * PENNY, on=series, kind=kind, display=display or None)
        self.orders.append(order)
        self.model.rest(order.id, series, side, price, qty, queue, display)

    def enter_spread(self):
        dice = self.dice
        way, side, qty = dice.choice([1, -1]), dice.choice([BUY, SELL]), dice.randint(1, 5)
        bought = {series: ratio * way for series, ratio in dice.choice(self.strategies).items()}
        limit = 6 * sum(bought.values()) + dice.randint(-8, 7)
        written = dice.sample([(ratio * side, series) for series, ratio in bought.items()], len(bought))
        lasts = dice.choice([DAY, DAY, DAY, IOC, FOK]) if self.model.open else DAY
        order = spread(self.market, side, qty, limit * side * PENNY, written, time_in_force=lasts)
        self.orders.append(order)
        self.model.enter(order.id, bought, limit, qty, rests=lasts is DAY, whole=lasts is FOK)

    def cancel(self):
        if working := [order for order in self.orders if order.id in self.market.state.orders]:
            order = self.dice.choice(working)
            self.market.cancel(order)
            self.model.cancel(order.id)

    def halt_or_open(self):
        # A reopening would route the leg orders that an away market has locked.
        if not self.away:
            self.market.halt() if self.model.open else self.market.open()
            self.model.open = not self.model.open
            self.model.settle()

    def quote_away(self):
        if self.model.open and not self.away:
            self.away = True
            for series in SERIES:
                self.market.away_quotes(f"0.0{AWAY[BUY]}", f"0.0{AWAY[SELL]}", on=series)

    def compare(self):
        market, fills, matched = self.market, Counter(), []
        for fill in market.of(Filled):
            fills[fill.order_id, fill.price // PENNY * (fill.terms.side if fill.terms.legs else 1)] += fill.qty
            if fill.terms.legs:
                self.check_legs(fill)
        for trade, units in {f.trade: f.qty for f in market.of(Filled) if f.reason is Reason.COMPLEX_MATCH}.items():
            sales = [sale for sale in market.of(Printed) if (sale.trade, sale.kind) == (trade, TradeKind.COMPLEX)]
            matched += [{sale.instrument: sale.price // PENNY for sale in sales}] * units
        assert fills == self.model.fills
        for prices, bounds in zip(matched, self.model.matches, strict=True):
            assert all(prices[series] in bounds[series] for series in bounds)
        resting = {order.id: order.leaves for order in market.state.orders.values() if order.terms.legs}
        assert resting == {each.order: each.qty for each in self.model.spreads}

    def check_legs(self, fill):
        """All legs trade in the ratio, and their prices add up to the net price."""
        legs = [leg for leg in self.market.of(LegFilled) if (leg.order_id, leg.trade) == (fill.order_id, fill.trade)]
        for index, written in enumerate(fill.terms.legs):
            assert sum(leg.qty for leg in legs if leg.leg == index) == fill.qty * written.ratio
        assert sum(leg.side * leg.qty * leg.price for leg in legs) == fill.terms.side * fill.qty * fill.price


@pytest.mark.parametrize("seed", range(12))
def test_the_engine_trades_as_the_reference_does(seed):
    run = Run(seed)
    for _ in range(120):
        run.step()

    assert {Reason.LEGGED, Reason.COMPLEX_MATCH} & {event.reason for event in run.market.log if type(event) is Filled}


@pytest.mark.parametrize("seed", range(2))
def test_a_restart_at_any_step_changes_nothing(seed):
    steady, restarted = Run(seed), Run(seed)
    for _ in range(80):
        restarted.market.restart()
        steady.step(), restarted.step()

        assert restarted.market.events == steady.market.events
