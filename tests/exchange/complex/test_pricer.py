"""The leg pricer finds prices whenever they exist."""

from random import Random

import pytest

from exchange.complex.pricer import price_legs

RATIOS = [(1, 1), (1, 3), (2, 3), (1, 2, 1), (5, 7, 11), (2, 2, 3, 3), (7, 20), (6, 10, 15), (34, 99, 100)]


def every_net(ratios, bounds, ceiling):
    nets = {0}
    for ratio, (low, high) in zip(ratios, bounds, strict=True):
        nets = {net + ratio * price for net in nets for price in range(low, (ceiling if high is None else high) + 1)}
    return nets


def is_valid(prices, ratios, bounds, net):
    inside = all(low <= price <= (high or price) for price, (low, high) in zip(prices, bounds, strict=True))
    return inside and sum(ratio * price for ratio, price in zip(ratios, prices, strict=True)) == net


@pytest.mark.parametrize("sizes", RATIOS, ids=str)
def test_it_agrees_with_brute_force(sizes, rounds=12):
    dice = Random(str(sizes))
    for _ in range(rounds):
        ratios = [size * dice.choice([1, -1]) for size in sizes]
        lows = [dice.randint(1, 6) for _ in sizes]
        bounds = [(low, dice.choice([None, low + dice.randint(0, 3), low + dice.randint(0, 25)])) for low in lows]
        if max(sizes) > 20:
            bounds = [(low, high or low + 20) for low, high in bounds]
        # A leg with no offer is tried far beyond any price that these nets could need.
        possible = every_net(ratios, bounds, ceiling=150)
        corner = sum(ratio * low for ratio, low in zip(ratios, lows, strict=True))
        for net in range(corner - 60, corner + 61):
            prices = price_legs(ratios, bounds, net)
            assert is_valid(prices, ratios, bounds, net) if prices else net not in possible, (ratios, bounds, net)


def test_it_finds_prices_for_twelve_legs_in_very_wide_markets(rounds=300):
    dice = Random(12)
    for _ in range(rounds):
        least = dice.choice([1, 2, 5, 33])
        ratios = [dice.randint(least, 3 * least) * dice.choice([1, -1]) for _ in range(12)]
        lows = [dice.randint(1, 100_000) for _ in ratios]
        bounds = [(low, low + dice.choice([0, 1, 9_000_000])) for low in lows]
        # Near an end of every market, few other solutions are left to find.
        edge = dice.choice([0, 1, 3, 9_000_000])
        steps = [dice.randint(0, min(edge, high - low)) for low, high in bounds]
        known = [b[0] + step if r > 0 else b[1] - step for r, b, step in zip(ratios, bounds, steps, strict=True)]
        net = sum(ratio * price for ratio, price in zip(ratios, known, strict=True))

        assert is_valid(price_legs(ratios, bounds, net), ratios, bounds, net)


def test_it_finds_prices_far_from_the_middle_when_the_ratios_leave_no_nearer_ones():
    assert price_legs([99, -100], [(1, 100), (1, 100)], 1) == [99, 98]


def test_legs_move_evenly_from_the_middle_of_their_markets():
    assert price_legs([1, -1], [(200, 220), (50, 70)], 156) == [213, 57]


def test_a_crossed_leg_market_has_no_prices():
    assert price_legs([1, -1], [(221, 220), (50, 70)], 160) is None
