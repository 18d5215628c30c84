"""Paging, searching and marking a FIX log, over a history held in memory."""

import pytest

from gateways.fix.codec import frame
from gateways.http import fixlog
from gateways.ports import Way, Wire


def wire(fields, way=Way.RECEIVED, number=1):
    return Wire("A", 0, way, number, 0, frame("FIX.4.2", f"{fields}|".replace("|", "\x01")))


class Turns:
    def __init__(self, turns):
        self.turns, self.fetched = turns, 0

    def traffic(self, session, beyond, newest_first):
        turn = beyond if beyond is not None else len(self.turns) + 1 if newest_first else 0
        while 1 <= (turn := turn + (-1 if newest_first else 1)) <= len(self.turns):
            self.fetched += 1
            yield turn, self.turns[turn - 1]


def pages(history, limit, keeps=lambda entry: True):
    entries, before = fixlog.page(history, "A", None, limit, keeps)
    yield entries
    while before is not None:
        entries, before = fixlog.page(history, "A", before, limit, keeps)
        yield entries


@pytest.mark.parametrize("limit", [1, 2, 3, 7, 100])
def test_pages_give_every_message_once_even_when_they_split_a_turn(limit):
    history = Turns([[wire("35=0", number=n) for n in numbers] for numbers in ([1], [2, 3, 4, 5], [6, 7])])

    assert [entry.wire.number for page in pages(history, limit) for entry in page] == [7, 6, 5, 4, 3, 2, 1]


def test_a_search_stops_at_its_budget_and_its_cursor_leads_on_to_the_match():
    history = Turns([[wire("35=D|11=NEEDLE")], *[[wire("35=0")]] * 5000])
    matches = fixlog.search("needle")
    search = pages(history, 10, lambda entry: matches(entry.wire))

    assert next(search) == [] and history.fetched < 500
    assert [entry.wire for page in search for entry in page] == history.turns[0]


def test_a_page_of_huge_messages_ends_early():
    history = Turns([[wire(f"35=D|58={'x' * 200_000}")]] * 5)

    assert [len(page) for page in pages(history, 100)] == [2, 2, 1]


@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("35=AB", True),
        ("35=A", False),
        ("1=Order-7", False),
        ("8=FIX.4.2", True),
        ("order-7", True),
        ("multileg", True),
        ("35=AB|11=Order-7", True),
        ("35=AB other", False),
    ],
)
def test_a_search_matches_whole_fields_or_else_any_text(words, found):
    assert fixlog.search(words)(wire("35=AB|11=Order-7")) is found


@pytest.mark.parametrize(
    ("fields", "way", "mark"),
    [
        ("35=8|150=0", Way.SENT, None),
        ("35=8|150=0", Way.HELD, ("gap", "Stored but not sent: the client must ask for it")),
        ("35=2|7=4|16=0", Way.RECEIVED, ("gap", "Asks for 4 onwards")),
        ("35=2|7=4|16=6", Way.SENT, ("gap", "Asks for 4 to 6")),
        ("35=8|43=Y|150=8", Way.RESENT, ("resend", "Sent again, as a possible duplicate")),
        ("35=D|97=Y", Way.RECEIVED, ("resend", "Possibly sent before")),
        ("35=4|43=Y|123=Y|36=9", Way.RESENT, ("resend", "Gap fill: 9 is next")),
        ("35=4|36=9", Way.RECEIVED, ("reset", "9 is next")),
        ("35=A|141=Y", Way.RECEIVED, ("reset", "Both sequence numbers restart")),
        ("35=3|45=2", Way.RECEIVED, ("reject", "Rejects message 2")),
        ("35=8|150=8", Way.SENT, ("reject", "The request was refused")),
        ("35=A", Way.GARBLED, ("refused", "The logon was refused")),
        ("35=5", Way.RESENT, ("refused", "Refuses the logon")),
        ("35=8", Way.RESENT, ("garbled", "Spoiled on request")),
    ],
)
def test_what_stands_out_is_marked(fields, way, mark):
    assert fixlog.mark(wire(fields, way)) == mark


def test_a_download_ends_though_the_session_keeps_talking():
    history = Turns([[wire("35=0")], [wire("35=0")]])
    turns = fixlog.whole(history, "A")
    next(turns)

    history.turns.append([wire("35=0")])

    assert len(list(turns)) == 1
