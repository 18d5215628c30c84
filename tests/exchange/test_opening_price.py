from hypothesis import given, settings
from hypothesis import strategies as st

from exchange.opening_price import find
from exchange.prices import PENNY, Ticks
from tests.exchange.model.flow import SCALE
from tests.exchange.model.opening import opening

# Either side of the tick break, between ticks, and down to below the first tick.
PRICES = [None, None, 2, 5, 10, 200, 240, 280, 285, 288, 290, 295, 299, 300, 304, 310, 320, 330, 370, 400]


@settings(max_examples=100 * SCALE)
@given(st.randoms(use_true_random=True))
def test_the_opening_price_is_the_one_that_brute_force_finds(dice):
    for _ in range(10):
        buys, sells = ([(dice.choice(PRICES), dice.randint(1, 4)) for _ in range(dice.randint(1, 5))] for _ in "bs")
        away, makers = ([dice.choice([None, price]) for price in sorted(dice.sample(PRICES[2:], 2))] for _ in "am")
        expected = opening(buys, sells, away, makers)

        interest = ([(price and price * PENNY, qty) for price, qty in side] for side in (buys, sells))
        spreads = ([price and price * PENNY for price in spread] for spread in (away, makers))
        found = find(*interest, *spreads, Ticks.STANDARD)

        assert found == (expected and (expected[0] * PENNY, expected[1])), (buys, sells, away, makers)
