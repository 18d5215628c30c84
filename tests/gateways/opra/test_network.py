import asyncio
import errno
import socket
import subprocess
import sys

import pytest
from pydantic import ValidationError
from structlog.testing import capture_logs

from gateways.addresses import Address
from gateways.opra.feed import Feed
from gateways.opra.network import interface_address, join
from gateways.opra.settings import FeedSettings
from tests.gateways.opra.rig import OTHER, FakeVenue, Inbox, connected, free_port, printed, quoted, running, soon

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def subscriber(group, port):
    return Inbox(join(Address(group, port), "127.0.0.1"))


def test_by_default_nothing_leaves_the_machine_and_no_two_streams_share_a_port():
    settings = FeedSettings()
    ports = [address.port for line in settings.lines for address in line.destinations().values()]

    assert (settings.interface, settings.ttl, settings.tcp, settings.retransmission) == ("127.0.0.1", 0, None, None)
    assert len(set(ports)) == len(ports) == 2


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"lines": [{"a": "[::1]:4000"}]}, "IPv6"),
        ({"lines": [{"a": "127.0.0.1:0"}]}, "needs a port"),
        ({"retransmission": {"password": "two words"}}, "without spaces"),
    ],
)
def test_settings_that_could_not_work_are_refused(table, cause):
    with pytest.raises(ValidationError, match=cause):
        FeedSettings(**table)


@linux_only
async def test_two_groups_on_one_port_stay_apart(venue):
    port = free_port()
    one, two, another = (subscriber(f"239.192.79.{n}", port) for n in (201, 202, 202))
    async with running(venue, one, two):
        venue.turn(printed(), printed(on=OTHER))

        roots = [[message.series.root for message in each.messages()[1:]] for each in (one, two, another)]

    assert roots == [["ABC"], ["XYZ"], ["XYZ"]]


@linux_only
def test_both_event_loops_send_the_same_packets_by_multicast_unicast_and_tcp():
    import uvloop

    async def packets():
        venue, group, unicast = FakeVenue(), subscriber("239.192.79.203", free_port()), Inbox()
        line = {"a": group.address, "b": unicast.address}
        async with running(venue, line, tcp="127.0.0.1:0") as feed, connected(feed.status().tcp) as (reader, writer):
            writer.write(b"LINE 1\n")
            await soon(reader.readline())
            venue.turn(printed(), quoted("7@2"))
            await feed.stop()
            return group.raw(), unicast.raw(), await soon(reader.read())

    group, unicast, stream = asyncio.run(packets())

    assert len(group) == 3 and group == unicast and stream == b"".join(group[1:])
    assert uvloop.run(packets()) == (group, unicast, stream)


@linux_only
async def test_the_interface_and_destinations_are_logged_at_start(venue, inbox):
    with capture_logs() as logs:
        async with running(venue, inbox, interface="lo"):
            started, line = logs

    assert (started["interface"], started["ttl"], line["a"]) == ("127.0.0.1", 0, inbox.address)
    assert interface_address("localhost") == "127.0.0.1"


TWO_NETWORKS = """
import select
from gateways.addresses import Address
from gateways.opra.network import Sender, interface_address, join

group = Address("239.192.79.1", 45001)
listeners = {join(group, interface_address(name)): name for name in ("one", "two")}
for name in ("one", "two"):
    sender = Sender(group)
    sender.open(interface_address(name), 0)
    sender.send(name.encode())
    for sock in select.select(listeners, [], [], 10)[0]:
        print(listeners[sock], "heard", sock.recv(10).decode())
"""


@linux_only
def test_of_two_interfaces_only_the_configured_one_carries_the_feed():
    networks = (
        "ip link add one type veth peer name two && ip link set one up && ip link set two up"
        " && ip address add 192.0.2.1/25 dev one && ip address add 192.0.2.129/25 dev two"
    )
    if subprocess.run(f"unshare -rn sh -c '{networks}'", shell=True, capture_output=True).returncode:
        pytest.skip("needs network namespaces and iproute2")

    command = ["unshare", "-rn", "sh", "-c", f'{networks} && exec "$0" -c "$1"', sys.executable, TWO_NETWORKS]
    result = subprocess.run(command, capture_output=True, text=True, timeout=30)

    assert result.stdout.splitlines() == ["one heard one", "two heard two"], result.stderr


async def test_an_interface_that_is_not_this_machines_stops_the_start(venue, inbox):
    feed = Feed(venue, FeedSettings(lines=[{"a": inbox.address}], interface="192.0.2.77"), {})

    with pytest.raises(OSError, match=r"cannot use interface '192\.0\.2\.77'"):
        await feed.start([])


async def test_a_busy_port_stops_the_start_and_the_next_run_is_still_the_first(venue, inbox):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        feed = Feed(venue, FeedSettings(lines=[{"a": inbox.address}], tcp=address), {})

        with pytest.raises(OSError, match=f"cannot listen on {address} for the feed over TCP: Address already in use"):
            await feed.start([])

    async with running(venue, inbox):
        assert inbox.types() == ["HC"]


async def test_a_failing_socket_is_logged_once_and_counted_while_the_other_stream_goes_on(venue, monkeypatch):
    a, b = Inbox(), Inbox()
    send = socket.socket.sendto

    def fail_on_a(sock, block, target):
        if target == a.socket.getsockname():
            raise OSError(errno.ENETUNREACH, "unreachable")
        return send(sock, block, target)

    async with running(venue, {"a": a.address, "b": b.address}) as feed:
        with capture_logs() as logs, monkeypatch.context() as patch:
            patch.setattr(socket.socket, "sendto", fail_on_a)
            venue.turn(printed())
            venue.turn(printed())
        venue.turn(printed())

        assert (a.numbers(), b.numbers(), feed.status().send_failures) == ([0, 3], [0, 1, 2, 3], 2)
        assert [entry["why"] for entry in logs] == [f"cannot send to {a.address}: Network is unreachable"]


async def test_a_host_that_appears_after_the_start_gets_the_feed(venue, inbox, monkeypatch):
    hosts = {"127.0.0.1": "127.0.0.1"}

    def look_up(name):
        if name not in hosts:
            raise socket.gaierror(socket.EAI_NONAME, "Name not known")
        return hosts[name]

    monkeypatch.setattr(socket, "gethostbyname", look_up)
    with capture_logs() as logs:
        async with running(venue, {"a": inbox.address.replace("127.0.0.1", "listener")}, heartbeat_seconds=0.01):
            hosts["listener"] = "127.0.0.1"

            assert (await inbox.next()).control == "N"

    (warning,) = (entry for entry in logs if entry["log_level"] == "warning")
    assert "cannot be resolved (Name not known)" in warning["why"]
