"""The log: readable on a terminal and JSON otherwise. Warnings are also kept as the recent problems."""

import logging
import sys
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress

import structlog
from structlog.typing import EventDict, Processor

from exchange.events import Event, RiskTripped
from exchange.prices import format_price
from gateways.http.ports import Problem
from oxsim.cli.terminal import printable
from oxsim.settings import LogSettings
from router.events import BrokerReported, ReplyCut

PROBLEMS_KEPT = 200
_LONGEST_WHY = 1000
_NOTABLE = frozenset({ReplyCut, RiskTripped, BrokerReported})

log = structlog.get_logger()


class _Lines(structlog.PrintLogger):
    """A closed pipe or a full disk loses the line, and must not fail the logon or the order that it tells of."""

    def msg(self, message: str) -> None:
        with suppress(OSError):
            super().msg(message)

    debug = info = warning = error = exception = critical = msg


def configure(settings: LogSettings) -> deque[Problem]:
    problems: deque[Problem] = deque(maxlen=PROBLEMS_KEPT)
    level = logging.getLevelNamesMapping()[settings.level.upper()]

    def keep_problems(_: object, method: str, entry: EventDict) -> EventDict:
        if method in ("warning", "error", "exception", "critical"):
            why, session = str(entry.get("why", ""))[:_LONGEST_WHY], str(entry.get("session") or "")
            problems.append(Problem(time.time_ns(), entry["level"], entry["event"], why, session))
        if method == "warning" and level > logging.WARNING:
            raise structlog.DropEvent
        return entry

    readable = settings.format == "text" or (settings.format == "auto" and sys.stderr.isatty())
    rendering: list[Processor] = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    if readable:
        plain = structlog.dev.plain_traceback
        rendering = [_escape, structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty(), exception_formatter=plain)]
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            keep_problems,
            structlog.processors.TimeStamper("%H:%M:%S" if readable else "iso"),
            *rendering,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(min(level, logging.WARNING)),
        logger_factory=lambda *_: _Lines(sys.stderr),
    )
    return problems


def _escape(_: object, __: str, entry: EventDict) -> EventDict:
    return {key: printable(value) if isinstance(value, str) else value for key, value in entry.items()}


def log_notable(events: Sequence[Event]) -> None:
    """The few events that deserve a line of their own."""
    if _NOTABLE.isdisjoint(map(type, events)):
        return
    for event in events:
        if isinstance(event, ReplyCut):
            log.warning("scripted reply cut", market=event.market, order=event.order_id, why=event.detail)
        elif isinstance(event, RiskTripped):
            log.info("risk limit tripped", firm=event.firm, why=event.detail)
        elif isinstance(event, BrokerReported) and event.positions:
            held = ", ".join(f"{qty} {name}" for name, qty in event.positions.items())
            log.warning(
                "the routing broker is not flat at the close", why=f"it holds {held}", pnl=format_price(event.pnl)
            )
