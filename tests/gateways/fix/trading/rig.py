"""A desk on a real venue, with sessions that have no socket.

Messages are written with `|` for SOH. All that a stock session is sent is checked against its dictionary.
"""

import itertools

from exchange.commands import ListClass
from exchange.instruments import Listing
from exchange.orders import BUY, SELL
from gateways.fix.application import Fields
from gateways.fix.dialect import dialect
from gateways.fix.dictionary import HEADER, stock
from gateways.fix.settings import FixSettings, SessionSettings
from gateways.fix.trading.desk import Desk
from tests.gateways.fix.trading import oracle
from tests.venues import AWAY, C50, make_venue

CALL = "55=XYZ|167=OPT|200=202712|205=17|201=1|202=50"


def leg(strike, ratio, tags=""):
    """A call; a positive ratio buys."""
    return f"600=XYZ|608=OCXXXX|611=20271217|612={strike}|623={abs(ratio)}|624={1 if ratio > 0 else 2}|{tags}"


def split(text, separator="|"):
    return [(int(tag), value) for tag, _, value in (field.partition("=") for field in text.split(separator) if field)]


def nest(pairs, layout, in_group=False):
    """Take from the front of `pairs` what belongs to the layout. At the top, a later value overrides an earlier."""
    members, fields = {member.tag: member for member in layout}, Fields({}, {})
    while pairs and pairs[0][0] in members and not (in_group and pairs[0][0] in fields.values):
        tag, fields.values[tag] = pairs.pop(0)
        if entry := members[tag].entry:
            fields.groups[tag] = [nest(pairs, entry, True) for _ in range(int(fields.values[tag]))]
    return fields


class Message(dict):
    """The first value of each tag; `pairs` has them all."""

    def __init__(self, pairs):
        super().__init__(reversed(pairs))
        self.pairs = pairs

    def __repr__(self):
        return "|".join(f"{tag}={value}" for tag, value in self.pairs)

    def has(self, text):
        return all(self.get(tag) == value for tag, value in split(text))


class Client:
    logged_on = True

    def __init__(self, desk, settings):
        self._desk, self.settings = desk, settings
        self.dictionary = (dialect if settings.extended_tags else stock)(settings.version)
        self.inbox, self._read, self._numbers, self.throttled = [], 0, itertools.count(1), False
        self._ids = (f"ID{number}" for number in itertools.count(1))

    @property
    def next_id(self):
        return f"{self.settings.comp_id}.0.{len(self.inbox) + 1}"

    def send(self, msg_type, body, header=""):
        if oracle.AVAILABLE and not self.settings.extended_tags:
            oracle.validate(self.settings.version, msg_type, header, body)
        self.inbox.append(Message([(35, msg_type), *split(header + body, "\x01")]))
        assert all(self.dictionary.allows(msg_type, *pair) for pair in self.inbox[-1].pairs), self.inbox[-1]

    def unread(self):
        unread, self._read = self.inbox[self._read :], len(self.inbox)
        return unread

    def ask(self, msg_type, *parts):
        """Send a message, and return what it causes this session to be sent."""
        header = f"35={msg_type}|34={next(self._numbers)}|49={self.settings.comp_id}|56=OX"
        pairs, accepted = split("|".join((header, *parts))), dialect(self.settings.version)
        body = accepted.layout(msg_type) if accepted.has_message(msg_type) else ()
        message = nest(pairs, accepted.layout(HEADER) + body)
        assert not pairs, f"the dialect's {msg_type} has no tag {pairs[0][0]}"
        self.unread()
        self._desk.receive(self, msg_type, message, self.throttled)
        self._desk.flush()
        return self.unread()

    def buy(self, qty, price, *tags, on=CALL):
        kind = "40=1" if price is None else f"40=2|44={price}"
        return self.ask("D", f"11={next(self._ids)}|54=1|38={qty}", kind, on, *tags)

    def sell(self, qty, price, *tags, on=CALL):
        return self.buy(qty, price, "54=2", *tags, on=on)

    def cancel(self, client_id, *tags):
        return self.ask("F", f"11={next(self._ids)}|41={client_id}", *tags)

    def replace(self, client_id, *tags):
        return self.ask("G", f"11={next(self._ids)}|41={client_id}|40=2", *tags)

    def spread(self, qty, price, *legs, tags=""):
        return self.ask("AB", f"11={next(self._ids)}|55=XYZ|555={len(legs)}", *legs, f"38={qty}|40=2|44={price}", tags)

    def quote(self, *tags):
        return self.ask("S", CALL, *tags)


class Market:
    def __init__(self):
        with_fees = {"symbol": "ABC", "expirations": ["2027-12-17"], "strikes": [50]}
        with_fees |= {"take_fee": "0.45", "post_credit": "0.25"}
        self.venue = make_venue({"market_makers": ["MM1"], "risk_limit": 5}, classes=[with_fees], away=AWAY)
        self.sessions, self.trading, self.copying = {}, {}, {}
        self.desk = Desk(self.venue, self, FixSettings())

    def client(self, comp_id, version="FIX.4.4", **settings):
        if comp_id not in self.sessions:
            added = Client(self.desk, SessionSettings(comp_id=comp_id, version=version, **settings))
            self.sessions[comp_id] = added
            for firm in added.settings.drop_copy:
                self.copying.setdefault(firm, []).append(added)
            if not added.settings.drop_copy:
                self.trading.setdefault(added.settings.firm, []).append(added)
        return self.sessions[comp_id]

    def terms(self, report):
        return self.venue.order(report[37]).terms

    def book(self, instrument=C50):
        return self.venue.depth(instrument, BUY, 9), self.venue.depth(instrument, SELL, 9)

    def next_day(self):
        self.venue.end_day()
        self.venue.start_day()

    def list_class(self, symbol, **keys):
        self.venue.submit(ListClass(symbol, Listing(symbol, **keys), self.venue.day))
