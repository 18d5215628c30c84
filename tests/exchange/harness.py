"""A real venue that rule tests drive in trading words, with prices as strings.

    resting = market.buy(10, "2.10")
    incoming = market.sell(6, "2.05", time_in_force=IOC)
    assert market.events == [accepted(incoming), traded(incoming, resting, 6, "2.10")]

`market.events` holds the last action's outcomes, in the words of tests/exchange/outcomes.py, and `market.raw` its
events as the engine gave them. The venue survives a bug by halting the class; here that fails the test instead.
Buyers are firm B and sellers firm S, both Customers, unless the terms say otherwise.
"""

from itertools import count

from msgspec.structs import replace

from exchange.commands import Amend, CancelQuotes, Enter, EnterQuote, Halt, Open, TwoSided
from exchange.events import Accepted, Filled, OrderEvent, Phase, PhaseChanged, QuoteAnswered, Rejected
from exchange.instruments import class_of
from exchange.orders import BUY, SELL, Amendment, Capacity, Kind, Terms, TimeInForce
from exchange.prices import format_price, parse_price
from exchange.times import SECOND
from router.commands import PrintAwayTrade, SetAwayQuote
from tests import venues
from tests.exchange.outcomes import digest
from tests.venues import AWAY, C50

DAY, GTC, GTD, IOC, FOK = TimeInForce
FIRM = Capacity.FIRM
CBOE, ISE = "XCBO", "XISX"  # only the first is a NOW Recipient
MAKERS = {"lmm": "LMM", "market_makers": ["MM1", "MM2"]}


def money(price):
    return parse_price(price) if isinstance(price, str) else price


def two_sided(bid, ask, size=50):
    """Each side is None, "2.05" for the default size, or "10@2.05"."""
    fields = []
    for side in (bid, ask):
        qty, _, price = (side or "0@0").rpartition("@")
        fields += [parse_price(price), int(qty or size)]
    return TwoSided(*fields)


def sized(qty, price):
    return f"{qty}@{format_price(price)}" if qty else None


class Handle:
    """An order by its id. Attributes that are not here are the stored Order's: status, filled, leaves, terms."""

    def __init__(self, market, order_id):
        self._market, self.id = market, order_id

    def __getattr__(self, name):
        return getattr(self._market.venue.order(self.id), name)

    def __repr__(self):
        return self.id

    @property
    def story(self):
        return [event for event in self._market.log if isinstance(event, OrderEvent) and event.order_id == self.id]

    @property
    def fills(self):
        return [sized(event.qty, event.price) for event in self.story if isinstance(event, Filled)]

    @property
    def reason(self):
        """Why its latest step happened."""
        return self.story[-1].reason


class Quote:
    """The answer to a quote, and the sides that stood or were entered for it."""

    def __init__(self, refusal, bid, ask):
        self.refusal, self.bid, self.ask = refusal, bid, ask


class Harness:
    def __init__(self, xyz=None, venue=None, **tables):
        """Class XYZ with market makers LMM, MM1 and MM2, and two away markets. Arguments are `make_venue`'s."""
        self.log, self.raw, self._ids = [], [], count(1)
        self._attach(venues.make_venue({**MAKERS, **(xyz or {})}, venue, **{"away": AWAY, **tables}))

    @property
    def events(self):
        return digest(self.raw)

    @property
    def state(self):
        """The class's own Market."""
        return self.venue.market("XYZ")

    def of(self, kind):
        """The last action's events of one type."""
        return [event for event in self.raw if isinstance(event, kind)]

    def do(self, action, *arguments):
        self.raw = []
        action(*arguments)
        faults = [actor.market.record.fault for actor in self.venue.engine.classes.values()]
        faults += [event.detail for event in self.of(PhaseChanged) if event.phase is Phase.HALTED]
        assert not any("while handling" in fault for fault in faults), faults
        return self.raw

    def submit(self, command):
        return self.do(self.venue.submit, command)

    def enter(self, side, qty, price=None, on=C50, **terms):
        """Keywords are the fields of Terms. With no price and no kind it is a market order."""
        firm = terms.setdefault("firm", "B" if side is BUY else "S")
        defaults = {"client_id": self._id(), "session": firm, "kind": Kind.MARKET if price is None else Kind.LIMIT}
        terms = Terms(instrument=on, side=side, qty=qty, price=money(price), **{**defaults, **_read(terms)})
        self.submit(Enter(class_of(on), terms))
        return Handle(self, self.of(Accepted | Rejected)[0].order_id)

    def buy(self, qty, price=None, **terms):
        return self.enter(BUY, qty, price, **terms)

    def sell(self, qty, price=None, **terms):
        return self.enter(SELL, qty, price, **terms)

    def cancel(self, order):
        self._amend(order, Amendment(self._id()))

    def replace(self, order, **changes):
        terms = replace(order.terms, client_id=self._id(), **_read(changes))
        self._amend(order, Amendment(terms.client_id, terms=terms))

    def quote(self, firm, bid=None, ask=None, on=C50):
        symbol = class_of(on)
        stood = dict(self.venue.market(symbol).quotes.get(firm, {}))
        self.submit(EnterQuote(symbol, self._id(), on, two_sided(bid, ask), firm, firm))
        ids = {side: order.id for (name, side), order in stood.items() if name == on and order.leaves}
        ids.update({event.terms.side: event.order_id for event in self.of(Accepted) if event.terms.firm == firm})
        sides = (Handle(self, ids[side]) if side in ids else None for side in (BUY, SELL))
        return Quote(self.of(QuoteAnswered)[0].refusal, *sides)

    def cancel_quotes(self, firm, on=None):
        self.submit(CancelQuotes("XYZ", firm, on))

    def away_quotes(self, bid=None, ask=None, at=CBOE, on=C50):
        self.submit(SetAwayQuote(at, on, two_sided(bid, ask)))

    def away_trade(self, qty, price, at=CBOE, on=C50):
        self.submit(PrintAwayTrade(at, on, qty, money(price)))

    def open(self):
        self.submit(Open("XYZ"))

    def halt(self):
        self.submit(Halt("XYZ"))

    def advance(self, seconds):
        self.do(self.venue.advance, round(seconds * SECOND))

    def end_day(self):
        self.do(self.venue.end_day)

    def start_day(self):
        self.do(self.venue.start_day)

    def restart(self, settings=None):
        """Kill the venue after a commit and start it again. Events of the start itself are not seen."""
        self.do(self._attach, venues.restart(self.venue, settings))

    def bbo(self, on=C50):
        """The displayed bid and offer, such as ("10@2.05", None)."""
        return tuple(next(iter(self.depth(side, on)), None) for side in (BUY, SELL))

    def depth(self, side, on=C50):
        return [sized(qty, price) for price, qty in self.venue.depth(on, side, 100)]

    def _amend(self, order, amendment):
        self.submit(Amend(class_of(order.terms.instrument), order.id, amendment))

    def _attach(self, venue):
        self.venue = venue
        venue.listen(self._hear)

    def _hear(self, events, _now):
        self.raw += events
        self.log += events

    def _id(self):
        return f"c{next(self._ids)}"


def _read(terms):
    return {name: money(value) if name in ("price", "stop") else value for name, value in terms.items()}
