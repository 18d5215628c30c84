"""Keeping a bug in one actor from spreading.

An actor that raised may be half way through a change, so the engine is built again from the store
and this turn's earlier inputs. The class is then halted with the cause, and the others trade on.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import structlog
from msgspec.structs import replace

from exchange.commands import EVERY_CLASS, Amend, ClassCommand, Command, CommandError, Enter, Halt, Reject, Wake
from exchange.events import Event
from exchange.reasons import Reason
from oxsim.engine import ActorError, Engine
from oxsim.store import recovery

if TYPE_CHECKING:
    from oxsim.venue import Venue

log = structlog.get_logger()


def contain(venue: "Venue", failure: ActorError, command: Command, now: int) -> Sequence[Event]:
    cause = _halt(venue, failure, command, now)
    if isinstance(command, Enter):
        command = Reject(command.symbol, command.terms, Reason.CLASS_FAULT, cause)
    elif isinstance(command, Amend):
        command = replace(command, refusal=Reason.CLASS_FAULT, detail=cause)
    if (events := _attempt(venue, command, now)) is not None:
        return events
    if _addressed(command) != EVERY_CLASS and not isinstance(command, Wake):
        raise CommandError(f"a fault in oxsim stopped the request: {cause}")
    # Every class runs the same code, so what broke one may break the next.
    broken = [failure.actor]
    while True:
        try:
            return venue.step(command, now, skip=" ".join(broken))
        except ActorError as further:
            _halt(venue, further, command, now)
            broken.append(further.actor)


def _halt(venue: "Venue", failure: ActorError, command: Command, now: int) -> str:
    """Undo what the command half did, halt the class, and return the cause."""
    cause = f"{type(failure.__cause__).__name__} while handling {type(command).__name__}"
    log.error("a bug has halted a class", actor=failure.actor, why=cause, exc_info=failure.__cause__)
    _rebuild(venue)
    # When the router breaks on a class's order, halting that class is what stops it from recurring.
    if halted := next((name for name in (failure.actor, _addressed(command)) if name in venue.engine.classes), None):
        _attempt(venue, Halt(halted, cause), now)
    return cause


def _addressed(command: Command) -> str:
    return command.symbol if isinstance(command, ClassCommand) else ""


def _attempt(venue: "Venue", command: Command, now: int) -> Sequence[Event] | None:
    try:
        return venue.step(command, now)
    except ActorError:
        _rebuild(venue)
        return None


def _rebuild(venue: "Venue") -> None:
    venue.journal.index()
    venue.engine = Engine(recovery.load(venue.journal.database))
    for step in venue.journal.steps:
        venue.engine.run(step.command, step.time, step.skip)
