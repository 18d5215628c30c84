"""`oxsim load`."""

import os
import time
from itertools import islice
from typing import Annotated, Literal

import typer

from oxsim.cli.options import FixVersion
from oxsim.cli.terminal import printable
from oxsim.errors import StartError

_PERCENTILES = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "max": 100}


def load(
    symbol: Annotated[str, typer.Argument(metavar="SYMBOL", help="An OSI symbol, a stock or a test symbol.")] = "XYZ",
    requests: Annotated[int, typer.Option(min=1, max=10**7, help="How many to send, in all.")] = 20_000,
    seconds: Annotated[float, typer.Option(min=0, max=86_400, help="Stop after this long, at the latest.")] = 60,
    sessions: Annotated[int, typer.Option(min=1, max=1000, help="FIX sessions, named LOAD1, LOAD2 and so on.")] = 1,
    window: Annotated[int, typer.Option(min=1, max=10_000, help="Unanswered requests for each session.")] = 200,
    rate: Annotated[
        float, typer.Option(min=0, max=10**7, help="Requests a second in all. 0 is as fast as it goes.")
    ] = 0,
    workload: Annotated[
        Literal["trade", "cancel"],
        typer.Option(case_sensitive=False, help="Limit orders around a price, or orders and their cancels."),
    ] = "trade",
    price: Annotated[str, typer.Option(metavar="PRICE", help="The price that orders gather around.")] = "50.00",
    seed: Annotated[int, typer.Option(help="Seeds the orders.")] = 1,
    keep: Annotated[bool, typer.Option("--keep", help="Leave resting orders on the book at the end.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    connect: Annotated[
        str, typer.Option(envvar="OXSIM_CONNECT", metavar="HOST:PORT", help="The FIX port of a venue that is yours.")
    ] = "127.0.0.1:9878",
    comp_id: Annotated[str, typer.Option(metavar="PREFIX", help="SenderCompIDs are this and a number.")] = "LOAD",
    target: Annotated[str, typer.Option(metavar="NAME", help="TargetCompID.")] = "OX",
    fix: FixVersion = None,
) -> None:
    """Send a stream of orders, and print the rate and the latency to each one's first answer.

    Exits 1 if any is refused. A password is read from OXSIM_PASSWORD.
    """
    import asyncio
    import json

    from exchange.prices import parse_price
    from gateways.addresses import Address
    from oxsim.client import ClientError
    from oxsim.load import workloads
    from oxsim.load.driver import Target, drive

    password = os.environ.get("OXSIM_PASSWORD") or None
    if not all(
        text.isascii() and text.isprintable() and "|" not in text for text in (symbol, comp_id, target, password or "")
    ):
        raise StartError("the symbol, the CompIDs and the password must be printable ASCII, without |")
    stream, run = workloads.trading if workload == "trade" else workloads.cancelling, f"{time.time_ns() // 1000:x}"
    try:
        venue, middle = Target(Address.parse(connect), target, fix or "FIX.4.2", password), parse_price(price)
        streams = {
            f"{comp_id}{n + 1}": islice(
                stream(f"{run}.{n:04}", symbol.upper(), middle, seed), len(range(n, requests, sessions))
            )
            for n in range(sessions)
        }
        result = asyncio.run(drive(venue, streams, window, rate / sessions, seconds, cancel_orders=not keep))
    except (ClientError, ValueError) as error:
        raise StartError(str(error)) from None
    waits = dict(
        zip(_PERCENTILES, (round(wait * 1e6) for wait in result.percentiles(*_PERCENTILES.values())), strict=True)
    )
    if as_json:
        counts = {"requests": len(result.waits), "reports": result.reports, "refused": result.refused}
        print(json.dumps({**counts, "seconds": result.seconds, "rate": result.rate, "latency_us": waits}))
    else:
        sent = f"{len(result.waits):,} requests in {result.seconds:.2f} s"
        print(f"{sent}: {result.rate:,.0f} a second, {result.reports:,} reports")
        print("Microseconds to the first answer: " + ", ".join(f"{name} {wait:,}" for name, wait in waits.items()))
        if result.refused:
            print(printable(f"{result.refused:,} were refused, the first because: {result.first_refusal}"))
    raise typer.Exit(int(result.refused > 0))
