"""The rule tests' harness, with words for away markets and the routing broker.

Every test that takes `market` or `make_market` runs twice: straight through, and with the venue killed and started
again before every action. So each awkward moment that a rule test stages is also a test of recovery.
"""

from functools import partial

import pytest

from exchange.commands import Via
from exchange.events import Accepted, Rejected
from exchange.orders import Capacity, Kind
from exchange.prices import format_price
from exchange.times import SECOND
from oxsim import containment
from router import broker, linkage
from router.commands import Script, ScriptReply
from router.events import RouteChanged
from tests import venues
from tests.exchange.harness import CBOE, ISE, Handle, Harness, money
from tests.venues import C50

PHLX = "XPHO"
PRINCIPAL = {"kind": Kind.PRINCIPAL, "firm": "MM1", "capacity": Capacity.MARKET_MAKER, "destination": CBOE}


def away_markets(**keys):
    """Three markets with the same keys. Only ISE is not a NOW Recipient."""
    return [{"mic": mic, "now_recipient": mic != ISE, **keys} for mic in (CBOE, ISE, PHLX)]


class RoutingHarness(Harness):
    def __init__(self, xyz=None, venue=None, restarts=False, **away):
        """Further keywords are keys of every [[away]] table."""
        super().__init__(xyz, venue, away=away_markets(**away))
        self._restarts = restarts

    def submit(self, command):
        self._maybe_restart()
        return super().submit(command)

    def advance(self, seconds):
        self._maybe_restart()
        super().advance(seconds)

    def script(self, *fills, at=CBOE, after=None, silent=False, on=""):
        """Fills are written "30@20.00", or as a quantity for the routed price. With none, the market declines."""
        lots = [str(fill).partition("@") for fill in fills]
        delay = None if after is None else round(after * SECOND)
        script = Script(tuple((int(qty), money(price or None)) for qty, _, price in lots), silent, delay, on)
        self.submit(ScriptReply(at, script))

    def inbound(self, kind, side, qty, price, at=CBOE):
        self.submit(linkage.inbound(at, Via(kind), C50, side, qty, money(price)))
        return Handle(self, self.of(Accepted | Rejected)[0].order_id)

    def routes(self, *fields):
        """Every routed order as it now stands: fields of its Route, or its status."""
        latest = {event.number: event for event in self.log if isinstance(event, RouteChanged)}
        return [
            tuple(event.status if name == "status" else getattr(event.route, name) for name in fields)
            for event in latest.values()
        ]

    def broker(self):
        account = self.venue.router.account
        return broker.positions(account), format_price(account.pnl)

    def away_state(self, at=CBOE, on=C50):
        state = self.state.books[on].record.away[at]
        assert state == self.venue.router.quote(on, at), "the class and the router disagree"
        return state

    def _maybe_restart(self):
        if self._restarts:
            self._attach(venues.restart(self.venue))


@pytest.fixture(autouse=True)
def uncontained(monkeypatch):
    """The venue would survive a bug in the router without halting any class. Here it fails the test."""

    def fail(_venue, failure, *_):
        raise failure

    monkeypatch.setattr(containment, "contain", fail)


@pytest.fixture(params=["steady", "restarted"])
def make_market(request):
    return partial(RoutingHarness, restarts=request.param == "restarted")


@pytest.fixture
def market(make_market):
    return make_market()
