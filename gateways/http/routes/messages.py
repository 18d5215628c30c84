"""FIX messages: a session's log, an order's share of it, the diagnosis of pasted ones, and a QuickFIX file."""

import asyncio
import re
from collections.abc import Iterator
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request
from fastapi.responses import PlainTextResponse, StreamingResponse
from pydantic import Field

from exchange.commands import CommandError, NotFoundError
from exchange.times import to_datetime
from gateways.fix import diagnosis
from gateways.fix.dialect import SESSION
from gateways.fix.initiator import initiator_file
from gateways.fix.settings import SessionSettings, Version, is_name
from gateways.http import fixlog
from gateways.http.context import Here
from gateways.http.downloads import download
from gateways.http.routes.classes import Offset
from gateways.http.routes.sessions import Message, message
from gateways.http.values import Body, Cursor, Result
from gateways.ports import Way, Wire

MOST_MESSAGES = 500
MOST_PASTED_CHARACTERS = 100_000

routes = APIRouter(prefix="/api", tags=["messages"])

PageSize = Annotated[int, Query(ge=1, le=MOST_MESSAGES, description="The most messages to return")]
Show = Literal["all", "no-heartbeats", "application", "session", "marked"]

_INWARD = (Way.RECEIVED, Way.GARBLED)
_CONTROL = re.compile(rb"[\x00\x02-\x1f\x7f-\x9f]")
_DOWNLOAD_PAGE = 200


class NamedField(Result):
    tag: int
    name: str = Field(description="Empty if unknown, as is the value's")
    value: str
    value_name: str


class Decoded(Message):
    type: str
    title: str = Field(description="The message type's name")
    mark: fixlog.MarkKind | None
    note: str = Field(description="What the mark means here")
    fields: list[NamedField]


class Logged(Decoded):
    number: int = Field(description="Its place in the log")


class LogPage(Result):
    messages: list[Logged]
    older: int | None = Field(description="Pass it as `before` to go on. Null at the start of the log")


class Pasted(Body):
    text: str = Field(max_length=MOST_PASTED_CHARACTERS, description="With SOH, | or ^A between the fields")


class Finding(Result):
    wrong: str
    fix: str
    tag: int | None


class Diagnosis(Result):
    line: int
    title: str
    fields: list[NamedField]
    findings: list[Finding]


def _decoded(wire: Wire, mark: fixlog.Mark | None) -> dict[str, object]:
    fields = diagnosis.decode(wire.raw)
    return {
        **dict(message(wire)),
        "type": fixlog.msg_type(wire),
        "title": next((field.value_name for field in fields if field.tag == 35), "") or "Unknown message",
        "mark": mark and mark.kind,
        "note": mark.note if mark else "",
        "fields": fields,
    }


def _shown(show: Show, entry: fixlog.Entry) -> bool:
    if show == "all":
        return True
    if show == "marked":
        return entry.mark is not None
    kind = fixlog.msg_type(entry.wire)
    if show == "no-heartbeats":
        return entry.mark is not None or kind not in ("0", "1")
    return (kind in SESSION) == (show == "session")


@routes.get("/sessions/{comp_id}/messages")
async def session_log(
    here: Here,
    comp_id: str,
    search: Annotated[
        str, Query(max_length=200, description="Words that must all match: a whole field such as 35=D, or any text")
    ] = "",
    show: Show = "all",
    direction: Annotated[Literal["in", "out"] | None, Query(description="`in` is from the client")] = None,
    before: Cursor = None,
    limit: PageSize = 100,
) -> LogPage:
    """A session's log, newest first. One request looks only so far: a short page with `older` set is not the end."""
    here.acceptor.status(comp_id)
    matches = fixlog.search(search)

    def keeps(entry: fixlog.Entry) -> bool:
        way = "in" if entry.wire.way in _INWARD else "out"
        return direction in (None, way) and _shown(show, entry) and matches(entry.wire)

    entries, older = fixlog.page(here.venue.history, comp_id, before, limit, keeps)
    rows = [{**_decoded(entry.wire, entry.mark), "number": entry.number} for entry in entries]
    return LogPage.model_validate({"messages": rows, "older": older}, from_attributes=True)


def _line(wire: Wire) -> bytes:
    head = f"{to_datetime(wire.time).isoformat(timespec='microseconds')} {wire.way.name.lower():8} "
    return head.encode() + _CONTROL.sub(lambda found: rb"\x%02x" % found[0][0], wire.raw) + b"\n"


@routes.get("/sessions/{comp_id}/messages.log", response_class=PlainTextResponse)
async def download_log(here: Here, comp_id: str) -> StreamingResponse:
    """The whole log, oldest first, a message to a line. Control characters other than SOH are written as \\xNN."""
    here.acceptor.status(comp_id)

    def pages() -> Iterator[bytes]:
        lines: list[bytes] = []
        for wires in fixlog.whole(here.venue.history, comp_id):
            lines += map(_line, wires)
            if len(lines) >= _DOWNLOAD_PAGE:
                yield b"".join(lines)
                lines = []
        yield b"".join(lines)

    return download(f"{comp_id}.log", "text/plain; charset=iso-8859-1", pages())


@routes.get("/orders/{order_id}/messages")
async def order_messages(here: Here, order_id: str, offset: Offset = 0, limit: PageSize = 100) -> list[Decoded]:
    """The FIX messages of an order's story, oldest first, with the names of their tags and values."""
    if here.venue.order(order_id) is None:
        raise NotFoundError(f"no order has the OrderID {order_id}")
    wires = here.venue.history.story(order_id).messages[offset : offset + limit]
    return [Decoded.model_validate(_decoded(wire, fixlog.mark(wire)), from_attributes=True) for wire in wires]


def _diagnoses(text: str) -> list[Diagnosis]:
    return [Diagnosis.model_validate(each, from_attributes=True) for each in diagnosis.diagnose(text)]


@routes.post("/diagnose")
async def diagnose(pasted: Pasted) -> list[Diagnosis]:
    """Decode each FIX message in the text, and say what is wrong with it and how to put it right."""
    if (count := pasted.text.count("8=FIX")) > MOST_MESSAGES:
        raise CommandError(f"the text holds {count} messages, and the limit is {MOST_MESSAGES}")
    # A long paste takes long enough to hold up trading, and it needs nothing of the venue's.
    if found := await asyncio.to_thread(_diagnoses, pasted.text):
        return found
    raise CommandError("the text holds no FIX message: one starts with 8=FIX and has SOH, | or ^A between its fields")


@routes.get("/sessions/{comp_id}/quickfix.cfg", response_class=PlainTextResponse)
async def quickfix_file(here: Here, request: Request, comp_id: str, version: Version | None = None) -> str:
    """A QuickFIX initiator's settings, without the password. `version` counts if the session has none set."""
    host, address = here.acceptor.host, here.acceptor.address
    if host.settings.accept_any and is_name(comp_id) and here.acceptor.get(comp_id) is None:
        session = SessionSettings(comp_id=comp_id)
    else:
        session = here.acceptor.roster.find(comp_id).settings
    # A venue that listens on every address is reached by whatever name this request used.
    name = request.url.hostname if address.host in ("0.0.0.0", "::") else None
    fix = host.settings.model_copy(update={"listen": address})
    return initiator_file(session, host.comp_id, fix, version=version, host=name)
