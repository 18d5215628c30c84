import time
from types import SimpleNamespace

import pytest

from oxsim.client import DisconnectedError, FixSession, LogonRefusedError, NoAnswerError, session


def texts(client):
    return [message.text for message in client.inbox if message.type == "B"]


@pytest.fixture
def pass_time(monkeypatch):
    passed = []
    monkeypatch.setattr(session, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + sum(passed)))
    return passed.append


def test_a_fixt_logon_names_its_application_version_and_hides_its_password(peer):
    peer.logon(FixSession("A", peer.address, version="5.0 SP2", password="hunter2"), reset=True).drop()

    assert peer.heard_logon.has("8=FIXT.1.1|34=1|1137=9|554=hunter2|141=Y")
    assert "hunter2" not in repr(peer.heard_logon)


@pytest.mark.parametrize(("answer", "why"), [(("5", "58=Wrong password", 9), "Wrong password"), (None, "closed")])
def test_a_refused_logon_says_why(peer, answer, why):
    client = FixSession("A", peer.address)

    with pytest.raises(LogonRefusedError, match=why):
        peer.logon(client, answer)

    assert (client.next_in, client.connected) == (1, False)


def test_a_second_logon_goes_on_from_the_last_numbers_and_asks_for_what_was_missed(peer, client):
    peer.logon(client, ("A", "98=0|108=30", 4))

    assert peer.heard_logon.number == 2
    assert peer.hear().has("35=2|7=2|16=0")


def test_a_test_request_is_answered(peer, client):
    peer.say("1", "112=PING")
    client.poll(5)

    assert peer.hear().has("35=0|112=PING")


def test_an_idle_session_beats_then_probes_then_gives_up(peer, client, pass_time):
    pass_time(31)
    client.poll()
    assert peer.hear().type == "0"

    pass_time(10)
    client.poll()
    assert peer.hear().type == "1"

    pass_time(40)
    with pytest.raises(DisconnectedError, match="did not answer a TestRequest"):
        client.wait_for("35=B")


def test_a_gap_is_asked_for_once_and_messages_are_delivered_in_order_once_each(peer, client):
    peer.say("B", "58=c", 3)
    peer.say("B", "58=d", 4)
    for number, text in ((2, "b"), (3, "c"), (4, "d")):
        peer.say("B", f"43=Y|58={text}", number)
    peer.say("B", "58=e")

    client.wait_for("58=e")

    assert texts(client) == ["b", "c", "d", "e"]
    assert [message.type for message in client.sent.values()] == ["A", "2"]


def test_a_garbled_message_is_ignored_and_recovered_as_a_gap(peer, client):
    peer.socket.sendall(peer.encode("B", "58=good").replace(b"good", b"evil"))
    peer.say("0")
    client.poll(5)

    assert texts(client) == []
    assert peer.hear().has("35=2|7=2")


def test_a_number_too_low_ends_the_session(peer, client):
    peer.say("0", number=1)
    client.poll(5)

    assert peer.hear().text == "MsgSeqNum too low, expecting 2 but received 1"
    assert not client.connected


def test_a_resend_repeats_application_messages_and_fills_the_rest(peer, client):
    original = client.send("D", "11=X|50=T1")
    client.send("0")
    client.send("0")
    peer.say("2", "7=1|16=0")
    client.poll(5)

    *_, first, again, last = (peer.hear() for _ in range(6))

    assert first.has("35=4|34=1|123=Y|36=2") and last.has("35=4|34=3|123=Y|36=5")
    assert again.has({35: "D", 34: 2, 43: "Y", 122: original[52], 11: "X", 50: "T1"})
    assert client.next_out == 5


def test_sync_returns_though_a_gap_fill_passes_over_its_answer(peer, client):
    peer.say("0", "112=SYNC1", 3)
    peer.say("B", "43=Y|58=missed", 2)
    peer.say("4", "43=Y|123=Y|36=4", 3)

    client.sync()

    assert texts(client) == ["missed"]


def test_wait_for_returns_each_message_once_and_names_what_did_not_come(peer, client):
    peer.say("B", "58=a")
    peer.say("B", "58=b")

    assert [client.wait_for("58=b").text, client.wait_for("35=B").text] == ["b", "a"]
    with pytest.raises(NoAnswerError, match=r"waited 0 s for a message with 35=B; last received: .*58=b"):
        client.wait_for("35=B", timeout=0)


def test_the_venues_logout_is_answered_and_its_reason_kept(peer, client):
    peer.say("5", "58=Closing")

    with pytest.raises(DisconnectedError, match="Closing"):
        client.wait_for("35=B")
    assert peer.hear().type == "5"


def test_a_subclass_can_break_one_behaviour(peer):
    class Careless(FixSession):
        def on_gap(self, first, last):
            self.next_in = last + 1

    client = peer.logon(Careless("A", peer.address))
    peer.say("B", "58=c", 3)
    peer.say("B", "58=d")

    client.wait_for("58=d")
    client.drop()

    assert (texts(client), list(client.sent)) == (["c", "d"], [1])
