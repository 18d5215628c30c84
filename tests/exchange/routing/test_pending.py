"""Size at an away market cannot be recalled, so whatever would end or change its order waits for the answer."""

import pytest

from exchange.commands import EVERY_CLASS, CancelOrders, Delist, Reset
from exchange.orders import BUY, Status
from exchange.reasons import Reason
from exchange.times import SECOND
from tests.exchange.harness import CBOE, GTC, GTD, ISE
from tests.exchange.outcomes import accepted, cancelled, filled, pending, refused, replaced, routed, traded
from tests.exchange.routing.rig import PHLX, RoutingHarness
from tests.venues import C50


def split_order(market, *fills, silent=False, **terms):
    """A buy of 10 at 2.10: 6 rest here, and 4 are away, to be answered in a second."""
    market.away_quotes(ask="4@2.10")
    market.script(*fills, after=1, silent=silent)
    return market.buy(10, "2.10", **terms)


@pytest.mark.parametrize(("fills", "left"), [((), 10), ((1,), 9), ((4,), 6)])
def test_a_cancel_leaves_the_book_at_once_and_ends_with_the_reply(market, fills, left):
    order = split_order(market, *fills)

    market.cancel(order)

    assert (market.events, order.status, market.bbo()) == ([pending(order)], Status.PENDING_CANCEL, (None, None))
    market.advance(1)
    assert market.events == [
        *(filled(order, qty, "2.10") for qty in fills),
        cancelled(order, left, Reason.CANCEL_REQUESTED),
    ]


def test_a_cancel_ends_with_the_timeout(market):
    order = split_order(market, silent=True)
    market.cancel(order)

    market.advance(3)

    assert market.events == [cancelled(order, 10, Reason.CANCEL_REQUESTED)]


@pytest.mark.parametrize("changes", [None, {"qty": 9}], ids=["cancel", "replace"])
def test_a_request_is_too_late_when_the_reply_fills_the_order(make_market, changes):
    market = make_market(latency_ms=1000)
    market.away_quotes(ask="2.10")
    order = market.buy(5, "2.10")
    market.replace(order, **changes) if changes else market.cancel(order)

    market.advance(1)

    assert market.events == [filled(order, 5, "2.10"), refused(order, Reason.TOO_LATE)]


def test_a_cancel_waits_for_the_last_market_and_what_returns_first_goes_nowhere(market):
    for at, after in ((CBOE, 1), (ISE, 2)):
        market.away_quotes(ask="5@2.10", at=at)
        market.script(at=at, after=after)
    market.away_quotes(ask="2.15", at=PHLX)
    order = market.buy(10, "2.15")
    market.cancel(order)

    market.advance(1)
    assert (market.events, order.status) == ([], Status.PENDING_CANCEL)
    market.advance(1)
    assert market.events == [cancelled(order, 10)]


def test_a_second_request_is_refused_while_one_is_pending(market):
    order = split_order(market)
    market.replace(order, qty=8)

    market.cancel(order)

    assert (market.events, order.status) == ([refused(order, Reason.ALREADY_PENDING)], Status.PENDING_REPLACE)


def test_a_replace_takes_effect_after_the_reply_and_counts_its_fills(market):
    order = split_order(market, 3)

    market.replace(order, qty=8, price="2.05")

    assert (market.events, market.bbo()) == ([pending(order)], ("6@2.10", None))
    market.advance(1)
    assert market.events == [filled(order, 3, "2.10"), replaced(order, Reason.REPLACED_ANEW)]
    assert (market.depth(BUY), order.status) == (["5@2.05"], Status.PARTIALLY_FILLED)


def test_a_reduction_gives_up_the_returned_size_and_keeps_the_rank_of_the_rest(market):
    order = split_order(market)
    market.buy(5, "2.10")
    market.replace(order, qty=6)
    market.advance(1)

    seller = market.sell(6, "2.10")

    assert market.events == [accepted(seller), traded(seller, order, 6, "2.10")]


def test_a_replace_that_the_fills_overtake_is_refused_and_the_order_works_on(market):
    order = split_order(market, 3)
    market.replace(order, qty=4)
    market.sell(2, "2.10")

    market.advance(1)

    assert market.events == [filled(order, 3, "2.10"), refused(order, Reason.BELOW_FILLED)]
    assert (market.depth(BUY), order.status) == (["5@2.10"], Status.PARTIALLY_FILLED)


def test_a_replaced_order_may_route_again(market):
    order = split_order(market, 4)
    market.away_quotes(ask="2.20", at=ISE)
    market.replace(order, price="2.20")

    market.advance(1)

    assert market.events[1:] == [replaced(order), routed(order, ISE, 6, "2.20"), filled(order, 6, "2.20")]


ENDINGS = {
    Reason.MASS_CANCEL: lambda market: market.submit(CancelOrders(EVERY_CLASS, Reason.MASS_CANCEL, "B")),
    Reason.DISCONNECTED: lambda market: market.submit(CancelOrders(EVERY_CLASS, Reason.DISCONNECTED, "B")),
    Reason.DAY_ENDED: lambda market: market.end_day(),
    Reason.TIME_EXPIRED: lambda market: market.advance(0.5),
}


@pytest.mark.parametrize("asked", [None, "cancel", "replace"])
@pytest.mark.parametrize("reason", ENDINGS)
def test_an_ending_that_nobody_asked_for_waits_for_the_reply_and_answers_any_request(market, reason, asked):
    expiry = {"time_in_force": GTD, "expire_time": market.venue.now() + SECOND // 2}
    order = split_order(market, 1, **(expiry if reason is Reason.TIME_EXPIRED else {}))
    if asked:
        market.cancel(order) if asked == "cancel" else market.replace(order, qty=20)

    ENDINGS[reason](market)

    assert (market.events, market.bbo()) == ([], (None, None))
    market.advance(1)
    assert market.events == [
        filled(order, 1, "2.10"),
        cancelled(order, 9, Reason.CANCEL_REQUESTED if asked == "cancel" else reason),
        *([refused(order, Reason.TOO_LATE)] if asked == "replace" else []),
    ]


def test_in_a_halt_fills_still_bind_and_returned_size_waits_for_the_auction(market):
    order = split_order(market, 1)
    market.replace(order, qty=12)
    market.halt()
    market.sell(20, "2.10")

    market.advance(1)

    assert market.events == [filled(order, 1, "2.10"), replaced(order)]
    market.open()
    assert order.fills == ["1@2.10", "11@2.10"]


def test_a_gtc_order_keeps_size_that_returns_after_the_close_but_cannot_be_replaced_then(market):
    order = split_order(market, 1, time_in_force=GTC)
    market.replace(order, qty=12)
    market.end_day()

    market.advance(1)

    assert market.events == [filled(order, 1, "2.10"), refused(order, Reason.CLOSED)]
    market.start_day()
    assert market.bbo() == ("9@2.10", None)


def test_a_reply_that_comes_after_the_series_expired_ends_the_order_and_lists_nothing(make_market):
    market = make_market(venue={"start": "2027-12-17T10:00:00-05:00"})
    order = split_order(market, 1, time_in_force=GTC)

    market.start_day()

    assert market.events == [filled(order, 1, "2.10"), cancelled(order, 9, Reason.SERIES_EXPIRED)]
    assert C50 not in market.state.books


@pytest.mark.parametrize(
    ("command", "reason"), [(Reset(EVERY_CLASS), Reason.SANDBOX_RESET), (Delist("XYZ"), Reason.DELISTED)]
)
def test_a_reset_or_a_delisting_does_not_wait_and_the_reply_never_comes(command, reason):
    market = RoutingHarness()
    order = split_order(market, 4)
    market.replace(order, qty=20)

    market.submit(command)

    assert market.events == [cancelled(order, 10, reason), refused(order, Reason.TOO_LATE)]
    market.advance(5)
    assert (market.raw, market.routes("status"), market.venue.router.quotes) == ([], [("forgotten",)], {})
