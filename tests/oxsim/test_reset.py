from exchange.commands import Amend, Halt, ListSeries, TwoSided
from exchange.events import Phase
from exchange.orders import BUY, SELL, Amendment, Capacity, Status
from exchange.times import SECOND
from router.commands import Script, ScriptReply, SetAwayQuote
from tests.venues import AWAY, C50, C55, enter, make_venue, restart, state

EXTRA = "XYZ271217C00060000"


def test_a_reset_ends_every_order_and_forgets_the_market_but_reuses_no_id():
    venue = make_venue(away=AWAY)
    venue.submit(ListSeries("XYZ", EXTRA))
    enter(venue, BUY, 5, "1.00", C55)
    enter(venue, SELL, 2, "1.00", C55, capacity=Capacity.FIRM)
    venue.submit(SetAwayQuote("XCBO", C50, TwoSided(20_000, 10, 21_000, 10)))
    venue.submit(ScriptReply("XCBO", Script(((5, None),), delay=SECOND)))
    away = enter(venue, BUY, 5, "2.10")
    venue.submit(Amend("XYZ", away, Amendment("CANCEL")))
    venue.journal.claim("A", "ID", away)
    venue.commit()
    history = venue.history
    assert all((history.routes(None, 9, False), history.alerts(None, 9, False), history.prints(None, 9, None, None)))

    venue.reset()

    assert venue.journal.claimed("A", "ID") is None
    assert not any(
        (history.routes(None, 9, False), history.alerts(None, 9, False), history.prints(None, 9, None, None))
    )
    venue.advance(5 * SECOND)
    assert (venue.order(away).status, venue.order(away).filled, venue.market("XYZ").orders) == (Status.CANCELLED, 0, {})
    assert (venue.quotes(), venue.lists(EXTRA)) == ([], False)
    again = restart(venue)
    assert state(again) == state(venue)
    assert enter(again, BUY, 1, "1.00") == "XYZ-4"


def test_a_reset_lifts_a_halt():
    venue = make_venue()
    venue.submit(Halt("XYZ"))
    venue.reset()
    assert venue.phase("XYZ") is Phase.OPEN


def test_a_series_listed_by_request_trades_and_survives_a_restart():
    venue = make_venue()
    venue.submit(ListSeries("XYZ", EXTRA))
    venue = restart(venue)
    enter(venue, BUY, 1, "1.00", EXTRA)
    assert venue.order(enter(venue, SELL, 1, "1.00", EXTRA)).status is Status.FILLED
    assert list(venue.series("XYZ")).count(EXTRA) == 1
