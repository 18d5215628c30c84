"""Session management, faults, drop copy, market data and retransmission, through a real venue and its store."""

import socket

import pytest

from gateways.addresses import Address
from oxsim.client import LogonRefusedError
from oxsim.testing import C45, C50, C55, Sandbox


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox({"sessions": [{"comp_id": "FILED"}]}) as sandbox:
        yield sandbox


def last_trade(client, series):
    (snapshot,) = client.request("V", f"262=R|263=0|267=1|269=2|146=1|55={series}")
    return snapshot.all(271) + snapshot.all(270)


def test_what_was_arranged_while_running_is_kept_across_a_kill(sandbox):
    http = sandbox.http
    http.add_session("COPY", drop_copy=["SELLER"], password="old", version="5.0SP2")
    http.patch("sessions/COPY", password="new")
    http.put("sessions/COPY/sequence", next_in=50, next_out=70)
    http.delete("sessions/FILED")
    offer = sandbox.logon("SELLER").sell(5, C50, "2.10")
    sandbox.logon("BUYER").buy(2, C50)
    http.fault("SELLER", "duplicate")

    sandbox.kill(), sandbox.start()

    assert "FILED" not in [session["comp_id"] for session in http.get("sessions")]
    copy = sandbox.client("COPY", "5.0SP2", password="old")
    with pytest.raises(LogonRefusedError, match="Password"):
        copy.logon()
    copy.password, copy.next_out, copy.next_in = "new", 50, 70
    seller = sandbox.logon("SELLER")
    copy.logon().sync()
    seller.cancel(offer)
    assert [message[17] for message in copy.inbox if 17 in message] == [report[17] for report in offer.reports]
    assert [message.get(43) for message in seller.received if message.has("150=4")] == ["", "Y"]
    assert last_trade(seller, C50) == ["2", "2.10"]


@pytest.mark.parametrize("kind", ["gap", "garbled"])
def test_reports_that_a_fault_withheld_come_by_resend(sandbox, kind):
    client = sandbox.logon(kind)
    sandbox.http.fault(kind, kind, count=2)

    order = client.buy(100, "ZFILL", "10.00")

    assert [(report[39], report.get(43)) for report in order.reports] == [("0", "Y"), ("2", "Y")]


def test_correcting_an_earlier_trade_leaves_the_last_trade_as_it_is(sandbox):
    seller, buyer = sandbox.logon("SELLER"), sandbox.logon("BUYER")
    seller.sell(9, C45, "2.50")
    first, _ = buyer.buy(1, C45), buyer.buy(2, C45)

    sandbox.http.correct(first.last[17], 1, "2.45")
    sandbox.settle()

    assert last_trade(buyer, C45) == ["2", "2.50"]


def test_a_block_dropped_from_the_feed_is_retransmitted(sandbox):
    client = sandbox.logon("SELLER")
    lost = sandbox.http.get("feed")["lines"][0]["next_number"]
    sandbox.http.post("feed/faults", kind="drop")
    client.sell(3, C55, "1.50")
    assert sandbox.quotes(C55) == []

    with socket.create_connection(Address.parse(sandbox.settings["feed"]["retransmission"]["listen"])) as service:
        service.sendall(b"oxsim oxsim OPRA 1 %d %d\n" % (lost, lost))
        assert service.recv(100) == b"OK %d %d\n" % (lost, lost)
    sandbox.settle()

    assert [block.sequence for block in sandbox.blocks if block.replayed] == [lost]
    assert [quote.ask_size for quote in sandbox.quotes(C55)] == [3]


def test_a_reset_forgets_trades_and_client_ids_and_never_repeats_an_id_of_ours(sandbox):
    ids, seller = [], sandbox.logon("SELLER")
    seller.sell(1, C50, "2.10"), sandbox.logon("BUYER").buy(1, C50)
    for _ in range(2):
        sandbox.http.post("reset")
        sandbox.settle()
        for name in ("ONE", "TWO"):
            client = sandbox.logon(name, "4.4", reset=True)
            (cancelled,), (status,) = client.request("q", "11=SAME|530=7"), client.request("H", "11=SAME")
            (defined,) = client.request("c", "320=R|321=0|55=XYZ")
            assert cancelled[531] == "7" and last_trade(client, C50) == []
            ids += cancelled[37], status[17], defined[322]

    assert len(set(ids)) == len(ids)
