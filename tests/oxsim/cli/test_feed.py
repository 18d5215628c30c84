import asyncio
import json
import os
import signal
import socket
import struct
import sys
from contextlib import asynccontextmanager

import pytest
import typer
from structlog.testing import capture_logs
from typer.testing import CliRunner

from exchange.events import Condition
from gateways.opra.decoding import decode
from gateways.opra.faults import FeedFault
from oxsim.cli import build, main
from tests.gateways.opra.rig import CALL, OTHER, FakeVenue, Inbox, free_port, printed, quoted, running, soon


@pytest.fixture
def listen(monkeypatch):
    """Runs the command in a thread, does `then` once it listens, and gives what it printed."""

    async def listen(*arguments, then):
        loop = asyncio.get_running_loop()
        monkeypatch.setattr(typer, "echo", lambda *_, **__: loop.call_soon_threadsafe(then))
        result = await soon(asyncio.to_thread(CliRunner().invoke, build(["feed"]), ["feed", *map(str, arguments)]))
        assert result.exit_code == 0
        return result.stdout.splitlines()

    return listen


@pytest.fixture(autouse=True)
def no_logs_on_stdout():
    with capture_logs():
        yield


@asynccontextmanager
async def process(*arguments, stdout):
    # A suite that runs in the background passes on an ignored SIGINT.
    program = "import signal, oxsim.cli; signal.signal(signal.SIGINT, signal.default_int_handler); oxsim.cli.main()"
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-c", program, "feed", *arguments, stdout=stdout, stderr=asyncio.subprocess.PIPE
    )
    try:
        assert (await soon(child.stderr.readline())).startswith(b"Listening to line 1 at 127.0.0.1:")
        yield child
    finally:
        if child.returncode is None:
            child.kill()
            await child.wait()


async def test_with_no_arguments_it_prints_the_demos_feed_as_the_environment_changes_it(listen, monkeypatch):
    venue, group = FakeVenue(), f"239.192.79.204:{free_port()}"
    monkeypatch.setenv("OXSIM_FEED__LINES", f'[{{ a = "{group}" }}]')
    events = quoted("7@2", "6@2.1"), printed(4), quoted(condition=Condition.HALTED)
    async with running(venue, {"a": group}):
        assert await listen("--count", 3, then=lambda: venue.turn(*events)) == [
            f"10:00:00.000000 1:1       N  quote    {CALL}  7 @ 2.00 / 6 @ 2.10"
            "  best bid 7 @ 2.00 N  best ask 6 @ 2.10 N",
            f"10:00:00.000000 1:2       N  trade    {CALL}  4 @ 2.10",
            f"10:00:00.000000 1:3       N  quote    {CALL}  0 @ 0.00 / 0 @ 0.00  no best bid  no best ask  halted",
        ]


async def test_over_tcp_it_tells_lines_apart_and_filters_by_symbol(listen):
    venue = FakeVenue()
    async with running(venue, Inbox(), Inbox(), tcp="127.0.0.1:0") as feed:
        arguments = "--tcp", feed.status().tcp, "--json", "--symbol", "xyz", "--count", 1
        (line,) = await listen(*arguments, then=lambda: venue.turn(printed(on=OTHER), printed(4), printed(5)))

    assert json.loads(line) == {
        "type": "trade",
        "line": 2,
        "sequence": 1,
        "time": "2027-01-04T10:00:00.000000-05:00",
        "replayed": False,
        "participant": "N",
        "category": "a",
        "kind": "I",
        "series": CALL,
        "volume": 4,
        "price": "2.10",
    }


async def test_with_a_venues_file_it_fills_gaps_from_that_venue(listen, tmp_path):
    venue, address, config = FakeVenue(), f"127.0.0.1:{free_port()}", tmp_path / "venue.toml"

    def lose_one():
        venue.turn(printed())
        feed.inject(FeedFault(kind="drop"))
        venue.turn(printed())
        venue.turn(printed())

    async with running(venue, {"a": address}, retransmission={"listen": "127.0.0.1:0", "password": "pw"}) as feed:
        config.write_text(
            f'[feed]\nlines = [{{ a = "{address}" }}]\n'
            f'retransmission = {{ listen = "{feed.status().retransmission}", password = "pw" }}\n'
        )
        items = [json.loads(line) for line in await listen("--config", config, "--json", "--count", 3, then=lose_one)]

    assert [item["type"] for item in items] == ["trade", "gap", "trade", "recovered", "trade"]
    assert items[1] == {"type": "gap", "line": 1, "first": 2, "last": 2} and items[2]["replayed"]


async def test_a_capture_holds_each_block_as_a_udp_packet(listen, tmp_path):
    venue, port, capture = FakeVenue(), free_port(), tmp_path / "feed.pcap"
    async with running(venue, {"a": f"239.192.79.205:{port}"}):
        await listen(f"239.192.79.205:{port}", "--pcap", capture, "--count", 1, then=lambda: venue.turn(printed(4)))

    raw = capture.read_bytes()
    ethernet, ip, udp, block = raw[40:54], raw[54:74], raw[74:82], raw[82:]
    assert struct.unpack_from("<IHH12xI8xII", raw) == (0xA1B23C4D, 2, 4, 1, 106, 106)
    assert ethernet.hex() == "01005e404fcd" + "00" * 6 + "0800"
    assert sum(struct.unpack(">10H", ip)) % 0xFFFF == 0 and socket.inet_ntoa(ip[16:]) == "239.192.79.205"
    assert struct.unpack(">2xHH2x", udp) == (port, 72)
    assert decode(block).messages[0].volume == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("nonsense", "'nonsense' is not an address"),
        ("{free} --tcp {free}", "groups or --tcp, not both"),
        ("{free} {free}", "lines 1 and 2 share"),
        ("{free},{free},{free},{free},{free}", "at most four addresses"),
        ("{free} --line 2", "there is no line 2"),
        ("{free} --interface 192.0.2.77", "cannot use interface '192.0.2.77'"),
        ("{free} --pcap {missing}/feed.pcap", "feed.pcap: No such file"),
        ("{busy}", "Address already in use"),
        ("--tcp {closed}", "Connection refused"),
        ("--config {missing}", "missing"),
    ],
)
def test_what_cannot_work_exits_2_with_the_cause(tmp_path, capsys, arguments, cause):
    busy = Inbox()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        names = {"free": f"127.0.0.1:{free_port()}", "closed": f"127.0.0.1:{closed.getsockname()[1]}"}
        words = [word.format(**names, busy=busy.address, missing=tmp_path / "missing") for word in arguments.split()]

        with pytest.raises(SystemExit, match="2"):
            main(["feed", *words])

    assert cause in capsys.readouterr().err


async def test_ctrl_c_ends_it_quietly():
    async with process(f"127.0.0.1:{free_port()}", stdout=asyncio.subprocess.DEVNULL) as child:
        child.send_signal(signal.SIGINT)

        assert (await soon(child.stderr.read()), await soon(child.wait())) == (b"", 0)


async def test_a_closed_pipe_ends_it_quietly():
    address, (reading, writing) = f"127.0.0.1:{free_port()}", os.pipe()
    os.close(reading)
    async with process(address, stdout=writing) as child, running(FakeVenue(), {"a": address}):
        os.close(writing)

        assert (await soon(child.stderr.read()), await soon(child.wait())) == (b"", 0)


def test_the_configuration_may_be_named_by_the_environment(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("OXSIM_CONFIG", str(tmp_path / "absent.toml"))
    with pytest.raises(SystemExit):
        main(["feed", "--line", "99"])
    assert "absent.toml" in capsys.readouterr().err
