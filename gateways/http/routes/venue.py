"""The venue as a whole: health, settling, the clock, the day, the feed, problems and the reset."""

from datetime import date
from typing import Any

import msgspec
from fastapi import APIRouter
from pydantic import Field

from exchange.times import SECOND
from gateways.http.context import Context, Here
from gateways.http.values import Body, Done, Result, Time
from gateways.opra.faults import FeedFault

LONGEST_ADVANCE = 2 * 366 * 86_400  # seconds

routes = APIRouter(tags=["venue"])


class Advance(Body):
    seconds: float = Field(ge=0, le=LONGEST_ADVANCE)


class Now(Result):
    time: Time
    day: date = Field(description="The trading day")


class About(Now):
    version: str
    comp_id: str
    clock: str
    schedule: str
    fix: str = Field(description="Where the FIX gateway listens")
    tls: bool = Field(description="Whether the FIX port takes only TLS")
    accept_any: bool


class RecentProblem(Result):
    time: Time
    level: str
    text: str
    why: str
    session: str


def _now(here: Context) -> Now:
    here.venue.commit()
    return Now(time=here.venue.now(), day=here.venue.day)


@routes.get("/health")
async def health() -> Done:
    """200 once every port listens."""
    return Done()


@routes.get("/api/venue")
async def about(here: Here) -> About:
    return About(
        **dict(_now(here)),
        **here.about,
        version=here.version,
        fix=str(here.acceptor.address),
        tls=here.acceptor.host.settings.tls is not None,
        accept_any=here.acceptor.host.settings.accept_any,
    )


@routes.post("/api/settle")
async def settle(here: Here) -> Done:
    """Returns when everything received so far has been handled and sent."""
    await here.acceptor.drain()
    here.venue.catch_up()
    here.venue.commit()
    return Done()


@routes.get("/api/clock")
async def clock(here: Here) -> Now:
    return _now(here)


@routes.post("/api/clock/advance")
async def advance_clock(here: Here, body: Advance) -> Now:
    """Move a manual clock on. Everything that falls due on the way happens, in order."""
    here.venue.advance(round(body.seconds * 1_000_000) * (SECOND // 1_000_000))
    return _now(here)


@routes.post("/api/day/end")
async def end_day(here: Here) -> Now:
    """Close every class."""
    here.venue.end_day()
    return _now(here)


@routes.post("/api/day/start")
async def start_day(here: Here) -> Now:
    """Begin the next trading day, closing this one if need be. A manual clock moves to 09:30 on that day."""
    here.venue.start_day()
    return _now(here)


@routes.post("/api/reset")
async def reset(here: Here) -> Done:
    """End every order, forget quotes, trades, routes, alerts, faults and ClOrdIDs, and restart every FIX session."""
    here.venue.reset()
    here.acceptor.reset()
    here.feed.clear_faults()
    here.venue.commit()
    return Done()


@routes.get("/api/problems")
async def problems(here: Here) -> list[RecentProblem]:
    """The latest warnings since the venue started, newest first."""
    return [RecentProblem(**problem._asdict()) for problem in reversed(here.problems)]


@routes.get("/api/feed")
async def feed(here: Here) -> Any:
    """The feed's lines, counts and armed faults."""
    return msgspec.to_builtins(here.feed.status())


@routes.post("/api/feed/faults")
async def inject_feed_fault(here: Here, fault: FeedFault) -> Done:
    here.feed.inject(fault)
    here.venue.commit()
    return Done()
