from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.instruments import Series
from exchange.prices import DOLLAR, Ticks
from oxsim.simulation.pricing import option_value, quote_around, smile


def value(call, strike, stock=100, years=1.0):
    return option_value(Series("XYZ", date(2028, 1, 21), call, strike * DOLLAR), stock * DOLLAR, 0.2, years) / DOLLAR


def test_at_the_money_is_the_textbook_value():
    assert value(True, 100) == pytest.approx(7.9656, abs=1e-4)


@pytest.mark.parametrize("years", [0.001, 0.1, 2])
def test_calls_fall_with_the_strike_and_keep_parity_with_puts(years):
    strikes = range(40, 200, 5)
    calls = [value(True, strike, years=years) for strike in strikes]
    assert calls == pytest.approx(sorted(calls, reverse=True), abs=1e-9)
    for strike, call in zip(strikes, calls, strict=True):
        assert call - value(False, strike, years=years) == pytest.approx(100 - strike, abs=1e-6)


def test_both_wings_of_the_smile_rise_and_the_low_one_more():
    low, middle, high = (smile(0.2, 100, strike, 0.25) for strike in (70, 100, 143))
    assert low > high > middle == 0.2


@given(st.floats(0, 500 * DOLLAR), st.sampled_from(Ticks), st.floats(50, 5000))
def test_a_quote_straddles_the_value_on_the_tick(worth, ticks, half):
    quote = quote_around(worth, ticks, half, 1, 1)
    assert quote.bid <= worth < quote.ask
    assert (ticks.floor(quote.bid), ticks.floor(quote.ask), quote.bid_size) == (quote.bid, quote.ask, quote.bid > 0)
