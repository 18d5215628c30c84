"""`make fuzz` is run seldom, so each harness is kept working here, on a few of its seeds."""

from itertools import islice

import pytest

from gateways.fix.trading.orders import Orders
from tests.fuzz import decoder, parser, session


@pytest.mark.parametrize(("harness", "count"), [(parser, None), (decoder, None), (session, 8)])
def test_a_harness_finds_nothing_in_its_seeds(harness, count):
    seeds = list(islice(harness.seeds(), count))
    assert seeds and [harness.check(seed) for seed in seeds] == [None] * len(seeds)


def test_an_exception_that_the_session_layer_contains_is_still_a_finding(monkeypatch):
    monkeypatch.setattr(Orders, "enter", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        session.check(next(session.seeds()))
