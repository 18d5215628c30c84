"""Each limit at its default, on one venue whose memory is capped, while a bystander trades on."""

import re
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from oxsim.client import HttpError, Status
from oxsim.testing import C50, Sandbox
from tests.gateways.fix.bench import ORDER, messages_in
from tests.system.flooding import RawClient, await_state

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps another process's memory")

KIB, MIB = 2**10, 2**20
ROOM_TO_GROW = 192 * MIB


@pytest.fixture(scope="module")
def capped():
    import resource

    files, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(files, min(2048, most)), most))
    sessions = [{"comp_id": name} for name in ("BYSTANDER", "LARGE", "DEAF", "FLOOD", "CROWD")]
    with Sandbox({"sessions": sessions}) as sandbox:
        sandbox.logon("BYSTANDER")
        size = int(re.search(r"VmSize:\s*(\d+)", Path(f"/proc/{sandbox.process.pid}/status").read_text())[1]) * KIB
        resource.prlimit(sandbox.process.pid, resource.RLIMIT_AS, (size + ROOM_TO_GROW,) * 2)
        yield sandbox


@pytest.fixture
def sandbox(capped):
    yield capped
    assert_undisturbed(capped)
    assert "Traceback" not in capped.log


def assert_undisturbed(sandbox):
    assert sandbox.clients["BYSTANDER"].buy(100, "ZFILL", "10.00").status is Status.FILLED


def test_a_message_is_judged_by_its_stated_length(sandbox):
    with RawClient(sandbox, "LARGE") as client:
        client.logon()
        client.send("1", f"112={'x' * 255 * KIB}END")
        client.read(through=b"END")

        client.socket.sendall(b"8=FIX.4.4\x019=%d\x01" % (256 * KIB + 1))

        (logout,) = messages_in(client.read())
    assert logout[35] == "5" and "262144 bytes (max_message_bytes)" in logout[58]


def test_connections_past_a_thousand_are_closed(sandbox):
    with ExitStack() as stack:
        crowd = [stack.enter_context(RawClient(sandbox, "CROWD")) for _ in range(1000)]

        assert crowd[-1].read() == b"" and "1000 connections are open" in sandbox.log
        assert crowd[900].logon()[35] == "A"
        assert_undisturbed(sandbox)
    sandbox.settle()


def test_accept_any_makes_a_thousand_sessions(sandbox):
    answers = []
    for number in range(1001):
        with RawClient(sandbox, f"ANY{number}") as client:
            answers.append(client.logon())

    assert [answer[35] for answer in answers] == ["A"] * 1000 + ["5"]
    assert "max_accepted_sessions" in answers[-1][58]


def test_a_client_that_stops_reading_is_closed_and_its_reports_wait_for_a_resend(sandbox):
    with RawClient(sandbox, "DEAF") as deaf:
        deaf.logon()
        # A ClOrdID that is too long comes back whole on its rejection.
        with suppress(ConnectionError):
            for _ in range(130):
                deaf.send("D", ORDER.replace("A1", "x" * 200 * KIB))
        status = await_state(sandbox, "DEAF", "disconnected")
    assert "max_unread_bytes" in status["last_disconnect"]["text"]

    with RawClient(sandbox, "DEAF") as again:
        again.number = status["next_in"]
        again.logon()
        again.send("2", "7=2|16=0")
        assert_undisturbed(sandbox)
        resent = again.read(through=b"\x01123=Y\x01")
    assert resent.count(b"\x01150=8\x01") == status["next_out"] - 2 and len(resent) > 16 * MIB


def test_a_flood_loses_nothing(sandbox):
    with RawClient(sandbox, "FLOOD") as client:
        client.logon()
        orders = [client.encode("D", f"{ORDER.replace('A1', str(number))}|59=3") for number in range(5000)]
        writer = threading.Thread(
            target=client.socket.sendall, args=[b"".join([*orders, client.encode("1", "112=END")])]
        )
        writer.start()
        sandbox.clients["BYSTANDER"].sync()
        answers = client.read(through=b"112=END")
        writer.join()
    assert answers.count(b"\x0135=8\x01") >= len(orders) == len(set(re.findall(rb"\x0111=(\d+)", answers)))


@pytest.mark.parametrize(
    ("most", "past", "named"),
    [
        ({"qty": 999_999}, {"qty": 1_000_000}, "999,?999"),
        ({"price": "99999.90"}, {"price": "100000"}, "100,?000"),
        ({"client_id": "x" * 64}, {"client_id": "x" * 65}, "64"),
    ],
)
def test_an_order_past_a_limit_is_rejected_with_the_limit(sandbox, most, past, named):
    client, terms = sandbox.clients["BYSTANDER"], {"qty": 1, "instrument": C50, "price": "3.00"}

    taken, refused = client.sell(**terms | most), client.sell(**terms | past)

    assert (taken.status, refused.status) == (Status.NEW, Status.REJECTED) and re.search(named, refused.why)


def test_an_http_body_over_a_mebibyte_is_refused(sandbox):
    with pytest.raises(HttpError) as refused:
        sandbox.http.post("sessions", comp_id="x" * MIB)
    assert refused.value.status == 413
