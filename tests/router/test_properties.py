"""Random walks, audited after every step. ROUTING_WALKS=2000 runs more of them."""

import os
from collections import Counter

import pytest

from exchange import amendments, away
from exchange.book import Book
from exchange.orders import SELL
from exchange.reasons import Reason
from router import broker, facilitation, flights
from tests.router.audit import Audit
from tests.router.walk import Walk

WALKS, STEPS = int(os.environ.get("ROUTING_WALKS", "25")), 300
REACHED = {
    *(Reason.ROUTED_PA, Reason.ROUTED_BROKER, Reason.ROUTED_PRINCIPAL, Reason.ROUTED_SATISFACTION),
    *(Reason.AWAY_FILL, Reason.FACILITATED, Reason.SATISFIED, Reason.ODD_LOT, Reason.TRACKED, Reason.OPENING),
    *(Reason.DECLINED, Reason.TIMED_OUT, Reason.AWAITS_REPLIES, Reason.NOW_REST, Reason.PRINCIPAL_REST),
    *(Reason.SIZE_AWAY, Reason.TOO_LATE, Reason.ALREADY_PENDING, Reason.BELOW_FILLED, Reason.NO_TRADE_THROUGH),
    *(Reason.MASS_CANCEL, Reason.DAY_ENDED, Reason.TIME_EXPIRED, Reason.SANDBOX_RESET, Reason.WOULD_LOCK),
    *(
        f"{way} {status}"
        for way in ("pa", "broker", "cover")
        for status in ("filled", "partly-filled", "declined", "timed-out", "filled-late")
    ),
    "liquidated",
}


def audited(seed, restarts=True):
    walk = Walk(seed, restarts)
    audit = Audit(walk.market)
    try:
        for _ in range(STEPS):
            walk.step()
            audit.check()
        walk.market.advance(600)
        audit.check()
        audit.check_all_ended()
    except Exception as error:
        error.add_note(f"in the walk with seed {seed}")
        raise
    return audit


def test_random_walks_keep_every_promise_and_reach_every_kind_of_event():
    seen = sum((audited(seed).seen for seed in range(WALKS)), Counter())

    assert REACHED - seen.keys() == set()


@pytest.mark.parametrize("seed", range(max(1, WALKS // 10)))
def test_restarts_change_nothing_that_anyone_is_told(seed):
    assert audited(seed).market.log == audited(seed, restarts=False).market.log


def _ignoring_offers(rank):
    return lambda book: (rank(book), book.away_best.update({SELL: None}))


BUGS = {
    "away offers unprotected": (Book, "rank_away_quotes", _ignoring_offers, "trade-through|locks away"),
    "pending never resumed": (amendments, "resume", lambda _: lambda *_: None, "waits for nothing|never answered"),
    "lots not rounded": (facilitation, "for_member", lambda real: lambda *given: real(*given[:2], 1), "an odd lot"),
    "prices not rounded": (facilitation, "to_pennies", lambda _: lambda price, _: price, "sub-penny"),
    "a trade not booked": (broker, "book", lambda real: lambda *given: real(*given[:2], given[2][1:]), "add up"),
    "never covers": (flights, "cover_soon", lambda _: lambda *_: None, "could cover"),
    "fading unheard": (away, "AwayState", lambda real: lambda quote, firm=True: real(quote), "disagree"),
}


@pytest.mark.parametrize("bug", BUGS)
def test_the_audit_catches_a_planted_bug(monkeypatch, bug):
    owner, name, spoil, complaint = BUGS[bug]
    monkeypatch.setattr(owner, name, spoil(getattr(owner, name)))

    with pytest.raises(AssertionError, match=complaint):
        for seed in range(10):
            audited(seed)
