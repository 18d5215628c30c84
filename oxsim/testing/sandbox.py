"""A private venue in a process of its own, reached only through FIX, HTTP and the feed."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import weakref
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from gateways.opra.messages import Block, Message, Quote, Sale
from oxsim.client import DisconnectedError, FixClient, HttpClient
from oxsim.client.message import begin_string
from oxsim.errors import StartError
from oxsim.settings.writing import to_toml
from oxsim.testing.configuration import DEFAULTS, Overrides, combine
from oxsim.testing.ports import Ports
from oxsim.testing.tap import FeedTap

_START_SECONDS = 60
_STOP_SECONDS = 30


class SandboxClient(FixClient):
    """A client whose every request settles the whole sandbox, so that the other side has its reports too."""

    sandbox: "Sandbox"

    def settle(self) -> None:
        self.sandbox.settle()


class Sandbox:
    """Free loopback ports, a manual clock, and XYZ with strikes 45, 50 and 55 that expire on 2027-12-17.

    Each of `settings` is TOML text or a dict, laid over those defaults. Entering starts the venue, and
    leaving kills it and removes its folder.
    """

    def __init__(self, *settings: Overrides) -> None:
        self._resources = ExitStack()
        self._finalizer = weakref.finalize(self, self._resources.close)
        self.folder = Path(tempfile.mkdtemp(prefix="oxsim-"))
        self._resources.callback(shutil.rmtree, self.folder, ignore_errors=True)
        self.config, self.data, self._log = self.folder / "venue.toml", self.folder / "data", self.folder / "log"
        self._log.touch()
        ports, self._tap = Ports(), FeedTap()
        self._resources.callback(ports.close)
        self._resources.callback(self._tap.close)
        feed = {"lines": [{"a": self._tap.address}], "tcp": ports.take(), "retransmission": {"listen": ports.take()}}
        self.settings = combine(DEFAULTS, {"fix": {"listen": ports.take()}, "http": {"listen": ports.take()}})
        self.process: subprocess.Popen[bytes] | None = None
        self.clients: dict[str, SandboxClient] = {}
        self.configure({"feed": feed}, *settings)

    def __enter__(self) -> Self:
        try:
            return self if self.running else self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def fix_address(self) -> str:
        return str(self.settings["fix"]["listen"])

    @property
    def feed_address(self) -> str:
        """Where the feed is served over TCP."""
        return str(self.settings["feed"]["tcp"])

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    @property
    def log(self) -> str:
        """All that the venue has printed, over every start."""
        return self._log.read_text("utf-8", errors="replace")

    @property
    def blocks(self) -> list[Block]:
        return self._tap.blocks()

    @property
    def feed(self) -> list[Message]:
        """The feed's decoded messages so far, over every start."""
        return [message for block in self.blocks for message in block.messages]

    def quotes(self, series: str) -> list[Quote]:
        return [message for message in self.feed if isinstance(message, Quote) and message.series.name == series]

    def sales(self, series: str) -> list[Sale]:
        return [message for message in self.feed if isinstance(message, Sale) and message.series.name == series]

    def configure(self, *settings: Overrides) -> None:
        """Lay more settings over the present ones, for the next start."""
        self.settings = combine(self.settings, *settings)
        self.config.write_text(to_toml(self.settings), "utf-8")
        self.http = HttpClient(str(self.settings["http"]["listen"]), self.settings["http"].get("token"))

    def start(self) -> Self:
        """Start the venue, on the same ports and data as before, and wait until it is healthy."""
        if self.running:
            raise StartError("the sandbox is already running")
        # -P keeps a package of the user's, named like one of ours, out of the venue's imports.
        command = [sys.executable, "-P", "-m", "oxsim", "serve", "--config", str(self.config), "--data", str(self.data)]
        environ = {name: value for name, value in os.environ.items() if not name.startswith("OXSIM_")}
        seen = len(self.log)
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environ | {"PYTHONUNBUFFERED": "1"}
            )
        self._resources.callback(_end, self.process)
        deadline = time.monotonic() + _START_SECONDS
        while not self.http.healthy():
            with suppress(subprocess.TimeoutExpired):
                raise StartError(f"the venue exited with {self.process.wait(0.02)}:\n{self.log[seen:]}")
            if time.monotonic() > deadline:
                self.kill()
                raise StartError(f"the venue was not healthy after {_START_SECONDS} s:\n{self.log[seen:]}")
        return self

    def kill(self) -> None:
        """End the venue without warning, as `kill -9` does."""
        if self.process:
            _end(self.process)
        for client in self.clients.values():
            client.drop("the venue was killed")

    def stop(self) -> int:
        """Send SIGTERM, let the clients answer their Logouts, and return the exit code."""
        if self.process is None:
            raise StartError("the sandbox has not been started")
        self.process.terminate()
        for client in self.clients.values():
            deadline = time.monotonic() + _STOP_SECONDS
            while client.logged_on and time.monotonic() < deadline:
                client.poll(1)
            client.drop()
        return self.process.wait(_STOP_SECONDS)

    def close(self) -> None:
        self.kill()
        self._finalizer()

    def client(self, comp_id: str, version: str | None = None, **options: Any) -> SandboxClient:
        """The client of a CompID, which keeps its orders and sequence numbers for the life of the sandbox.

        It is made on first use, with the session's configured version and password and with FixClient's `options`.
        """
        if comp_id not in self.clients:
            session = {each["comp_id"]: each for each in self.settings.get("sessions", ())}.get(comp_id, {})
            defaults = {
                "target": self.settings.get("venue", {}).get("comp_id", "OX"),
                "version": version or str(session.get("version", "4.2")),
                "password": session.get("password"),
                # A test that is held at a breakpoint sends no heartbeats.
                "heartbeat": 3600,
            }
            self.clients[comp_id] = SandboxClient(comp_id, self.fix_address, **(defaults | options))
            self.clients[comp_id].sandbox = self
        elif options or (version and begin_string(version) != self.clients[comp_id].version):
            raise ValueError(f"{comp_id} already has a client; set its attributes to change it")
        return self.clients[comp_id]

    def logon(self, comp_id: str, version: str | None = None, *, reset: bool = False, **options: Any) -> SandboxClient:
        """Log the CompID's client on, and fetch whatever it missed."""
        client = self.client(comp_id, version, **options)
        if not client.logged_on:
            client.logon(reset=reset).sync()
        return client

    def settle(self) -> None:
        """Return when the venue has handled all that was sent, and every client and the feed have the results."""
        self._sync()
        self.http.settle()
        self._sync()

    def advance(self, seconds: float) -> None:
        """Move the market's clock on, and settle."""
        self._sync()
        self.http.advance(seconds)
        self.settle()

    def reset(self) -> None:
        """Empty the venue and forget its clients, so that tests can share one process."""
        self.http.post("reset")
        for client in self.clients.values():
            client.drop("the sandbox was reset")
        self.clients.clear()

    def _sync(self) -> None:
        for client in self.clients.values():
            if client.logged_on:
                # Being disconnected is an outcome that a test may be after.
                with suppress(DisconnectedError):
                    client.sync()


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
