"""`oxsim serve`: opening the store, joining the gateways to the venue, and running until told to stop."""

import asyncio
import gc
import secrets
import signal
import sqlite3
import sys
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import structlog

from exchange.commands import CommandError
from gateways.fix.acceptor import Acceptor
from gateways.fix.trading.desk import Desk
from gateways.http.app import make_app
from gateways.http.context import Context
from gateways.http.ports import Problem
from gateways.http.server import MOST_CONNECTIONS, HttpServer
from gateways.opra.feed import Feed
from oxsim import __version__, logs
from oxsim.banner import banner
from oxsim.certification.certifier import Certifier
from oxsim.certification.routes import make_routes as certification_routes
from oxsim.errors import StartError
from oxsim.pacing import Pacer
from oxsim.settings import Settings
from oxsim.simulation.live import Simulation
from oxsim.store.database import FILE_NAME, open_database, reading
from oxsim.store.journal import Journal, StoreError
from oxsim.venue import Venue

log = structlog.get_logger()

WRITE_FAILED = 1  # the exit code
_OTHER_FILES = 2048  # the feed's sockets and readers, the store, and room to spare


def serve(settings: Settings, data: Path) -> int:
    problems = logs.configure(settings.log)
    _allow_connections(settings)
    try:
        from uvloop import new_event_loop
    except ImportError:
        from asyncio import new_event_loop  # type: ignore[assignment]
    with (
        closing(open_database(data, settings.store.sync)) as database,
        asyncio.Runner(loop_factory=new_event_loop) as runner,
    ):
        return runner.run(_run(settings, data, database, problems))


async def _run(settings: Settings, data: Path, database: sqlite3.Connection, problems: deque[Problem]) -> int:
    stopping = asyncio.Event()
    _on_signals(stopping.set)
    with _opening(data):
        venue = Venue(settings, Journal(database))
        acceptor = Acceptor(venue, settings.venue.comp_id, settings.fix, settings.sessions)
        feed = Feed(venue, settings.feed, {away.mic: away.participant for away in settings.away})
        desk = Desk(venue, acceptor.roster, settings.fix)
        venue.listen_committed(logs.log_notable)
        venue.start()
        acceptor.attach(desk)
        certifier = Certifier(venue, acceptor)
        Simulation(venue)
        venue.catch_up()
        token = _token(venue)
    context = Context(venue, acceptor, feed, problems, settings.venue.model_dump(mode="json"), __version__)
    app = make_app(context, settings.http, token, [certification_routes(certifier)])
    http = HttpServer(app, settings.http.listen)

    def fall_silent(_: StoreError) -> None:
        acceptor.abort()
        feed.abort()
        stopping.set()

    venue.journal.on_failure = fall_silent
    pacer = Pacer(venue)
    try:
        await _listen("FIX (fix.listen)", settings.fix.listen, acceptor.start())
        await _listen("HTTP (http.listen)", settings.http.listen, http.bind())
        venue.commit()  # The feed starts from the quotes as they now stand, not from the events that led here.
        await _listen("the feed", None, feed.start(venue.quotes()))
        venue.commit()
        http.start()
        _settle_memory()
        print(banner(venue, data, acceptor.address, http.address, None if settings.http.token else token), flush=True)
        await stopping.wait()
        if not venue.journal.failure:
            await certifier.stop()
            await acceptor.stop()
            await http.stop()
            venue.commit()
            await feed.stop()
            venue.journal.index()
    except StoreError:
        pass  # The journal has kept it, and it is reported below.
    finally:
        pacer.stop()
        acceptor.abort()
        feed.abort()
        await http.stop()
    if failure := venue.journal.failure:
        print(f"oxsim: stopped, because a write to {data / FILE_NAME} failed: {failure}", file=sys.stderr)
        return WRITE_FAILED
    return 0


@contextmanager
def _opening(data: Path) -> Iterator[None]:
    try:
        with reading(data):
            yield
    except CommandError as error:
        raise StartError(f"the configuration does not fit the data in {data}: {error}") from error
    except StoreError as error:
        raise StartError(f"cannot write to {data / FILE_NAME}: {error}") from error


async def _listen(what: str, address: object, starting: Awaitable[None]) -> None:
    try:
        await starting
    except OSError as error:
        raise StartError(
            f"cannot start {what}{f' on {address}' if address else ''}: {error.strerror or error}"
        ) from error


def _token(venue: Venue) -> str | None:
    """Off loopback the API is never left open: with no token configured, one is made and kept."""
    http = venue.settings.http
    if http.token or http.listen.is_loopback:
        return http.token
    token = venue.journal.kept("http", str).get("token") or secrets.token_urlsafe(24)
    venue.journal.keep("http", "token", token)
    return token


def _on_signals(stop: Callable[[], None]) -> None:
    loop = asyncio.get_running_loop()
    for number in (signal.SIGTERM, signal.SIGINT):
        if sys.platform == "win32":
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
        else:
            loop.add_signal_handler(number, stop)


def _allow_connections(settings: Settings) -> None:
    """The usual allowance of 1,024 open files is less than the connections that the gateways' limits admit."""
    if sys.platform != "win32":
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = settings.fix.max_connections + MOST_CONNECTIONS + _OTHER_FILES
        if allowed != resource.RLIM_INFINITY and allowed < wanted:
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (wanted if most == resource.RLIM_INFINITY else min(wanted, most), most)
            )


def _settle_memory() -> None:
    """Trading makes few cycles and many short-lived objects, so the collector can run seldom."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)
