"""Rates and latencies: plain orders, many sessions, mass quotes, routed and complex orders."""

import asyncio
from collections.abc import Iterator
from itertools import count, islice, product
from statistics import median

from benchmarks.rig import WINDOW, Rows, metric, micros, send, series, target, venue
from exchange.prices import DOLLAR, PENNY, format_price
from oxsim.load.driver import Result, drive
from oxsim.load.workloads import NOW, Request, mass_quoting, order, trading
from oxsim.testing import Sandbox

C50, MIDDLE = series(50), 2 * DOLLAR


def _orders(name: str) -> Iterator[Request]:
    return trading(name, C50, MIDDLE, seed=1)


def orders() -> Rows:
    for label, store in (("", {}), (", each commit synced", {"sync": True})):
        with venue({"store": store}) as sandbox:
            yield f"One order at a time{label}", micros(send(sandbox, {"A": _orders("ONE")}, 3000, window=1))
            yield f"{WINDOW} in flight{label}", f"{send(sandbox, {'A': _orders('MANY')}, 100_000).rate:,.0f} orders/s"


def sessions() -> Rows:
    for number in (20, 200):
        with venue() as sandbox:
            streams = {f"S{n}": _orders(f"S{n:04}") for n in range(number)}
            yield (
                f"{number} sessions, 20 in flight each",
                f"{send(sandbox, streams, 100_000 // number, 20).rate:,.0f} orders/s",
            )
    with venue() as sandbox:
        flood, quiet = asyncio.run(_beside_a_flood(sandbox))
        yield f"A quiet client beside a flood of {flood.rate:,.0f} orders/s", micros(quiet)


async def _beside_a_flood(sandbox: Sandbox) -> tuple[Result, Result]:
    return await asyncio.gather(
        drive(target(sandbox), {"FLOOD": islice(_orders("FLOOD"), 500_000)}, window=5000, seconds=5),
        drive(target(sandbox), {"QUIET": islice(_orders("QUIET"), 500)}, window=1, rate=20, seconds=5),
    )


def mass_quotes() -> Rows:
    strikes = range(10, 60)
    with venue({"classes": [{"symbol": "XYZ", "strikes": list(strikes)}]}) as sandbox:
        result = send(sandbox, {"MM1": mass_quoting("Q", [series(strike) for strike in strikes], MIDDLE)}, 1000, 4)
        yield "Mass quotes of 50 series, both sides changed", f"{result.rate * len(strikes):,.0f} quotes/s"


def routed() -> Rows:
    with venue({"away": [{"mic": "XCBO"}]}) as sandbox:
        sandbox.http.away_quote("XCBO", C50, "1.00", 1, "2.00", 999_999)
        result = send(sandbox, {"A": (order(f"R{n}", C50, 1, 1, MIDDLE) for n in count())}, 30_000)
        assert metric(sandbox, 'oxsim_events_total{kind="Filled"}') == 30_000
        yield "Orders routed and filled away", f"{result.rate:,.0f} orders/s"


def _spread(client_id: str, side: int, strikes: tuple[int, int], net: int) -> Request:
    legs = "".join(f"600=XYZ|608=OCXXXX|611=20991218|612={k}|623=1|624={n}|" for n, k in enumerate(strikes, 1))
    terms = f"54={side}|55=XYZ|555=2|{legs}60={NOW}|38=1|40=2|44={format_price(net)}|204=1|"
    return Request("AB", client_id, f"11={client_id}|{terms}")


def complex_orders() -> Rows:
    with venue() as sandbox:
        result = send(sandbox, {"A": (_spread(f"C{n}", 1 + n % 2, (45, 50), DOLLAR) for n in count())}, 20_000)
        assert metric(sandbox, 'oxsim_events_total{kind="Filled"}') == 20_000
        yield "Two-leg complex orders, each trading with another", f"{result.rate:,.0f} orders/s"
    others = range(100, 200)
    listed = {"classes": [{"symbol": "XYZ", "strikes": [50, *others]}]}
    with venue(listed) as empty, venue(listed) as full:
        pairs = (pair for pair in product(others, repeat=2) if pair[0] != pair[1])
        send(full, {"C": (_spread(f"C{n}", 1, pair, -PENNY) for n, pair in enumerate(pairs))}, 5000)
        assert metric(full, "oxsim_open_orders") == 5000
        # The two venues take turns, so that a slow moment of the machine falls on both.
        rates = [[send(each, {"A": _orders(f"{n}-RUN")}, 10_000).rate for each in (empty, full)] for n in range(9)]
        slower = median(without / beside for without, beside in rates) - 1
        yield "Single-leg orders beside 5,000 resting complex orders on other series", f"{slower:+.1%} in time"
