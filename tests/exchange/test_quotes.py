import pytest

from exchange.reasons import Reason
from tests.exchange.harness import Harness
from tests.exchange.outcomes import accepted, cancelled, traded
from tests.venues import C55


@pytest.mark.parametrize(
    ("firm", "bid", "ask", "refusal"),
    [
        ("B", "2.00", "2.10", Reason.NOT_APPOINTED),
        ("MM1", "2.00", "7.10", Reason.QUOTE_TOO_WIDE),
        ("MM1", "2.10", "2.10", Reason.QUOTE_CROSSED),
        ("MM1", "2.15", "2.10", Reason.QUOTE_CROSSED),
        ("MM1", "2.00", "2.11", Reason.OFF_TICK),
        ("MM1", "-1@2.00", "2.10", Reason.BAD_QUANTITY),
    ],
)
def test_a_rejected_quote_leaves_the_previous_one(market, firm, bid, ask, refusal):
    market.quote("MM1", "1.00", "6.00")

    assert (market.quote(firm, bid, ask).refusal, market.bbo()) == (refusal, ("50@1.00", "50@6.00"))


def test_the_width_limit_is_the_classs_own():
    market = Harness({"quote_width": "0.25"})

    assert [market.quote("MM1", "2.00", ask).refusal for ask in ("2.25", "2.30")] == [None, Reason.QUOTE_TOO_WIDE]


def test_a_changed_side_takes_a_new_time_and_an_unchanged_one_keeps_its_rank(market):
    market.quote("MM1", "10@2.00", "10@2.10")
    market.quote("MM2", "10@2.00", "10@2.10")

    quote = market.quote("MM1", "10@2.00", "9@2.10")
    market.sell(1, "2.00")
    market.buy(1, "2.10")

    assert (quote.bid.filled, quote.ask.filled) == (1, 0)


def test_a_side_of_size_zero_is_withdrawn(market):
    old = market.quote("MM1", "2.00", "2.10")

    market.quote("MM1", "2.00", "0@2.10")

    assert (market.events, market.bbo()) == ([cancelled(old.ask, 50, Reason.QUOTE_REPLACED)], ("50@2.00", None))


def test_a_maker_that_moves_through_its_own_last_quote_does_not_trade_with_it(market):
    market.quote("MM1", "2.00", "2.10")

    assert (market.quote("MM1", "2.20", "2.30").bid.filled, market.bbo()) == (0, ("50@2.20", "50@2.30"))


def test_a_quote_trades_here_and_a_side_that_would_lock_the_away_best_is_cancelled(market):
    market.away_quotes(ask="2.15")
    offer = market.sell(4, "2.10")

    quote = market.quote("MM1", "10@2.15", "10@2.30")

    bid = [accepted(quote.bid), traded(quote.bid, offer, 4, "2.10"), cancelled(quote.bid, 6, Reason.WOULD_LOCK)]
    assert market.events == [*bid, accepted(quote.ask)]


def test_quotes_are_cancelled_by_series_or_by_class(market):
    market.quote("MM1", "2.00", "2.10")
    market.quote("MM1", "1.00", "1.10", on=C55)
    market.quote("MM2", "1.95", "2.15")

    market.cancel_quotes("MM1", C55)
    assert (market.bbo(), market.bbo(C55)) == (("50@2.00", "50@2.10"), (None, None))

    market.cancel_quotes("MM1")
    assert market.bbo() == ("50@1.95", "50@2.15")
