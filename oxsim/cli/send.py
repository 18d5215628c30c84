"""`oxsim send`: one order, and its reports in plain words."""

import os
import ssl
import time
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Literal

import typer

from exchange.instruments import STRIKE_CEILING, STRIKE_UNIT, Series, parse_series
from exchange.prices import format_price, parse_price
from oxsim.cli.options import FixVersion
from oxsim.cli.terminal import printable
from oxsim.client import ClientError, FixClient, Order, Status
from oxsim.client.listed import listed_series
from oxsim.client.message import FIX42, fields_of
from oxsim.client.terms import Capacity, Kind, Side, Terms
from oxsim.client.wording import name_instrument, tell
from oxsim.errors import StartError, start_error

_MOST_STRIKES_SHOWN = 20


def send(
    side: Annotated[Side, typer.Argument(case_sensitive=False, metavar="SIDE", help="buy, sell or sell-short.")],
    qty: Annotated[int, typer.Argument(metavar="QTY", help="Contracts or shares.")],
    symbol: Annotated[str, typer.Argument(metavar="SYMBOL", help="A stock, an option's root, or an OSI symbol.")],
    call: Annotated[str | None, typer.Option(metavar="STRIKE", help="The call at this strike.")] = None,
    put: Annotated[str | None, typer.Option(metavar="STRIKE", help="The put at this strike.")] = None,
    expiration: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Default: the nearest listed.")
    ] = None,
    price: Annotated[str | None, typer.Option(metavar="LIMIT", help="Without it, a market order.")] = None,
    tif: Annotated[
        Literal["day", "gtc", "ioc", "fok"], typer.Option(case_sensitive=False, help="Time in force.")
    ] = "day",
    capacity: Annotated[Capacity, typer.Option(case_sensitive=False, help="Whose order it is.")] = "customer",
    kind: Annotated[Kind | None, typer.Option(case_sensitive=False, help="A special order type.")] = None,
    tag: Annotated[
        list[str] | None, typer.Option(metavar="TAG=VALUE", help="Add or replace a FIX field. Repeatable.")
    ] = None,
    wait: Annotated[
        float, typer.Option(min=0, max=86_400, metavar="SECONDS", help="How long to watch an order that stays open.")
    ] = 1,
    raw: Annotated[bool, typer.Option("--raw", help="Also print the FIX messages.")] = False,
    connect: Annotated[
        str, typer.Option(envvar="OXSIM_CONNECT", metavar="HOST:PORT", help="The venue's FIX port.")
    ] = "127.0.0.1:9878",
    comp_id: Annotated[
        str, typer.Option(metavar="NAME", help="SenderCompID. The logon restarts this session's sequence numbers.")
    ] = "OXSEND",
    target: Annotated[str, typer.Option(metavar="NAME", help="TargetCompID.")] = "OX",
    fix: FixVersion = None,
    tls_ca: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Use TLS, trusting the certificates in this PEM file.")
    ] = None,
) -> None:
    """Send one order over FIX and print its reports. Exits 1 if it is rejected.

    For example: oxsim send buy 5 XYZ --call 50

    A session's password is read from OXSIM_PASSWORD.
    """
    symbol = symbol.upper()
    if call and put:
        raise StartError("choose --call or --put, not both")
    if parse_series(symbol) and (call or put or expiration):
        raise StartError(f"{symbol} already names a series, so leave out --call, --put and --expiration")
    if expiration and not (call or put):
        raise StartError("--expiration needs --call or --put")
    try:
        strike = _strike(text) if (text := call or put) else None
        terms = Terms(time_in_force=tif, capacity=capacity, kind=kind, tags=fields_of(*tag or ()))
        if strike or parse_series(symbol):
            terms["position"] = "open"
        password, tls = os.environ.get("OXSIM_PASSWORD") or None, _tls(tls_ca)
        client = FixClient(comp_id, connect, target=target, version=fix or FIX42, password=password, tls=tls)
        with client.logon(reset=True):
            if strike:
                day = expiration.date() if expiration else _nearest_expiration(client, symbol, strike)
                symbol = _osi(Series(symbol, day, bool(call), strike))
            print(printable(f"{side} {qty} {name_instrument(symbol)} at {price or 'market'}"))
            order = client.order(side, qty, symbol, price, **terms)
            _watch(client, order, wait, raw)
    except UnicodeEncodeError as error:
        raise StartError(f"{error.object[error.start]!r} cannot be sent: FIX text is Latin-1") from None
    except (ClientError, ValueError) as error:
        raise start_error(error) from None
    raise typer.Exit(int(order.status is Status.REJECTED))


def _strike(text: str) -> int:
    strike = parse_price(text)
    if not 0 < strike < STRIKE_CEILING or strike % STRIKE_UNIT:
        raise ValueError(f"the strike {text} must be above 0 and below 100000, with at most three decimal places")
    return strike


def _osi(series: Series) -> str:
    if parse_series(series.name) != series:
        raise ValueError("an option needs a root of 1 to 6 capitals or digits, and a year from 2000 to 2099")
    return series.name


def _tls(authorities: Path | None) -> ssl.SSLContext | None:
    try:
        return ssl.create_default_context(cafile=authorities) if authorities else None
    except OSError as error:
        raise StartError(f"cannot read certificates from {authorities}: {error.strerror}") from None


def _nearest_expiration(client: FixClient, root: str, strike: int) -> date:
    listed = listed_series(client, root)
    if not listed:
        # A test symbol takes any series, and for any other root the venue's reject says what is wrong.
        return date.today() + timedelta(days=30)
    if days := [series.expiration for series in listed if series.strike == strike]:
        return min(days)
    nearest = sorted({series.strike for series in listed}, key=lambda other: abs(other - strike))
    strikes = ", ".join(map(format_price, sorted(nearest[:_MOST_STRIKES_SHOWN])))
    raise StartError(f"{root} has no strike of {format_price(strike)}; the nearest are {strikes}")


def _watch(client: FixClient, order: Order, seconds: float, raw: bool) -> None:
    """Print reports until the order ends or the time is up."""
    if raw:
        print(printable(f"> {client.sent[order.requests[0].number]}"))
    deadline, told = time.monotonic() + seconds, 0
    while True:
        for report in order.reports[told:]:
            print(printable(tell(report)), *([printable(f"< {report}")] if raw else ()), sep="\n", flush=True)
        told = len(order.reports)
        if not order.reports:
            raise ClientError("the venue did not answer the order")
        if not order.leaves:
            return
        if time.monotonic() >= deadline:
            print(printable(f"{'open':<10} {order.leaves} still working as order {order.order_id}"))
            return
        client.poll(deadline - time.monotonic())
