"""The acceptor on real loopback sockets, under both event loops."""

import asyncio
import shutil
import socket
import ssl
import subprocess
import time

import pytest
from structlog.testing import capture_logs

from gateways.fix import listener
from gateways.fix.acceptor import Acceptor
from gateways.fix.link import BATCH
from gateways.fix.settings import FixSettings, SessionSettings
from tests.gateways.fix.bench import ORDER, Echo, Journal, Message, Venue, brief, framed, utc


class LoopJournal(Journal):
    def after_commit(self, speak):
        if not self.speakers:
            asyncio.get_running_loop().call_soon(self.commit)
        super().after_commit(speak)


class Peer:
    def __init__(self, name, reader, writer):
        self.name, self.reader, self.writer, self.number = name, reader, writer, 0

    def send(self, msg_type, tags="", times=1):
        for _ in range(times):
            self.number += 1
            head = f"35={msg_type}|34={self.number}|49={self.name}|56=OX|52={utc(time.time())}|"
            self.writer.write(framed(head + (tags and tags + "|")))

    async def read(self):
        return Message(await self.reader.readuntil(b"\x0110=") + await self.reader.readexactly(4))


class Served:
    def __init__(self, **fix):
        sessions = [SessionSettings(comp_id=name) for name in "AB"]
        self.acceptor = Acceptor(Venue(LoopJournal()), "OX", FixSettings(**{"listen": "127.0.0.1:0"} | fix), sessions)
        self.application, self.peers = Echo(), []
        self.acceptor.attach(self.application)

    async def __aenter__(self):
        await self.acceptor.start()
        return self

    async def __aexit__(self, *_):
        self.acceptor.abort()
        for peer in self.peers:
            peer.writer.transport.abort()
        await asyncio.sleep(0)

    async def connect(self, name="A", **options):
        self.peers.append(Peer(name, *await asyncio.open_connection(*self.acceptor.address, **options)))
        return self.peers[-1]

    async def logon(self, name="A", interval=30, **options):
        peer = await self.connect(name, **options)
        peer.send("A", f"98=0|108={interval}")
        assert (await peer.read())[35] == "A"
        return peer


@pytest.fixture(params=["asyncio", "uvloop"])
def run(request):
    with asyncio.Runner(loop_factory=pytest.importorskip(request.param).new_event_loop) as runner:
        errors = []
        runner.get_loop().set_exception_handler(lambda _, context: errors.append(context))
        yield lambda scenario: runner.run(asyncio.wait_for(scenario(), 20))
        assert errors == []


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl to make a certificate")
    files = {name: tmp_path_factory.mktemp("tls") / f"{name}.pem" for name in ("certificate", "key")}
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=oxsim-test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", files["certificate"], "-keyout", files["key"]]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    return files


def test_a_busy_port_is_an_os_error(run):
    @run
    async def _():
        async with Served() as served:
            with pytest.raises(OSError, match="in use"):
                await Served(listen=served.acceptor.address).acceptor.start()


def test_a_flood_loses_nothing_and_does_not_starve_a_quiet_client(run):
    @run
    async def _():
        async with Served() as served:
            flooder, quiet = await served.logon("A"), await served.logon("B")
            flooder.send("D", ORDER, times=3000)
            quiet.send("D", ORDER)
            await served.acceptor.drain()
            while flooder.writer.transport.get_write_buffer_size():
                await served.acceptor.drain()
            senders = [message.values[49] for message in served.application.received]
            assert len(senders) == 3001 and senders.index("B") <= 5 * BATCH


def test_a_client_may_come_straight_back_while_its_closed_connection_still_has_input(run):
    @run
    async def _():
        async with Served() as served:
            first = await served.logon()
            first.send("0", times=30 * BATCH)
            first.writer.close()
            again = await served.connect()
            again.number = first.number
            again.send("A", "98=0|108=30")
            again.send("1", "112=X")
            assert brief([await again.read(), await again.read()], 112) == ["A", "0 112=X"]


def test_drain_sees_a_connection_not_yet_accepted_and_its_close(run):
    @run
    async def _():
        async with Served() as served:
            with socket.create_connection(served.acceptor.address) as client:
                client.sendall(framed(f"35=A|34=1|49=A|56=OX|52={utc(time.time())}|98=0|108=30|"))
            await served.acceptor.drain()
            assert served.application.disconnections == ["A"]


def test_drain_returns_under_a_steady_flood(run, monkeypatch):
    monkeypatch.setattr(listener, "_CLIENT_BUFFER_BYTES", 0)

    @run
    async def _():
        async with Served() as served:
            peer = await served.logon()
            draining = asyncio.ensure_future(served.acceptor.drain())
            while not draining.done():
                peer.send("0", f"112={'x' * 20_000}", times=3)
                await asyncio.sleep(0)
            assert served.acceptor.status("A").state == "logged-on"


def test_a_logout_reaches_a_client_that_is_still_sending(run):
    @run
    async def _():
        async with Served(max_message_bytes=512) as served:
            peer = await served.logon()
            peer.send("0", f"112={'x' * 2_000_000}")
            await peer.writer.drain()
            assert "max_message_bytes" in (await peer.read())[58] and await peer.reader.read() == b""


def test_a_client_that_has_finished_sending_still_gets_its_answers(run):
    @run
    async def _():
        async with Served() as served:
            peer = await served.logon()
            peer.send("D", ORDER, times=3 * BATCH)
            peer.writer.write_eof()
            assert (await peer.reader.read()).count(b"\x0135=8\x01") == 3 * BATCH


def test_a_resend_larger_than_the_unread_limit_is_paced(run):
    @run
    async def _():
        async with Served(max_unread_bytes=65536) as served:
            served.acceptor.get("A").adopt("FIX.4.4")
            for _ in range(1000):
                served.acceptor.get("A").send("8", f"58={'x' * 8000}\x01")
            peer = await served.logon()
            peer.send("2", "7=1|16=1000")
            assert [int((await peer.read())[34]) for _ in range(1000)] == list(range(1, 1001))


def test_connections_past_the_limit_or_without_a_logon_are_closed(run):
    @run
    async def _():
        async with Served(max_connections=2, logon_timeout_seconds=0.1) as served:
            live = await served.logon()
            with capture_logs() as logs:
                for peer in [await served.connect(), await served.connect()]:
                    assert await peer.reader.read() == b""
            assert ["max_connections" in log["why"] for log in logs] == [True, False]
            live.send("1", "112=X")
            assert (await live.read())[112] == "X"


def test_stop_logs_clients_out_and_abort_says_nothing(run):
    @run
    async def _():
        async with Served() as stopped, Served() as aborted:
            told, untold = await stopped.logon(), await aborted.logon()
            stopping = asyncio.ensure_future(stopped.acceptor.stop())
            assert brief([await told.read()], 58) == ["5 58=The venue is shutting down"]
            told.send("5")
            told.writer.close()
            await stopping
            aborted.acceptor.abort()
            assert await untold.reader.read() == b""
            assert (stopped.acceptor.status("A").next_in, aborted.application.disconnections) == (3, [])


def test_tls_carries_a_session_and_a_plain_client_is_logged(run, tls):
    @run
    async def _():
        async with Served(tls=tls | {"client_ca": tls["certificate"]}) as served:
            with capture_logs() as logs:
                plain = await served.connect()
                plain.send("A", "98=0|108=30")
                await asyncio.gather(plain.reader.read(), return_exceptions=True)
            assert logs[0]["event"] == "FIX TLS handshake failed"

            context = ssl.create_default_context(cafile=tls["certificate"])
            with pytest.raises((OSError, asyncio.IncompleteReadError)):
                await served.logon(ssl=context)
            context.load_cert_chain(tls["certificate"], tls["key"])
            peer = await served.logon(ssl=context)
            peer.send("D", ORDER, times=2 * BATCH)
            peer.send("5")
            await served.acceptor.drain()
            assert len(served.application.received) == 2 * BATCH
            assert b"\x0135=5\x01" in (await peer.reader.read())[-100:]


def test_a_tls_handshake_counts_as_a_connection_until_it_times_out(run, tls):
    @run
    async def _():
        context = ssl.create_default_context(cafile=tls["certificate"])
        async with Served(tls=tls, max_connections=2, logon_timeout_seconds=0.3) as served:
            await served.logon("A", ssl=context)
            with capture_logs() as logs:
                for peer in [await served.connect(), await served.connect()]:
                    assert await peer.reader.read() == b""
            assert ["max_connections" in log["why"] for log in logs] == [True]
            await served.logon("B", ssl=context)


def test_an_unusable_certificate_is_named(run, tmp_path):
    with pytest.raises(OSError, match=r"missing\.pem"):
        run(Served(tls={"certificate": tmp_path / "missing.pem", "key": tmp_path / "key.pem"}).acceptor.start)
