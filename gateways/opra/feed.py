"""The venue's feed. A turn's events become messages, and are sent, once it is committed.

events -> Publisher -> Line -> Stream a, b, tcp -> Sender or TcpFeed
                         `--> RetransmissionService -> replay destinations
"""

import asyncio
from collections.abc import Mapping, Sequence
from functools import partial

import structlog
from msgspec import Struct

from exchange.commands import CommandError
from exchange.events import Event, Quoted
from gateways.opra import network
from gateways.opra.faults import MOST_ARMED, Armed, FeedFault, Stream
from gateways.opra.lines import Line
from gateways.opra.network import Sender
from gateways.opra.publisher import Publisher
from gateways.opra.retransmission import RetransmissionService
from gateways.opra.settings import FeedSettings
from gateways.opra.tcp import TcpFeed
from gateways.ports import Venue

log = structlog.get_logger()

_TABLE, _KEY = "feed", "started"


class Started(Struct, frozen=True):
    """Kept so that a later run knows itself for a restart."""

    time: int


class LineStatus(Struct, frozen=True):
    """Blocks and messages are counted once, whatever the streams, and without Line Integrity."""

    line: int
    destinations: dict[str, str]
    next_number: int
    blocks_sent: int
    messages_sent: int
    send_failures: int
    faults: list[Armed]


class FeedStatus(Struct, frozen=True):
    interface: str
    ttl: int
    lines: list[LineStatus]
    blocks_sent: int
    messages_sent: int
    send_failures: int
    tcp: str | None
    tcp_readers: int
    retransmission: str | None
    messages_retransmitted: int


class Feed:
    """`participants` gives each away market's letter. A market without one is not published."""

    def __init__(self, venue: Venue, settings: FeedSettings, participants: Mapping[str, str]) -> None:
        self._venue = venue
        self._settings = settings
        self._senders = [{key: Sender(to) for key, to in line.destinations().items()} for line in settings.lines]
        self._tcp = TcpFeed(settings.tcp, settings) if settings.tcp else None
        self._lines = [self._make_line(number) for number in range(1, len(settings.lines) + 1)]
        requests = settings.retransmission
        self._retransmission = RetransmissionService(requests, self._lines, self._replay) if requests else None
        self._publisher = Publisher(self._lines, participants)
        self._running = False
        self._flush_due = False
        self._tasks: list[asyncio.Task[None]] = []
        venue.listen_committed(self._hear)

    async def start(self, quotes: Sequence[Quoted]) -> None:
        """Open the sockets, announce the run and publish `quotes`, which supersede any earlier event."""
        journal = self._venue.journal
        if journal.kept(_TABLE, Started):
            for line in self._lines:
                line.queue_reset()
        else:
            self._publisher.start_day()
        self._publisher.publish(quotes)
        # Events that come while the sockets open are queued behind those quotes, and held.
        self._running = self._flush_due = True
        try:
            await self._open()
        except BaseException:
            self.abort()
            raise
        journal.keep(_TABLE, _KEY, Started(self._venue.now()))
        journal.after_commit(self._flush)

    async def stop(self) -> None:
        """Call it after the last commit: what is still queued was never committed, and is not sent."""
        if self._running:
            self._beat()  # tells receivers the last number, and lets out any block that a fault holds back
            await asyncio.sleep(0)  # uvloop writes to TCP at the end of its iteration
        self.abort()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def abort(self) -> None:
        """Fall silent at once."""
        self._running = False
        for task in self._tasks:
            task.cancel()
        for service in filter(None, (self._tcp, self._retransmission)):
            service.close()
        for sender in self._all_senders():
            sender.close()

    def inject(self, fault: FeedFault) -> None:
        if fault.line is not None and not 1 <= fault.line <= len(self._lines):
            raise CommandError(f"the feed has no line {fault.line}: its lines are 1 to {len(self._lines)}")
        lines = self._lines if fault.line is None else [self._lines[fault.line - 1]]
        if fault.kind == "reset":
            self._reset(lines, fault.to)
            return
        streams = [line.streams[fault.stream] for line in lines if fault.stream in line.streams]
        if not streams:
            where = "the feed" if fault.line is None else f"line {fault.line}"
            raise CommandError(f"{where} has no stream {fault.stream}: it is not configured")
        if any(len(stream.armed) >= MOST_ARMED for stream in streams):
            raise CommandError(f"stream {fault.stream} has reached the limit of {MOST_ARMED} armed faults")
        for stream in streams:
            stream.armed.append(Armed(fault.stream, fault.kind, fault.count))

    def clear_faults(self) -> None:
        for line in self._lines:
            for stream in line.streams.values():
                stream.armed.clear()

    def status(self) -> FeedStatus:
        lines = [
            LineStatus(
                line.number,
                {key: str(sender.destination) for key, sender in senders.items()},
                line.next_number,
                line.blocks_sent,
                line.messages_sent,
                sum(sender.failures for sender in senders.values()),
                [Armed(f.stream, f.kind, f.left) for stream in line.streams.values() for f in stream.armed],
            )
            for line, senders in zip(self._lines, self._senders, strict=True)
        ]
        tcp, retransmission = self._tcp, self._retransmission
        return FeedStatus(
            interface=self._settings.interface,
            ttl=self._settings.ttl,
            lines=lines,
            blocks_sent=sum(line.blocks_sent for line in lines),
            messages_sent=sum(line.messages_sent for line in lines),
            send_failures=sum(line.send_failures for line in lines),
            tcp=str(tcp.address) if tcp else None,
            tcp_readers=len(tcp.connections) if tcp else 0,
            retransmission=str(retransmission.address) if retransmission else None,
            messages_retransmitted=retransmission.replayer.messages_sent if retransmission else 0,
        )

    def _make_line(self, number: int) -> Line:
        senders, retransmission = self._senders[number - 1], self._settings.retransmission
        streams: dict[str, Stream] = {key: Stream(senders[key].send) for key in ("a", "b") if key in senders}
        if self._tcp:
            streams["tcp"] = Stream(partial(self._tcp.send, number))
        return Line(number, streams, retransmission.kept_blocks if retransmission else 0)

    def _all_senders(self) -> list[Sender]:
        return [sender for senders in self._senders for sender in senders.values()]

    async def _open(self) -> None:
        interface = network.interface_address(self._settings.interface)
        for sender in self._all_senders():
            sender.open(interface, self._settings.ttl)
        for service in filter(None, (self._tcp, self._retransmission)):
            await service.start()
        self._tasks = [asyncio.create_task(self._keep_beating())]
        if named := [sender for sender in self._all_senders() if sender.is_named]:
            await asyncio.gather(*(sender.look_up() for sender in named))
            self._tasks += [asyncio.create_task(self._keep_looking_up(sender)) for sender in named]
        status = self.status()
        log.info("feed started", interface=interface, ttl=status.ttl, tcp=status.tcp, requests=status.retransmission)
        for line in status.lines:
            log.info("feed line", line=line.line, **line.destinations)

    def _hear(self, events: Sequence[Event]) -> None:
        if self._running and self._publisher.publish(events) and not self._flush_due:
            self._flush()

    def _flush_after_commit(self) -> None:
        self._flush_due = True
        self._venue.journal.after_commit(self._flush)

    def _flush(self) -> None:
        self._flush_due = False
        if self._running:
            self._publisher.close_brackets()
            now = self._venue.now()
            for line in self._lines:
                if line.queue:
                    line.flush(now)

    def _reset(self, lines: Sequence[Line], to: int) -> None:
        for line in lines:
            if 1 < to < (lowest := line.next_number + len(line.queue)):
                raise CommandError(f"a reset of line {line.number} goes to 1, or to {lowest} or more, not to {to}")
        for line in lines:
            line.queue_reset(to)
        if not self._flush_due:
            self._flush_after_commit()

    def _replay(self, line: int, block: bytes) -> None:
        senders = self._senders[line - 1]
        replay = [sender for key, sender in senders.items() if key.startswith("replay")]
        for sender in replay or senders.values():
            sender.send(block)
        if self._tcp:
            self._tcp.replay(line, block)

    def _beat(self) -> None:
        for line in self._lines:
            if line.blocks_sent:  # nothing may come ahead of the run's Start of Day or Reset
                line.heartbeat(self._venue.now())

    async def _keep_beating(self) -> None:
        while True:
            await asyncio.sleep(self._settings.heartbeat_seconds)
            self._beat()

    async def _keep_looking_up(self, sender: Sender) -> None:
        while True:
            await asyncio.sleep(self._settings.heartbeat_seconds)
            await sender.look_up()
