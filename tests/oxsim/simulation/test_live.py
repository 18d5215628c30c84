import pytest

from exchange.commands import EVERY_CLASS, Halt, Open, Reset, TwoSided
from exchange.events import Cancelled, Printed, QuoteAnswered, Rejected
from exchange.instruments import HOUSE
from exchange.orders import BUY, SELL, Status, TimeInForce
from exchange.reasons import Reason
from exchange.times import SECOND
from oxsim.certification.arena import Arena
from oxsim.replay import Replay
from oxsim.simulation.live import STAGED_FOR, Simulation
from router.commands import Script, ScriptReply, SetAwayQuote
from router.events import RouteChanged
from tests.oxsim.certification.runs import CASES
from tests.venues import AWAY, C50, enter, heard, make_venue, restart, state


def live(venue):
    events = heard(venue)
    Simulation(venue)
    venue.catch_up()
    return venue, events


def start(seed=7, away=AWAY, **xyz):
    return live(make_venue({"simulate": True, "volatility": 2, **xyz}, {"seed": seed}, away=away))


def test_a_first_order_fills_before_the_clock_has_moved():
    venue, _ = start()
    assert venue.order(enter(venue, BUY, 5)).status is Status.FILLED


def test_the_same_seed_gives_the_same_market_and_another_seed_does_not():
    markets = [start(seed) for seed in (7, 7, 8)]
    for venue, _ in markets:
        venue.advance(30 * SECOND)
    (_, first), (_, same), (_, other) = markets
    assert first == same != other


def test_a_restart_does_not_change_the_market():
    (straight, _), (broken, _) = start(), start()
    straight.advance(40 * SECOND)
    broken.advance(20 * SECOND)
    broken, _ = live(restart(broken))
    broken.advance(20 * SECOND)
    assert state(broken) == state(straight)


def test_every_series_stays_quoted_and_uncrossed_while_the_stock_moves_and_trades():
    venue, events = start(lmm="LMM1", risk_limit=5)
    market = venue.market("XYZ")
    for _ in range(120):
        venue.advance(SECOND)
        for name in ("XYZ", *market.series()):
            book = market.books[name]
            assert book.national_best(BUY) < book.national_best(SELL)
            assert set(book.record.away) == {"XCBO", "XISX"}

    prints = [event for event in events if isinstance(event, Printed)]
    assert len({event.price for event in prints if event.instrument == "XYZ"}) > 10
    assert {"ARCO", "XCBO"} <= {event.market for event in prints if event.instrument != "XYZ"}
    assert not any(
        isinstance(e, Rejected | RouteChanged) or (isinstance(e, QuoteAnswered) and e.refusal) for e in events
    )
    assert not any(isinstance(event, Cancelled) and event.reason is Reason.WOULD_LOCK for event in events)


@pytest.mark.parametrize(("side", "price"), [(BUY, "60.00"), (SELL, "0.05")])
def test_away_markets_never_cross_a_large_order_and_are_back_once_the_house_has_filled_it(side, price):
    venue, _ = start()
    book, order_id = venue.market("XYZ").books[C50], enter(venue, side, 600, price)
    for _ in range(40):
        venue.advance(SECOND)
        bid, ask = book.national_best(BUY), book.national_best(SELL)
        assert not (bid and ask and bid >= ask)

    assert venue.order(order_id).status is Status.FILLED
    assert list(book.away_offers(BUY)) and list(book.away_offers(SELL))


def test_the_house_quotes_again_after_its_risk_limit_trips():
    venue, _ = start(away=[], risk_limit=5)
    for _ in range(5):
        enter(venue, BUY, 1)
    assert venue.depth(C50, SELL, 1) == []

    venue.advance(SECOND)

    assert venue.depth(C50, SELL, 1) != []


def test_an_away_quote_that_a_tester_sets_is_left_alone_for_a_while():
    venue, _ = start()
    staged = TwoSided(500, 1, 900_000, 1)
    venue.submit(SetAwayQuote("XCBO", C50, staged))
    venue.submit(ScriptReply("XCBO", Script(silent=True)))

    venue.advance(STAGED_FOR - SECOND)
    assert (venue.router.quote(C50, "XCBO").quote, len(venue.router.setup.scripts["XCBO"])) == (staged, 1)
    venue.advance(SECOND)
    assert venue.router.quote(C50, "XCBO").quote != staged


def test_the_market_is_back_at_once_after_a_reset_or_a_new_day():
    venue, _ = start()
    for empty in (lambda: venue.submit(Reset(EVERY_CLASS)), venue.start_day):
        empty()
        venue.catch_up()
        assert len(venue.market("XYZ").quotes[HOUSE]) == 2 * 7


def test_a_class_that_certification_lists_and_opens_leaves_the_live_market_as_it_was():
    (alone, expected), (beside, events) = start(), start()
    arena = Arena(beside, 1)
    for _ in range(20):
        arena.open(CASES["cancel"], "FIRM1", "FIRM1")
        arena.close()
        for venue in (alone, beside):
            venue.advance(SECOND)

    prints = [[event for event in each if isinstance(event, Printed)] for each in (expected, events)]
    assert prints[0] == prints[1] != []


def test_a_long_advance_plays_only_its_last_minute():
    venue, events = start()
    venue.advance(30 * 86_400 * SECOND)
    assert 0 < sum(isinstance(event, Printed) for event in events) < 200
    assert venue.depth(C50, SELL, 1) != []


def test_a_busy_day_with_routing_a_halt_and_a_restart_replays_without_a_difference():
    away = [
        {**market, "latency_ms": 700, "partial_chance": 0.3, "silent_chance": 0.1, "odd_lot_chance": 0.5}
        for market in AWAY
    ]
    venue, _ = start(away=away)
    for second in range(150):
        side = (BUY, SELL)[second % 2]
        enter(venue, side, 90, firm="B")
        enter(venue, side, 9000, instrument="XYZ", firm="B")
        enter(venue, side, 20, "10.00" if side is BUY else "30.00", display=5, time_in_force=TimeInForce.GTC)
        if second in (40, 55):
            venue.submit(Halt("XYZ") if second == 40 else Open("XYZ"))
        if second in (47, 90):
            venue, _ = live(restart(venue))
        venue.advance(SECOND)
        venue.commit()
    venue.start_day()
    venue.commit()

    replay = Replay(venue.journal.database)
    list(replay.run())

    assert replay.difference is None
    assert replay.events > 10_000 and venue.router.setup.routes > 200
