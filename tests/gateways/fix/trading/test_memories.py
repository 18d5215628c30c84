"""Shapes, templates and layouts remember what a client repeats. None of them may change an answer."""

from random import Random

import pytest

from exchange.times import SECOND
from gateways.fix import shapes
from gateways.fix.acceptor import Acceptor
from gateways.fix.host import Clocks
from gateways.fix.link import Link
from gateways.fix.trading import layout, terms
from gateways.fix.trading.desk import Desk
from tests.gateways.fix.bench import START, framed, messages_in, utc
from tests.venues import make_venue

CHOICES = {
    "1": ["ACCT", "OTHER"],
    "54": ["1", "2", "Z"],
    "202": ["50", "55", "51"],
    "38": ["5", "7", "0", "1.5", "x"],
    "40": ["2", "1", "4"],
    "44": ["2.05", "2.10", "2.12", "-1"],
    "59": ["0", "1", "3"],
    "99": ["2.20", "1.90"],
    "111": ["2", "3"],
    "204": ["0", "1"],
    "77": ["O", "C"],
    "453": ["1|448=P|447=D|452=3", "1|448=Q|447=D|452=3"],
}


class Port(list):
    write = list.append

    def unread(self):
        return 0


class Forgetful(dict):
    def __setitem__(self, key, value):
        pass


def orders(seed):
    """A few sets of tags. Each order changes one value of the last, as a client with habits does."""
    dice, values = Random(seed), {tag: options[0] for tag, options in CHOICES.items()}
    sets = [[tag for tag in CHOICES if tag in ("54", "202", "38", "40", "44") or dice.random() < 0.4] for _ in range(3)]
    for number in range(400):
        tag = dice.choice(list(CHOICES))
        values[tag] = dice.choice(CHOICES[tag][:2] * 8 + CHOICES[tag])
        fields = "|".join(f"{tag}={values[tag]}" for tag in dice.choice(sets))
        yield "D", f"11=N{number}|55=XYZ|167=OPT|541=20271217|201=1|60={utc(START)}|{fields}"


def answers(seed):
    venue, port = make_venue(sessions=[{"comp_id": "A"}]), Port()
    settings = venue.settings
    acceptor = Acceptor(venue, "OX", settings.fix, settings.sessions, Clocks(lambda: START * SECOND, lambda: 0.0))
    acceptor.attach(Desk(venue, acceptor.roster, settings.fix))
    link = Link(acceptor.host, acceptor.roster, port, "127.0.0.1:1")
    for number, (msg_type, body) in enumerate([("A", "98=0|108=30"), *orders(seed)], 1):
        link.framer.feed(framed(f"35={msg_type}|34={number}|49=A|56=OX|52={utc(START)}|{body}|"))
        link.work()
        venue.commit()
    return messages_in(b"".join(port))


@pytest.mark.parametrize("seed", range(4))
def test_a_venue_that_remembers_answers_as_one_that_does_not(monkeypatch, seed):
    monkeypatch.setattr(shapes, "SIGHTINGS", 2)
    remembering = answers(seed)
    monkeypatch.setattr(shapes.Shapes, "learn", lambda *_: None)
    monkeypatch.setattr(terms.Templates, "__init__", lambda self: setattr(self, "_known", Forgetful()))
    monkeypatch.setattr(layout, "_known", Forgetful())

    assert [message.raw for message in remembering] == [message.raw for message in answers(seed)]
    assert {message.get(150) for message in remembering} >= {"0", "8", "F"}
