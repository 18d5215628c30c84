"""Reading a session's FIX log: what stands out in it, and which messages a search keeps.

A message's number is its place in the log: its turn, and its position among the session's messages of that turn.
Every mark can be told from that one turn, so a page never has to look beyond itself.
"""

import re
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from gateways.fix.codec import whole_number
from gateways.fix.dialect import dialect
from gateways.fix.dictionary import FIX44
from gateways.http.ports import History
from gateways.ports import Way, Wire

PLACES_IN_A_TURN = 1 << 22
# What one request may look through, in messages. Fetching a turn costs about as much as looking at a few.
SEARCH_BUDGET, _COST_OF_A_TURN = 2000, 4
PAGE_BYTES = 256 * 1024

MarkKind = Literal["gap", "resend", "reset", "reject", "refused", "garbled"]

_WHOLE_FIELD = re.compile(rb"[0-9]+=.+")
_MSG_TYPE = re.compile(rb"\x0135=([^\x01]*)")
_STANDS_OUT = re.compile(rb"\x01(?:35=[2349j]|43=Y|97=Y|141=Y|150=8|297=5)\x01")
_USUAL_WAYS = (Way.RECEIVED, Way.SENT)


class Mark(NamedTuple):
    kind: MarkKind
    note: str


class Entry(NamedTuple):
    number: int
    wire: Wire
    mark: Mark | None


def msg_type(wire: Wire) -> str:
    found = _MSG_TYPE.search(wire.raw)
    return found[1].decode("latin-1") if found else ""


def _value(wire: Wire, tag: int) -> str:
    return wire.raw.partition(b"\x01%d=" % tag)[2].partition(b"\x01")[0][:200].decode("latin-1")


def mark(wire: Wire) -> Mark | None:
    if wire.way in _USUAL_WAYS and not _STANDS_OUT.search(wire.raw):
        return None
    kind, again = msg_type(wire), _value(wire, 43) == "Y"
    if wire.way is Way.GARBLED:
        return Mark("refused", "The logon was refused") if wire.number else Mark("garbled", "Garbled, and ignored")
    if wire.way is Way.HELD:
        return Mark("gap", "Stored but not sent: the client must ask for it")
    if kind == "2":
        last = _value(wire, 16)
        return Mark("gap", f"Asks for {_value(wire, 7)} {'onwards' if last in ('0', '999999') else f'to {last}'}")
    if kind == "4":
        if _value(wire, 123) == "Y":
            return Mark("resend", f"Gap fill: {_value(wire, 36)} is next")
        return Mark("reset", f"{_value(wire, 36)} is next")
    if again or _value(wire, 97) == "Y":
        return Mark("resend", "Sent again, as a possible duplicate" if again else "Possibly sent before")
    if wire.way is Way.RESENT:
        return Mark("refused", "Refuses the logon") if kind == "5" else Mark("garbled", "Spoiled on request")
    if kind == "A":
        return Mark("reset", "Both sequence numbers restart")
    return Mark("reject", f"Rejects message {_value(wire, 45)}" if kind in ("3", "j") else "The request was refused")


def _entries(turn: int, wires: list[Wire]) -> list[Entry]:
    marks = [mark(wire) for wire in wires]
    latest_received = None
    for at, wire in enumerate(wires):
        if wire.way is Way.RECEIVED:
            latest_received = at
        elif marks[at] and latest_received is not None and msg_type(wire) == "2":
            # We ask for a gap in the same turn as the message that jumped over it.
            expected, came = whole_number(_value(wire, 7)) or 0, wires[latest_received].number
            if came > expected:
                marks[latest_received] = Mark("gap", f"Numbered {came} when {expected} was next")
    return [Entry(turn * PLACES_IN_A_TURN + at, *pair) for at, pair in enumerate(zip(wires, marks, strict=True))]


def search(text: str) -> Callable[[Wire], bool]:
    """Every word must match: `tag=value` a whole field, and any other some text or the type's name, in any case."""
    words = text.replace("|", " ").replace("\x01", " ").encode("latin-1", "replace").split()
    fields = [b"\x01%b\x01" % word for word in words if _WHOLE_FIELD.fullmatch(word)]
    pieces = [word.lower() for word in words if not _WHOLE_FIELD.fullmatch(word)]

    def matches(wire: Wire) -> bool:
        if not all(field in b"\x01" + wire.raw for field in fields):
            return False
        readable = (wire.raw + dialect(FIX44).message_name(msg_type(wire)).encode()).lower() if pieces else b""
        return all(piece in readable for piece in pieces)

    return matches


def page(
    history: History, session: str, before: int | None, limit: int, keeps: Callable[[Entry], bool]
) -> tuple[list[Entry], int | None]:
    """Entries, newest first, and the number to go on from, which is None at the start of the log."""
    found: list[Entry] = []
    effort, size, reached = 0, 0, None
    for turn, wires in history.traffic(session, None if before is None else before // PLACES_IN_A_TURN + 1, True):
        effort += _COST_OF_A_TURN
        for entry in reversed(_entries(turn, wires)):
            if before is not None and entry.number >= before:
                continue
            if len(found) >= limit or effort >= SEARCH_BUDGET or size >= PAGE_BYTES:
                return found, reached
            effort, reached = effort + 1 + len(entry.wire.raw) // 1024, entry.number
            if keeps(entry):
                found.append(entry)
                size += len(entry.wire.raw)
    return found, None


def whole(history: History, session: str) -> Iterator[list[Wire]]:
    """The log as it stands now, oldest first and a turn at a time, so that a busy session's download ends."""
    last, _ = next(history.traffic(session, None, True), (0, []))
    for turn, wires in history.traffic(session, None, False):
        if turn > last:
            return
        yield wires
