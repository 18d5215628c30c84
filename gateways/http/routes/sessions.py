"""FIX sessions: adding, changing and removing them, their numbers, and their faults."""

from typing import Annotated, Any

import msgspec
from fastapi import APIRouter
from fastapi import Body as JsonBody
from pydantic import Field

from exchange.commands import EVERY_CLASS, CancelOrders, CommandError
from exchange.reasons import Reason
from gateways.fix.faults import Fault
from gateways.fix.settings import SessionSettings
from gateways.http.context import Context, Here
from gateways.http.values import Body, Done, Result, Time
from gateways.ports import Wire

routes = APIRouter(prefix="/api/sessions", tags=["sessions"])


class Numbers(Body):
    next_in: int | None = Field(default=None, description="The MsgSeqNum that the venue expects next")
    next_out: int | None = Field(default=None, description="The MsgSeqNum that the venue sends next")


class Message(Result):
    session: str
    time: Time
    way: str = Field(description="received, garbled, sent, held (stored but not sent) or resent")
    sequence: int
    text: str = Field(description="With passwords masked; each byte is one character")


def message(wire: Wire) -> Message:
    text = wire.raw.decode("latin-1")
    return Message(session=wire.session, time=wire.time, way=wire.way.name.lower(), sequence=wire.number, text=text)


def _status(here: Context, comp_id: str) -> Any:
    here.venue.commit()
    return msgspec.to_builtins(here.acceptor.status(comp_id))


def _check_sponsor(here: Context, settings: SessionSettings) -> None:
    others = [status.settings for status in here.acceptor.statuses()] if settings.sponsor else []
    if settings.sponsor and not any(settings.sponsor in (other["firm"], *other["drop_copy"]) for other in others):
        raise CommandError(f"the sponsor, {settings.sponsor}, is not the firm of any session or drop copy")
    if any(other["firm"] == settings.sponsor and other["sponsor"] for other in others):
        raise CommandError(f"{settings.sponsor} is itself sponsored, so it cannot sponsor")
    if settings.firm == settings.sponsor or any(other["sponsor"] == settings.firm for other in others):
        raise CommandError(f"{settings.firm} is a sponsor, so it cannot be sponsored")


@routes.get("")
async def sessions(here: Here) -> Any:
    """Every session with its settings, state, sequence numbers and armed faults."""
    return msgspec.to_builtins(here.acceptor.statuses())


@routes.post("")
async def add_session(here: Here, settings: SessionSettings) -> Any:
    _check_sponsor(here, settings)
    here.acceptor.add(settings)
    return _status(here, settings.comp_id)


@routes.get("/{comp_id}")
async def session(here: Here, comp_id: str) -> Any:
    return _status(here, comp_id)


@routes.patch("/{comp_id}")
async def change_session(here: Here, comp_id: str, changes: Annotated[dict[str, Any], JsonBody()]) -> Any:
    """Change the keys given. A live logon goes on, so a new version or password counts from the next."""
    settings = SessionSettings.model_validate(dict(here.acceptor.roster.find(comp_id).settings) | changes)
    if settings.comp_id != comp_id:
        raise CommandError("a session's comp_id cannot change; add a new session instead")
    _check_sponsor(here, settings)
    here.acceptor.change(settings)
    return _status(here, comp_id)


@routes.delete("/{comp_id}")
async def remove_session(here: Here, comp_id: str) -> Done:
    """Log the client out, cancel the session's orders and quotes, and remove it."""
    here.acceptor.status(comp_id)
    here.venue.submit(CancelOrders(EVERY_CLASS, Reason.OPERATOR_CANCEL, session=comp_id, quotes_too=True))
    here.acceptor.remove(comp_id)
    here.venue.commit()
    return Done()


@routes.put("/{comp_id}/sequence")
async def set_numbers(here: Here, comp_id: str, body: Numbers) -> Any:
    here.acceptor.set_numbers(comp_id, body.next_in, body.next_out)
    return _status(here, comp_id)


@routes.post("/{comp_id}/faults")
async def inject_fault(here: Here, comp_id: str, fault: Fault) -> Any:
    here.acceptor.inject(comp_id, fault)
    return _status(here, comp_id)


@routes.delete("/{comp_id}/faults")
async def clear_faults(here: Here, comp_id: str) -> Any:
    here.acceptor.clear_faults(comp_id)
    return _status(here, comp_id)
