"""What a real venue does when its disk, its clients or its feed fail."""

import socket
import sys
from contextlib import closing

import pytest

from oxsim.client import ClientError, Status
from oxsim.testing import C50, Sandbox
from tests.gateways.fix.bench import ORDER, brief, messages_in
from tests.system.flooding import RawClient

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux's limits and errors")


@linux_only
def test_on_a_full_disk_the_venue_says_nothing_unstored_exits_1_and_restarts_whole(oxsim_sandbox):
    import resource

    sandbox, orders = oxsim_sandbox, []
    seller, buyer = sandbox.logon("A"), sandbox.logon("B")
    offer = seller.sell(1000, C50, "2.10")
    largest = max(file.stat().st_size for file in sandbox.data.iterdir())
    resource.prlimit(sandbox.process.pid, resource.RLIMIT_FSIZE, (largest + 200_000,) * 2)
    buyer.settle = buyer.sync

    with pytest.raises(ClientError):
        while len(orders) < 1000:
            orders.append(buyer.buy(1, C50, "2.10"))

    assert sandbox.process.wait(30) == 1
    assert "oxsim.db failed: disk I/O error" in sandbox.log and "Traceback" not in sandbox.log
    sandbox.kill()
    told, printed = sum(report.has("150=2") for report in buyer.received), len(sandbox.sales(C50))
    sandbox.start()
    assert 0 < told == printed == sandbox.http.order(offer.order_id)["filled"]
    sandbox.logon("B"), sandbox.logon("A")
    assert offer.filled == sum(report.has("150=2") for report in buyer.inbox) >= len(orders)


@pytest.fixture(scope="module")
def sandbox():
    sessions = [{"comp_id": "GONE", "cancel_on_disconnect": True}]
    with Sandbox({"fix": {"logon_timeout_seconds": 1}, "sessions": sessions}) as sandbox:
        yield sandbox


def test_half_open_connections_are_closed_and_their_session_is_freed(sandbox):
    with RawClient(sandbox, "MUTE") as mute, RawClient(sandbox, "HALF") as half, RawClient(sandbox, "GONE") as gone:
        half.socket.sendall(half.encode("A", "98=0|108=30")[:30])
        gone.logon(heartbeat=1)
        gone.send("D", ORDER.replace("38=10", "38=100"))
        with RawClient(sandbox, "GONE") as second:
            second.send("A", "98=0|108=30")
            assert second.read() == b""

        assert mute.read() == half.read() == b"" and "No Logon within 1 seconds" in sandbox.log
        assert [kind for kind in brief(messages_in(gone.read())) if kind != "0"] == ["8", "1", "5"]

    assert sandbox.http.book("XYZ")["bid"] is None
    assert sandbox.logon("GONE", reset=True).logged_on


def test_a_client_that_resets_its_connection_mid_message_resumes_where_it_was(sandbox):
    with RawClient(sandbox, "RUDE") as rude:
        rude.logon()
        rude.socket.sendall(rude.encode("D", ORDER)[:-5])
        rude.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, b"\1\0\0\0\0\0\0\0")
    sandbox.settle()

    status = sandbox.http.get("sessions/RUDE")
    assert (status["state"], status["next_in"]) == ("disconnected", 2)


@linux_only
def test_a_failing_feed_socket_is_reported_once_and_stops_nothing_else():
    with closing(Sandbox()) as sandbox:
        # Linux refuses to send to loopback's broadcast address from a socket that has not asked to.
        sandbox.configure({"feed": {"lines": [sandbox.settings["feed"]["lines"][0] | {"b": "127.255.255.255:9"}]}})
        sandbox.start()
        sandbox.logon("A").sell(5, C50, "2.10")

        assert sandbox.logon("B").buy(5, C50).status is Status.FILLED
        assert len(sandbox.sales(C50)) == 1 and sandbox.http.get("feed")["send_failures"] >= 3
        (problem,) = sandbox.http.get("problems")
        assert problem["why"] == "cannot send to 127.255.255.255:9: Permission denied"
