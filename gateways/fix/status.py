"""A session as an operator sees it."""

from typing import Any, Literal

from msgspec import Struct

from gateways.fix.host import Disconnection
from gateways.fix.roster import Origin
from gateways.fix.session import Session

State = Literal["disconnected", "logged-on", "recovering", "silent", "logging-out"]


class SessionStatus(Struct, frozen=True):
    comp_id: str
    settings: dict[str, Any]  # without the password
    has_password: bool
    origin: Origin
    state: State
    version: str | None  # None until configured or logged on with
    peer: str | None
    next_in: int
    next_out: int
    epoch: int
    undelivered: int  # application messages that wait for a resend
    last_disconnect: Disconnection | None
    faults: list[dict[str, Any]]  # armed, with the counts that remain


def status_of(session: Session, origin: Origin) -> SessionStatus:
    settings, numbers = session.settings, session.numbers
    return SessionStatus(
        comp_id=session.comp_id,
        settings=settings.model_dump(mode="json", exclude={"password"}),
        has_password=settings.password is not None,
        origin=origin,
        state=_state(session),
        version=numbers.version if numbers.version_settled else settings.version,
        peer=session.link.peer if session.link else None,
        next_in=numbers.next_in,
        next_out=numbers.next_out,
        epoch=numbers.epoch,
        undelivered=numbers.undelivered,
        last_disconnect=numbers.last_disconnection,
        faults=[fault.model_dump(mode="json") for fault in session.faults.armed.values()],
    )


def _state(session: Session) -> State:
    if session.link is None:
        return "disconnected"
    if session.outbox is None:
        return "logging-out"
    if session.outbox.paused:
        return "silent"
    return "recovering" if session.link.recovering else "logged-on"
