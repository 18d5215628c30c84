"""`oxsim explain`: an order's story, or what is wrong with a FIX message."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from oxsim.cli.options import HttpToken, HttpUrl
from oxsim.cli.terminal import printable
from oxsim.client import ClientError, HttpClient, HttpError
from oxsim.errors import StartError

_NOT_FOUND = 404


def explain(
    subject: Annotated[
        str | None,
        typer.Argument(metavar="ORDER", help="A ClOrdID or an OrderID; a pasted FIX message; or - for standard input."),
    ] = None,
    log: Annotated[Path | None, typer.Option(metavar="FILE", help="Diagnose the FIX messages in this file.")] = None,
    session: Annotated[str | None, typer.Option(metavar="NAME", help="Whose ClOrdID, if several used it.")] = None,
    brief: Annotated[
        bool, typer.Option("--brief", help="Leave out an order's FIX messages, or a log's fields and sound messages.")
    ] = False,
    url: HttpUrl = "http://127.0.0.1:8080",
    token: HttpToken = None,
) -> None:
    """Tell an order's story, or decode FIX messages and say what is wrong with them.

    Fields may be separated by SOH, | or ^A. Exits 1 if a message has a fault.
    """
    if (subject is None) == (log is None):
        raise StartError("give a ClOrdID, an OrderID or a FIX message, or else --log FILE")
    if subject is None or subject == "-" or "8=FIX" in subject:
        raise typer.Exit(_diagnose(subject if subject and subject != "-" else _read(log), brief))
    try:
        stories = _stories(HttpClient(url, token), subject, session)
    except (ClientError, ValueError) as error:
        raise StartError(str(error)) from None
    print("\n\n".join("\n".join(map(printable, _tell(story, brief))) for story in stories))


def _stories(http: HttpClient, name: str, session: str | None) -> list[Any]:
    """A name can be one order's ClOrdID and another's OrderID; then both are told."""
    ids = [order["order_id"] for order in http.get("orders", client_id=name) if session in (None, order["session"])]
    stories = []
    for order_id in dict.fromkeys([*reversed(ids), *([name] if session is None or not ids else [])]):
        try:
            stories.append(http.order(order_id))
        except HttpError as error:
            if error.status != _NOT_FOUND:
                raise
    if not stories:
        raise StartError(
            f"no order has the ClOrdID or OrderID {name}; a message refused by a Reject (3) makes no order"
        )
    return stories


def _tell(order: Any, brief: bool) -> list[str]:
    owner = f"session {order['session']}" if order["session"] else f"firm {order['firm']}"
    filled = f", {order['filled']} filled at {order['average_price']}" if order["filled"] else ""
    lines = [
        f"Order {order['order_id']}, ClOrdID {order['client_id']}, of {owner}",
        f"{order['side']} {order['qty']} {order['instrument']} at {order['price'] or 'market'}:"
        f" {order['status']}{filled}, {order['leaves']} open",
        *(f"  leg: {leg['side']} {leg['ratio']} {leg['instrument']}" for leg in order["legs"]),
        "",
        f"{'Time':<23}  {'NBBO':<15}  {'Rule':<10}  Step",
    ]
    for step in order["events"]:
        nbbo = f"{step['best_bid'] or '-'} x {step['best_ask'] or '-'}"
        lines.append(f"{step['time'][:23].replace('T', ' ')}  {nbbo:<15}  {step['rule']:<10}  {step['text']}")
    if order["messages"] and not brief:
        lines += ["", "FIX messages"]
        width = max(len(each["session"]) for each in order["messages"])
        for each in order["messages"]:
            lines.append(f"  {each['session']:<{width}}  {each['way']:<8}  {each['text'].replace(chr(1), '|')}")
    return lines


def _read(log: Path | None) -> str:
    """A log is bytes, unless an editor has saved it as UTF-16."""
    from gateways.fix.diagnosis import MAX_TEXT_CHARACTERS

    try:
        with log.open("rb") if log else sys.stdin.buffer as source:
            data = source.read(MAX_TEXT_CHARACTERS + 1)
    except OSError as error:
        raise StartError(f"cannot read {log}: {error.strerror}") from None
    if len(data) > MAX_TEXT_CHARACTERS:
        raise StartError(f"the log is over the limit of {MAX_TEXT_CHARACTERS >> 20} MiB; give a part of it")
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "latin-1", errors="replace")


def _diagnose(text: str, brief: bool) -> int:
    from gateways.fix.diagnosis import diagnose

    diagnoses = diagnose(text)
    if not diagnoses:
        raise StartError("found no FIX message: one starts with 8=FIX, and has SOH, | or ^A after each field")
    for each in diagnoses:
        if brief and not each.findings:
            continue
        lines = [f"Line {each.line}: {each.title}"]
        for tag, name, value, meaning in [] if brief else each.fields:
            lines.append(f"  {tag:>5} {name:<24} {value}{f' ({meaning})' if meaning else ''}")
        for finding in each.findings:
            lines += [f"  Wrong: {finding.wrong}", f"    Fix: {finding.fix}"]
        print(*map(printable, lines), "", sep="\n")
    faulty = sum(bool(each.findings) for each in diagnoses)
    print(f"{len(diagnoses)} message{'s' * (len(diagnoses) > 1)}, {faulty or 'none'} with a fault")
    return int(faulty > 0)
