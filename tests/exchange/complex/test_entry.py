"""Rule 6.62: what makes a complex order, and one book for each strategy."""

from itertools import permutations

import pytest

from exchange.orders import BUY, SELL, Kind, Status
from exchange.reasons import Reason
from tests.exchange.complex.spreads import VERTICAL, spread
from tests.exchange.harness import Harness
from tests.venues import C45, C50, C55

CALLS = [f"XYZ271217C000{strike}000" for strike in range(40, 53)]


@pytest.mark.parametrize(
    ("legs", "said"),
    [
        ([(1, C50)], "it has 1, and needs 2 to 12"),
        ([(1, name) for name in CALLS], "it has 13, and needs 2 to 12"),
        ([(1, C50), (-1, C55), (1, C50)], f"leg 3 ({C50}) repeats leg 1"),
        ([(1, C50), (-1, "ABC271217C00050000")], "leg 2 (ABC271217C00050000) is not an option in class XYZ"),
        ([(1, C50), (-1, "XYZ")], "leg 2 (XYZ) is not an option"),
        ([(1, C50), (-1, "XYZ271217C00051000")], "leg 2, XYZ271217C00051000; the nearest strikes"),
        ([(1, "XYZ261218C00050000"), (-1, C50)], "leg 1, XYZ261218C00050000 expired"),
        ([(1, C50), (0, C55)], f"leg 2 ({C55}) has a ratio of 0"),
        ([(100, C50), (101, C55)], f"leg 2 ({C55}) has a ratio of 101"),
        ([(1, C50), (-4, C55)], f"leg 2 ({C55}) and leg 1 ({C50}) are 4:1, beyond 3:1"),
        ([(10, C45), (-3, C50), (5, C55)], f"leg 1 ({C45}) and leg 2 ({C50}) are 10:3"),
        ([(2, C50), (-4, C55)], f"leg 2 ({C55}) is not in lowest terms; use 1:2 and 2 times the size"),
    ],
)
def test_a_bad_leg_is_refused_by_name(market, legs, said):
    order = spread(market, BUY, 1, "1.00", legs)

    assert order.status is Status.REJECTED
    assert said in order.story[-1].detail


@pytest.mark.parametrize(
    ("qty", "price", "terms", "reason"),
    [
        (1, "1.505", {}, Reason.OFF_TICK),
        (1, None, {}, Reason.BAD_PRICE),
        (1, "-100000", {}, Reason.PRICE_LIMIT),
        (0, "1.50", {}, Reason.BAD_QUANTITY),
        (500_000, "1.50", {"legs": [(1, C50), (-2, C55)]}, Reason.QUANTITY_LIMIT),
        (10, "1.50", {"display": 5}, Reason.BAD_DISPLAY),
        (1, "1.50", {"kind": Kind.ALL_OR_NONE}, Reason.BAD_COMBINATION),
    ],
)
def test_it_is_a_plain_limit_order_in_pennies(market, qty, price, terms, reason):
    assert spread(market, BUY, qty, price, **terms).reason is reason


@pytest.mark.parametrize("price", ["1.53", "0.00", "-0.37"])
@pytest.mark.parametrize("ratios", [(1, -1), (1, -3), (-3, 1), (2, -3), (5, -7, 11)])
def test_debits_credits_and_even_prices_trade_in_any_permitted_ratio(market, ratios, price):
    legs = list(zip(ratios, (C45, C50, C55), strict=False))
    resting, incoming = spread(market, SELL, 2, price, legs), spread(market, BUY, 2, price, legs)

    assert resting.fills == incoming.fills == [f"2@{price}"]


def test_twelve_legs_trade_together():
    market = Harness({"strikes": list(range(40, 53))})
    legs = [((1 + number % 3) * (-1) ** number, name) for number, name in enumerate(CALLS[:12])]
    for name in CALLS[:12]:
        market.buy(3, "1.00", on=name), market.sell(3, "1.50", on=name)
    spread(market, SELL, 1, "0.07", legs)

    order = spread(market, BUY, 5, "6.00", legs)

    assert order.fills == ["1@0.07", "1@6.00"]


@pytest.mark.parametrize("legs", list(permutations([(1, C45), (-2, C50), (1, C55)])))
@pytest.mark.parametrize("reversed_legs", [False, True])
def test_a_strategy_has_one_book_however_its_legs_are_ordered_or_signed(market, legs, reversed_legs):
    resting = spread(market, BUY, 5, "0.40", [(1, C45), (-2, C50), (1, C55)])

    if reversed_legs:
        incoming = spread(market, BUY, 3, "-0.35", [(-ratio, series) for ratio, series in legs])
    else:
        incoming = spread(market, SELL, 3, "0.35", legs)

    assert (resting.fills, incoming.fills) == (["3@0.40"], ["3@-0.40" if reversed_legs else "3@0.40"])


@pytest.mark.parametrize("other", [[(1, C50), (1, C55)], [(1, C50), (-2, C55)], [(1, C45), (-1, C55)]])
def test_other_signs_ratios_or_series_are_another_strategy(market, other):
    spread(market, BUY, 5, "1.50", VERTICAL)

    assert spread(market, SELL, 5, "1.50", other).fills == []
