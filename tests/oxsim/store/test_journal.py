from datetime import date
from random import Random

import pytest
from structlog.testing import capture_logs

from exchange.orders import BUY, SELL, Status
from gateways.ports import Way, Wire
from oxsim.store import journal as journal_module
from oxsim.store.journal import Journal, StoreError
from oxsim.venue import Venue
from tests.venues import enter, make_venue, restart, start, state


def wire(number, way=Way.SENT, session="A", epoch=1):
    return Wire(session, epoch, way, number, 0, b"message %d" % number)


def turns(venue):
    return venue.journal.database.execute("SELECT count(*) FROM turns").fetchone()[0]


def test_nobody_speaks_until_the_turn_is_stored():
    venue, seen = make_venue(), []
    before = turns(venue)
    enter(venue, BUY, 1, "2.00")
    venue.journal.after_commit(lambda: seen.append(turns(venue)))
    assert seen == []

    venue.commit()

    assert seen == [before + 1]


def test_a_turn_that_was_not_committed_leaves_no_trace():
    venue = make_venue()
    enter(venue, BUY, 5, "2.00")
    venue.commit()
    committed = state(venue)
    enter(venue, SELL, 3, "2.00")
    venue.journal.claim("A", "LOST", "XYZ-2")
    venue.journal.index()

    again = start(venue.settings, venue.journal.database)

    assert (state(again), again.journal.claimed("A", "LOST")) == (committed, None)


@pytest.mark.parametrize("weight", [1, 5, 10**6])
def test_a_restart_finds_the_same_state_however_much_was_indexed(monkeypatch, weight):
    monkeypatch.setattr(journal_module, "BATCH_WEIGHT", weight)
    venue = make_venue()
    ids = []
    for number in range(12):
        ids.append(enter(venue, (BUY, SELL)[number % 3 == 0], number + 1, "2.00"))
        venue.commit()
    before, statuses = state(venue), [venue.order(order_id).status for order_id in ids]

    again = restart(venue)

    assert state(again) == before
    assert [again.order(order_id).status for order_id in ids] == statuses
    assert {Status.FILLED, Status.NEW} <= set(statuses)


def test_sent_messages_are_found_across_turns_and_in_the_one_in_progress():
    venue = make_venue()
    journal = venue.journal
    for turn in ([1, 2], [3], [4, 5, 6]):
        for number in turn:
            journal.log(wire(number, Way.HELD if number == 4 else Way.SENT))
            journal.log(wire(number, Way.RECEIVED))
            journal.log(wire(number, session="B"))
            journal.log(wire(1, Way.RESENT))
        venue.commit()
    journal.log(wire(7))

    assert journal.sent("A", 1, 2, 5) == [wire(2), wire(3), wire(4, Way.HELD), wire(5)]
    assert [found.number for found in journal.sent("A", 1, 6, 99)] == [6, 7]
    assert journal.sent("A", 2, 1, 99) == []


def test_numbers_that_restart_within_a_turn_stay_apart():
    venue = make_venue()
    for logged in (wire(8), wire(1, epoch=2), wire(2, epoch=2)):
        venue.journal.log(logged)
    venue.commit()

    assert (venue.journal.sent("A", 1, 1, 9), venue.journal.sent("A", 2, 2, 9)) == ([wire(8)], [wire(2, epoch=2)])


def test_a_claim_is_seen_at_once_and_after_indexing_by_its_own_session_alone():
    venue = make_venue()
    journal, claim = venue.journal, ("XYZ-1", date(2027, 1, 4))
    journal.claim("A", "'; DROP TABLE claims; --", "XYZ-1")
    journal.index()
    assert journal.claimed("A", "'; DROP TABLE claims; --") == claim

    again = restart(venue).journal

    assert (again.claimed("A", "'; DROP TABLE claims; --"), again.claimed("B", "'; DROP TABLE claims; --")) == (
        claim,
        None,
    )


@pytest.mark.parametrize("settle", [lambda venue: None, Venue.commit, restart])
def test_claims_in_any_sequence_are_all_found(settle):
    venue, used = make_venue(), ["9", "10", "2", "ZZ", "1"]
    for client_id in used:
        assert venue.journal.claimed("A", client_id) is None
        venue.journal.claim("A", client_id, f"for {client_id}")
        venue = settle(venue) or venue

    assert [venue.journal.claimed("A", client_id)[0] for client_id in used] == [f"for {each}" for each in used]


def test_a_record_is_stored_as_the_turn_leaves_it_and_none_removes_it():
    venue, record = make_venue(), [1]
    venue.journal.keep("table", "kept", record)
    venue.journal.keep("table", "dropped", [9])
    record.append(2)
    venue.commit()
    venue.journal.keep("table", "dropped", None)
    venue.commit()

    assert Journal(venue.journal.database).kept("table", list[int]) == {"kept": [1, 2]}


def test_after_a_failed_write_nobody_speaks_and_nothing_more_is_written():
    venue, spoken, failures = make_venue(), [], []
    database = venue.journal.database
    venue.journal.on_failure = failures.append
    database.execute(f"PRAGMA max_page_count = {database.execute('PRAGMA page_count').fetchone()[0]}")
    venue.journal.log(Wire("A", 1, Way.SENT, 1, 0, Random(1).randbytes(100_000)))
    venue.journal.after_commit(lambda: spoken.append(1))

    with pytest.raises(StoreError, match="disk is full"):
        venue.commit()
    database.execute("PRAGMA max_page_count = 100000")
    with pytest.raises(StoreError):
        venue.commit()

    assert (spoken, len(failures)) == ([], 1)


@pytest.mark.parametrize("record", [2**64, "\ud800", object()], ids=["huge", "surrogate", "unknown type"])
def test_a_turn_that_cannot_be_encoded_is_a_failed_write(record):
    venue, failures = make_venue(), []
    venue.journal.on_failure = failures.append
    venue.journal.keep("table", "key", record)

    with pytest.raises(StoreError) as failed:
        venue.commit()

    assert failures == [failed.value]


def test_listeners_hear_a_turn_after_the_clients_and_one_that_fails_stops_nothing():
    venue, heard = make_venue(), []
    venue.listen_committed(lambda events: 1 / 0)
    venue.listen_committed(lambda events: heard.append(events[0].order_id))
    order_id = enter(venue, BUY, 1, "2.00")
    venue.journal.after_commit(lambda: heard.append("client"))

    with capture_logs() as logs:
        venue.commit()

    assert (heard, [entry["event"] for entry in logs]) == (["client", order_id], ["a listener failed"])
    assert venue.journal.order(order_id).leaves == 1


def test_a_turn_that_is_run_ends_with_its_work_even_if_that_fails():
    venue, scheduled = make_venue(), []
    journal, before = venue.journal, turns(venue)
    journal.on_turn_start, journal.end_turn = lambda: scheduled.append(1), venue.commit

    with pytest.raises(ZeroDivisionError):
        journal.run_turn(lambda: (enter(venue, BUY, 1, "2.00"), 1 / 0))

    assert (turns(venue), journal.in_turn, scheduled) == (before + 1, False, [])


def test_a_gateway_that_fails_to_speak_does_not_silence_the_others():
    venue, spoken = make_venue(), []
    venue.journal.after_commit(lambda: 1 / 0)
    venue.journal.after_commit(lambda: spoken.append("heard"))

    with capture_logs() as logs:
        venue.commit()

    assert (spoken, [entry["why"] for entry in logs]) == (["heard"], ["ZeroDivisionError('division by zero')"])
