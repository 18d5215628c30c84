"""The session layer, the desk and a venue in memory, driven by clients whose messages are nearly right.

An input is a series of choices: who acts, which valid message they start from, and how it is spoiled. Framing is
always sound. A finding is an exception, logged or raised; a message outside the client's dictionary; or a
restart that changes the state.
"""

import random
import sys
from contextlib import suppress

import structlog

from exchange.commands import CommandError, Halt, Open, TwoSided
from exchange.times import SECOND
from gateways.fix.acceptor import Acceptor
from gateways.fix.codec import frame, split
from gateways.fix.dialect import dialect
from gateways.fix.dictionary import FIX42, FIX44, FIXT11
from gateways.fix.faults import Fault, FaultKind
from gateways.fix.framing import Framer
from gateways.fix.host import Cause, Clocks
from gateways.fix.link import Link
from gateways.fix.trading.desk import Desk
from gateways.opra.lines import Line
from gateways.opra.publisher import Publisher
from oxsim.store.database import open_database
from router.commands import SetAwayQuote
from tests import venues
from tests.fuzz.messages import BODIES, TIME
from tests.gateways.fix.bench import START

_SESSIONS = [
    {"comp_id": "A", "version": FIX42, "cancel_on_disconnect": True},
    {"comp_id": "B", "version": FIX44, "ignore_unknown_tags": True},
    {"comp_id": "MM1", "version": FIXT11},
    {"comp_id": "MM2", "version": FIX42, "extended_tags": True},
    {"comp_id": "COPY", "version": FIX44, "drop_copy": ["A", "MM1"]},
]
_SETTINGS = venues.make_settings(
    {"market_makers": ["MM1", "MM2"], "risk_limit": 5},
    sessions=_SESSIONS,
    away=[{"mic": "XCBO", "participant": "C", "latency_ms": 500}],
)
_HEADER_TAGS = (34, 43, 50, 52, 57, 97, 115, 122, 128, 142, 49, 56, 1128)
_BODY_TAGS = (
    *(1, 18, 37, 38, 44, 47, 54, 55, 58, 59, 77, 99, 100),
    *(111, 126, 167, 200, 204, 301, 432, 461, 528, 541, 9418),
)
_WORDS = (
    "0 1 2 3 4 5 6 7 8 9 A B C G N O Y d -1 -0 00 01 100 999999 1000000 999999999999 999999999999999999 "
    "0.0001 0.01 1.95 2.00 2.05 2.10 2.15 .5 2. -0.05 99999.90 100000 1e3 XYZ * ZFILL XYZ-1 XCBO OPT CS OPXXXX"
)
_VALUES = (
    *_WORDS.split(),
    *("", " ", "6 G", "\xb2", "\xff\x00", "x" * 70, "9" * 30, "9" * 5000),
    *("XYZ   271217P00045000", "ZHOLD271217C00000000", "20271217", "20270104", "00000000", "99991231", "202712w1"),
    *(TIME, "20270231-00:00:00", "99991231-23:59:60.999"),
)
_logged = []


class _Choices:
    def __init__(self, data):
        self.left = list(reversed(data))

    def below(self, count):
        return self.left.pop() % count if self.left else 0

    def of(self, options):
        return options[self.below(len(options))]

    def value(self):
        if self.below(8) < 7:
            return self.of(_VALUES)
        return "".join(chr(self.below(256)) for _ in range(self.below(8)))


class _Client:
    """A link, and the port that checks what it is sent."""

    def __init__(self, acceptor, comp_id):
        self.session = acceptor.roster.sessions[comp_id]
        self.link = Link(acceptor.host, acceptor.roster, self, "127.0.0.1:1")

    def write(self, data):
        framer, dictionary = Framer(2**20), self.session.dictionary
        framer.feed(data)
        while raw := framer.next():
            pairs = split(raw.decode("latin-1"), {})
            for tag, value in pairs:
                assert value and dictionary.allows(pairs[2][1], tag, value), f"tag {tag} is not valid in {raw}"

    def unread(self):
        return 0

    def close(self):
        pass


class _Run:
    def __init__(self, choices):
        self.choices, self.ids, self.seconds = choices, {}, 0.0
        self.join(venues.start(_SETTINGS, open_database(None)))

    def join(self, venue):
        self.venue, self.clients = venue, {}
        clocks = Clocks(lambda: START * SECOND, lambda: self.seconds)
        self.acceptor = Acceptor(venue, "OX", _SETTINGS.fix, _SETTINGS.sessions, clocks)
        publisher = Publisher([Line(1, {})], {"XCBO": "C"})
        venue.listen(lambda events, _: publisher.publish(events))
        self.acceptor.attach(Desk(venue, self.acceptor.roster, _SETTINGS.fix))

    def step(self):
        choices = self.choices
        who = choices.of(_SESSIONS)["comp_id"]
        if choices.below(8) == 7:
            with suppress(CommandError):
                self.operate(who)
        else:
            if who not in self.clients or self.clients[who].link.closed:
                self.clients[who] = _Client(self.acceptor, who)
                self.send(who, "A", "98=0|108=1" + "|1137=9" * (who == "MM1"), choices.below(8) == 7)
            self.send(who, *choices.of(BODIES), choices.of((0, 0, 0, 1, 1, 2, 3)))
        for client in self.clients.values():
            client.link.tick()
            while client.link.work():
                self.venue.commit()
        if choices.below(2):
            self.venue.commit()

    def send(self, who, msg_type, body, spoils):
        choices, client, count = self.choices, self.clients[who], self.ids.get(who, 0)
        self.ids[who], numbers = count + 1, client.session.numbers
        body = body.format(id=f"N{count}", old=f"N{count - 1 - choices.below(4)}", side=1 + choices.below(2))
        head = [(34, numbers.next_in), (49, who), (56, "OX"), (52, TIME)]
        version = client.session.settings.version
        pairs = split(body.replace("|", "\x01") + "\x01" * bool(body), dialect(version).length_tags)
        for _ in range(spoils):
            self.spoil(head, pairs)
        text = "".join(f"{tag}={value}\x01" for tag, value in [(35, msg_type), *head, *pairs])
        client.link.framer.feed(frame(version, text))
        client.link.work()

    def spoil(self, head, pairs):
        choices = self.choices
        how, at = choices.below(8), choices.below(len(pairs) or 1)
        if how < 3 and pairs:
            pairs[at] = pairs[at][0], choices.value()
        elif how == 3:
            del pairs[at : at + 1]
        elif how == 4:
            pairs.insert(choices.below(len(pairs) + 1), pairs[at] if pairs else (58, "x"))
        elif how == 5:
            tag = choices.of(_HEADER_TAGS)
            head[:] = (dict(head) | {tag: choices.value()}).items()
        elif how == 6:
            head[:] = (dict(head) | choices.of(({43: "Y", 122: TIME}, {97: "Y"}, {34: 1 + choices.below(20)}))).items()
        else:
            pairs.append((choices.of(_BODY_TAGS), choices.value()))

    def operate(self, who):
        choices, venue = self.choices, self.venue
        match choices.below(10):
            case 0:
                self.seconds += 0.7
                venue.advance(choices.of((1, 4, 40)) * SECOND)
            case 1:
                # A garbled message is wrong on purpose, and would be a finding.
                self.acceptor.inject(who, Fault(kind=choices.of([k for k in FaultKind if k != "garbled"]), seconds=1))
            case 2:
                venue.submit(choices.of((Halt("XYZ"), Open("XYZ"))))
            case 3:
                choices.of((venue.end_day, venue.start_day))()
            case 4:
                venue.reset()
                self.acceptor.reset()
            case 5:
                self.acceptor.set_numbers(who, 1 + choices.below(9), 1 + choices.below(9))
            case 6 if who in self.clients:
                self.clients[who].link.close(Cause.CONNECTION_LOST, "Gone")
            case 7:
                before, again = venues.state(venue), venues.restart(venue)
                assert venues.state(again) == before, "a restart changed the state"
                self.join(again)
            case _:
                venue.submit(SetAwayQuote("XCBO", venues.C50, TwoSided(20_000, 4, choices.of((20_500, 21_000)), 4)))


def _raise_errors(_, method, entry):
    if method in ("error", "exception"):
        cause = entry.get("exc_info")
        _logged.append(cause if isinstance(cause, Exception) else sys.exception() or AssertionError(entry))
    raise structlog.DropEvent


def seeds():
    return (random.Random(seed).randbytes(300) for seed in range(40))


def check(data):
    before = structlog.get_config()["processors"]
    structlog.configure(processors=[_raise_errors])
    _logged.clear()
    run = _Run(_Choices(data))
    try:
        while run.choices.left and not _logged:
            run.step()
        run.venue.commit()
        run.venue.journal.index()
    finally:
        run.venue.journal.database.close()
        structlog.configure(processors=before)
    if _logged:
        raise _logged[0]
