"""A venue as users run it (wall clock, store, feed and validation on), and what its process has used."""

import asyncio
import socket
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from gateways.addresses import Address
from oxsim.load.driver import Result, Target, drive
from oxsim.load.workloads import Request
from oxsim.testing import Sandbox

WINDOW = 200
MEGABYTE = 1 << 20

Rows = Iterator[tuple[str, str]]  # what was measured, and the figure


@contextmanager
def venue(*settings: Any, start: bool = True) -> Iterator[Sandbox]:
    # The feed goes to a socket that nobody reads, so that no listener competes for a core.
    with socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        feed = {"lines": [{"a": f"127.0.0.1:{sink.getsockname()[1]}"}]}
        xyz = {"symbol": "XYZ", "expirations": ["2099-12-18"]}
        sandbox = Sandbox({"venue": None, "classes": [xyz]}, *settings, {"feed": feed})
        try:
            yield sandbox.start() if start else sandbox
        finally:
            sandbox.close()


def series(strike: int) -> str:
    return f"XYZ991218C{strike * 1000:08}"


def target(sandbox: Sandbox) -> Target:
    return Target(Address.parse(sandbox.fix_address))


def send(sandbox: Sandbox, streams: Mapping[str, Iterable[Request]], each: int, window: int = WINDOW) -> Result:
    """Send `each` requests on every session. A benchmark of refusals would measure nothing, so one is an error."""
    limited = {name: islice(stream, each) for name, stream in streams.items()}
    result = asyncio.run(drive(target(sandbox), limited, window))
    if result.refused:
        raise RuntimeError(f"{result.refused} requests were refused: {result.first_refusal}")
    return result


def metric(sandbox: Sandbox, name: str) -> float:
    lines = sandbox.http.metrics().splitlines()
    return sum(float(line.rpartition(" ")[2]) for line in lines if line.startswith(name))


def memory(sandbox: Sandbox) -> float:
    return metric(sandbox, "process_resident_memory_bytes")


def cpu(sandbox: Sandbox) -> float:
    return metric(sandbox, "process_cpu_seconds_total")


def micros(result: Result) -> str:
    return "p50 {:,.0f} us, p99 {:,.0f} us".format(*(wait * 1e6 for wait in result.percentiles(50, 99)))
