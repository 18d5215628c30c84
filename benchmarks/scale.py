"""How cost and memory follow the size of the book, the listing and the history."""

import time
from collections.abc import Iterator
from itertools import chain, count
from random import Random
from statistics import median

from benchmarks.rig import MEGABYTE, Rows, cpu, memory, metric, send, series, venue
from exchange.prices import DOLLAR, PENNY
from oxsim.load.workloads import Request, cancel, cancelling, order
from oxsim.settings import bundled
from oxsim.testing import Sandbox

C50, PRICES, ROUNDS, BATCH = series(50), 2000, 5, 4000


def _bids(prefix: str, prices: int) -> Iterator[Request]:
    dice = Random(1)
    return (order(f"{prefix}{n}", C50, 1, 1, 3 * DOLLAR + dice.randrange(prices) * 10 * PENNY) for n in count())


def _restart(sandbox: Sandbox) -> float:
    sandbox.kill()
    began = time.perf_counter()
    sandbox.start()
    return time.perf_counter() - began


def _rest(sandbox: Sandbox, size: int, prices: int) -> float:
    """Fill the book, and return the memory that each order took."""
    # The first orders also fill the store's cache, which is not the book's doing.
    send(sandbox, {"A": cancelling("WARM", C50, 0, 0)}, 40_000)
    before = memory(sandbox)
    send(sandbox, {"A": _bids("B", prices)}, size)
    return (memory(sandbox) - before) / size


def _costs(sandbox: Sandbox, size: int, prices: int) -> Iterator[tuple[float, float]]:
    """Microseconds for an order and for the cancel of a random one, a batch at a time."""
    doomed = iter(Random(2).sample(range(size), ROUNDS * BATCH))
    for number in range(ROUNDS):
        entering = send(sandbox, {"A": _bids(f"M{number}-", prices)}, BATCH)
        leaving = send(sandbox, {"A": (cancel(f"X{n}", f"B{n}", C50, 1) for n in doomed)}, BATCH)
        assert metric(sandbox, "oxsim_open_orders") == size
        yield 1e6 / entering.rate, 1e6 / leaving.rate


def resting() -> Rows:
    for prices, where in ((PRICES, f"over {PRICES:,} prices"), (1, "at one price")):
        with venue() as small, venue() as large:
            books = ((small, 20_000), (large, 200_000))
            sizes = [_rest(sandbox, size, prices) for sandbox, size in books]
            # The two venues take turns, so that a slow moment of the machine falls on both.
            rounds = list(zip(*(_costs(sandbox, size, prices) for sandbox, size in books), strict=True))
            for (sandbox, size), each, costs in zip(books, sizes, zip(*rounds, strict=True), strict=True):
                entering, leaving = map(median, zip(*costs, strict=True))
                figures = f"{entering:.0f} us an order, {leaving:.0f} us a cancel, {each:,.0f} bytes each"
                yield f"{size:,} resting {where}", f"{figures}, restart {_restart(sandbox):.1f} s"


def listed() -> Rows:
    for classes in (10, 100):
        tables = [{"symbol": f"S{n}", "expirations": 10, "strikes": list(range(10, 60))} for n in range(classes)]
        with venue({"classes": []}, {"classes": tables}, start=False) as sandbox:
            seconds = _restart(sandbox)
            yield f"{classes * 1000:,} listed series", f"start {seconds:.1f} s, {memory(sandbox) / MEGABYTE:.0f} MB"


def history() -> Rows:
    """A million orders that all end: each sell fills the bid before it."""
    orders = (order(f"H{n}", C50, 1 + n % 2, 1, 2 * DOLLAR) for n in count())
    with venue({"store": {"max_megabytes": 512}}) as sandbox:
        send(sandbox, {"R": (order(f"R{n}", C50, 1, 1, DOLLAR) for n in count())}, 1000)
        for ended in range(100_000, 1_000_001, 100_000):
            send(sandbox, {"A": orders}, 100_000)
            if ended in (100_000, 500_000, 1_000_000):
                disk = sum(path.stat().st_size for path in sandbox.data.iterdir())
                yield (
                    f"{ended:,} orders ended",
                    f"{memory(sandbox) / MEGABYTE:.0f} MB, {disk / MEGABYTE:.0f} MB on disk",
                )
        yield "Restart with 1,000 open after 1,000,000 ended", f"{_restart(sandbox):.1f} s"
    with venue() as sandbox:
        send(sandbox, {"A": chain((order(f"R{n}", C50, 1, 1, DOLLAR) for n in range(1000)), orders)}, 101_000)
        yield "Restart with 1,000 open after 100,000 ended", f"{_restart(sandbox):.1f} s"


def idle_demo() -> Rows:
    with venue(start=False) as sandbox:
        ports = {table: sandbox.settings[table] for table in ("fix", "http", "feed")}
        sandbox.configure({"classes": []}, bundled("demo.toml").read_text(), ports)
        sandbox.start()
        time.sleep(2)
        before, began = cpu(sandbox), time.perf_counter()
        time.sleep(30)
        yield "The idle demo", f"{(cpu(sandbox) - before) / (time.perf_counter() - began):.1%} of a core"
