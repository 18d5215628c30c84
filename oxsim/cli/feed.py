"""`oxsim feed`: listen to a feed and print it."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oxsim.errors import StartError

if TYPE_CHECKING:
    from gateways.addresses import Address
    from gateways.opra.merging import Item
    from gateways.opra.receiver import Receiver, Recovery
    from gateways.opra.settings import FeedSettings

_STREAMS = ("a", "b", "replay_a", "replay_b")


def feed(
    groups: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="A,B",
            show_default=False,
            help="One argument for each line: the HOST:PORT of stream A, then those of B and of the replay streams "
            "if there are any, with commas between. Multicast groups, or unicast addresses of this machine.",
        ),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(envvar="OXSIM_CONFIG", metavar="FILE", help="Take the lines from a venue's file.")
    ] = None,
    tcp: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Read over TCP instead.")] = None,
    interface: Annotated[str | None, typer.Option(help="Join groups here: an address, or a name such as eth0.")] = None,
    line: Annotated[list[int] | None, typer.Option(min=1, metavar="N", help="Only this line. May be repeated.")] = None,
    symbol: Annotated[
        list[str] | None, typer.Option(metavar="SYMBOL", help="Only this class or OSI symbol. May be repeated.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
    count: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Exit after printing this many messages.")
    ] = None,
    pcap: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write every packet to a pcap file.")] = None,
    retransmit: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where to ask for missing messages, if not as configured.")
    ] = None,
    user: Annotated[str | None, typer.Option(help="The user for retransmission.")] = None,
    password: Annotated[str | None, typer.Option(help="The password for retransmission.")] = None,
    recover: Annotated[bool, typer.Option(help="Fill gaps by retransmission, where there is a service.")] = True,
) -> None:
    """Print the feed, with streams A and B merged and gaps reported. By default, the demo's."""
    from gateways.opra import display
    from gateways.opra.pcap import PcapWriter
    from gateways.opra.receiver import Receiver
    from oxsim.settings import load

    try:
        if groups and tcp:
            raise ValueError("give groups or --tcp, not both")
        settings = load(config).feed
        # The demo's retransmission service says nothing about a feed that was named by hand.
        described = config is not None or not (groups or tcp)
        recovery = _recovery(settings, described, retransmit, user, password) if recover else None
        with ExitStack() as stack:
            receiver = stack.enter_context(Receiver(recovery))
            if tcp:
                source = _connect(receiver, _address(tcp), line or ())
            else:
                source = _join(receiver, _lines(groups, settings), line or (), interface or settings.interface)
            if pcap:
                receiver.capture = PcapWriter(stack.enter_context(pcap.open("wb", buffering=0))).write
            typer.echo(f"Listening to {source}", err=True)
            _print(_batches(receiver, symbol or ()), display.as_json if json else display.as_text, count)
    except KeyboardInterrupt:
        pass
    except BrokenPipeError:
        # Python flushes once more on its way out, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (OSError, ValueError) as error:
        raise StartError(_explain(error)) from None


def _explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno:
        return f"cannot write {error.filename or 'its output'}: {error.strerror}"
    return str(error)


def _address(text: str) -> "Address":
    from gateways.addresses import Address

    return Address.parse(text)


def _recovery(
    settings: "FeedSettings", described: bool, address: str | None, user: str | None, password: str | None
) -> "Recovery | None":
    from gateways.opra.receiver import Recovery
    from gateways.opra.settings import RetransmissionSettings

    if address is None and not (described and settings.retransmission):
        return None
    service = settings.retransmission or RetransmissionSettings()
    where = _address(address) if address else service.listen
    if where.host in ("0.0.0.0", "::"):
        where = where._replace(host="localhost")
    return Recovery(where, user or service.user, password or service.password, service.max_request)


def _lines(groups: Sequence[str] | None, settings: "FeedSettings") -> "list[dict[str, Address]]":
    from gateways.opra.settings import check_destination

    if not groups:
        return [line.destinations() for line in settings.lines]
    lines = []
    for group in groups:
        addresses = [check_destination(_address(text)) for text in group.split(",")]
        if len(addresses) > len(_STREAMS):
            raise ValueError("a line has at most four addresses: A, B and two for replays. Put spaces between lines")
        lines.append(dict(zip(_STREAMS, addresses, strict=False)))
    return lines


def _join(receiver: "Receiver", lines: "list[dict[str, Address]]", only: Sequence[int], interface: str) -> str:
    from gateways.opra.network import interface_address

    if max(only, default=1) > len(lines):
        raise ValueError(f"there is no line {max(only)}: the lines are 1 to {len(lines)}")
    address = interface_address(interface)
    numbers = sorted(set(only)) or range(1, len(lines) + 1)
    for number in numbers:
        receiver.join(number, lines[number - 1], address)
    joined = (f"line {number} at {', '.join(map(str, lines[number - 1].values()))}" for number in numbers)
    return f"{'; '.join(joined)} on interface {address}"


def _connect(receiver: "Receiver", address: "Address", only: Sequence[int]) -> str:
    first, *others = sorted(set(only)) or [1]
    total = receiver.connect(first, address)
    for number in others if only else range(2, total + 1):
        receiver.connect(number, address)
    return f"{len(set(only)) or total} of {total} lines over TCP at {address}"


def _batches(receiver: "Receiver", symbols: Sequence[str]) -> "Iterator[list[Item]]":
    """Notices pass any filter: a gap may hide a message for the symbol."""
    from gateways.opra.merging import Notice
    from gateways.opra.messages import SeriesMessage

    wanted = {symbol.upper().replace(" ", "") for symbol in symbols}

    def passes(item: "Item") -> bool:
        if not wanted or isinstance(item, Notice):
            return True
        message = item.message
        return isinstance(message, SeriesMessage) and not wanted.isdisjoint((message.series.root, message.series.name))

    while True:
        yield list(filter(passes, receiver.poll()))


def _print(batches: "Iterator[list[Item]]", render: "Callable[[Item], str]", count: int | None) -> None:
    from gateways.opra.merging import Received

    printed = 0
    for batch in batches:
        for item in batch:
            print(render(item))
            printed += isinstance(item, Received)
            if printed == count:
                break
        sys.stdout.flush()
        if printed == count:
            return
