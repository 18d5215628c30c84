from decimal import ROUND_HALF_EVEN, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.prices import DOLLAR, format_average


@pytest.mark.parametrize(
    ("value", "qty", "average"),
    [
        (0, 0, "0"),
        (61_500, 3, "2.05"),
        (61_000, 3, "2.03333333"),
        (-62_000, 3, "-2.06666667"),
        (1, 20_000, "0.00"),
        (3, 20_000, "0.00000002"),
    ],
)
def test_an_average_has_two_to_eight_places_and_a_half_goes_to_the_even_digit(value, qty, average):
    assert format_average(value, qty) == average


@given(value=st.integers(-(10**15), 10**15), qty=st.integers(1, 999_999))
def test_an_average_is_rounded_as_decimal_arithmetic_rounds_it(value, qty):
    exact = Decimal(value) / (qty * DOLLAR)

    assert Decimal(format_average(value, qty)) == exact.quantize(Decimal("1e-8"), ROUND_HALF_EVEN)
