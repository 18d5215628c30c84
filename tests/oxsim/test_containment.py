"""A bug in one class halts that class with the cause, undoes what it half did, and leaves the others trading."""

import pytest
from structlog.testing import capture_logs

from exchange import day, trades
from exchange.actor import ClassActor
from exchange.commands import EndDay, Open, TwoSided, Wake
from exchange.events import Filled, Phase
from exchange.orders import BUY, SELL, Status, TimeInForce
from exchange.reasons import Reason
from exchange.times import SECOND
from oxsim.replay import Replay
from router import answers
from router.commands import SetAwayQuote
from tests.venues import AWAY, C50, enter, heard, make_venue, restart, state


@pytest.fixture
def venue():
    return make_venue(classes=[{"symbol": "ABC"}], away=AWAY)


def breaking(function, symbol="XYZ"):
    def broken(market, *arguments):
        if market.symbol == symbol:
            raise ZeroDivisionError
        return function(market, *arguments)

    return broken


def test_a_bug_half_way_through_a_trade_undoes_it_and_halts_that_class_alone(venue, monkeypatch):
    committed = enter(venue, SELL, 5, "2.10")
    venue.commit()
    same_turn = enter(venue, SELL, 5, "2.10")
    monkeypatch.setattr(trades, "publish", breaking(trades.publish))
    events = heard(venue)

    with capture_logs() as logs:
        buy = enter(venue, BUY, 8, "2.10")

    assert not any(isinstance(event, Filled) for event in events)
    assert [venue.order(order).leaves for order in (committed, same_turn)] == [5, 5]
    assert (venue.order(buy).status, events[-1].reason) == (Status.REJECTED, Reason.CLASS_FAULT)
    assert (venue.phase("XYZ"), logs[0]["why"]) == (Phase.HALTED, "ZeroDivisionError while handling Enter")
    enter(venue, SELL, 100, "10.00", "ABC")
    assert venue.order(enter(venue, BUY, 100, "10.00", "ABC")).status is Status.FILLED
    assert state(restart(venue)) == state(venue)


def test_a_class_halted_by_a_bug_rejects_orders_until_it_is_opened(venue, monkeypatch):
    resting = enter(venue, SELL, 5, "2.10")
    with monkeypatch.context() as patch:
        patch.setattr(trades, "publish", breaking(trades.publish))
        enter(venue, BUY, 5, "2.10")
    assert venue.order(enter(venue, BUY, 1, "1.00")).status is Status.REJECTED

    venue.submit(Open("XYZ"))
    enter(venue, BUY, 5, "2.10")

    assert venue.order(resting).status is Status.FILLED
    venue.commit()
    replay = Replay(venue.journal.database)
    assert list(replay.run()) and replay.difference is None


def test_a_class_that_cannot_close_does_not_stop_the_others_closing(venue, monkeypatch):
    order = enter(venue, BUY, 100, "10.00", "ABC")
    monkeypatch.setitem(ClassActor.handlers, EndDay, breaking(day.end))

    venue.end_day()

    assert (venue.order(order).status, venue.phase("ABC"), venue.phase("XYZ")) == (
        Status.EXPIRED,
        Phase.CLOSED,
        Phase.HALTED,
    )


def test_a_bug_that_several_classes_meet_halts_each_of_them(monkeypatch):
    venue = make_venue(classes=[{"symbol": "ABC"}, {"symbol": "DEF"}])
    orders = [enter(venue, BUY, 100, "10.00", symbol) for symbol in ("ABC", "DEF", "XYZ")]
    monkeypatch.setitem(ClassActor.handlers, EndDay, breaking(breaking(day.end), "ABC"))

    venue.end_day()

    assert [venue.phase(symbol) for symbol in ("ABC", "DEF", "XYZ")] == [Phase.HALTED, Phase.CLOSED, Phase.HALTED]
    assert [venue.order(order).status for order in orders] == [Status.NEW, Status.EXPIRED, Status.NEW]
    assert state(restart(venue)) == state(venue)
    replay = Replay(venue.journal.database)
    assert list(replay.run()) and replay.difference is None


def test_a_timer_that_keeps_failing_does_not_spin(venue, monkeypatch):
    enter(venue, BUY, 1, "2.00", time_in_force=TimeInForce.GTD, expire_time=venue.now() + SECOND)
    monkeypatch.setitem(ClassActor.handlers, Wake, breaking(day.expire_on_time))

    with capture_logs() as logs:
        venue.advance(60 * SECOND)

    assert (len(logs), venue.phase("XYZ")) == (1, Phase.HALTED)


def test_a_bug_in_the_router_rejects_the_order_and_halts_its_class(venue, monkeypatch):
    venue.submit(SetAwayQuote("XCBO", C50, TwoSided(20_000, 10, 21_000, 10)))
    monkeypatch.setattr(answers, "by_chance", lambda *_: 1 / 0)

    order = enter(venue, BUY, 5, "2.10")

    assert (venue.order(order).status, venue.phase("XYZ"), venue.phase("ABC")) == (
        Status.REJECTED,
        Phase.HALTED,
        Phase.OPEN,
    )
    assert venue.router.flights == {}
