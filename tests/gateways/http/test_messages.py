"""The routes for FIX messages, on a running venue. Each test has a session of its own."""

import pytest

from oxsim.client import HttpError, LogonRefusedError
from oxsim.testing import C50, Sandbox


@pytest.fixture(scope="module")
def venue():
    with Sandbox({"sessions": [{"comp_id": "GUARDED", "password": "hunter2", "version": "FIX.4.4"}]}) as sandbox:
        yield sandbox


def log(venue, comp_id, **query):
    return venue.http.get(f"sessions/{comp_id}/messages", **query)["messages"][::-1]


def test_the_log_names_tags_and_values_and_can_be_filtered(venue):
    order = venue.logon("NAMES").buy(1, C50, "1.00")

    request, report = log(venue, "NAMES", show="application")

    assert (request["title"], request["way"], report["title"]) == ("NewOrderSingle", "received", "ExecutionReport")
    assert {"tag": 54, "name": "Side", "value": "1", "value_name": "Buy"} in request["fields"]
    assert log(venue, "NAMES", search=order.client_id, direction="out") == [report]
    assert [each["type"] for each in log(venue, "NAMES", show="no-heartbeats")] == ["A", "A", "D", "8"]
    assert {each["type"] for each in log(venue, "NAMES", show="session")} == {"A", "0", "1"}
    assert [each["fields"] for each in venue.http.get(f"orders/{order.order_id}/messages")] == [
        request["fields"],
        report["fields"],
    ]


def test_a_message_that_jumps_a_gap_is_marked_with_the_number_that_was_due(venue):
    client = venue.logon("JUMPS")
    due = client.next_out
    client.next_out += 3

    client.sync()

    jump, request, fill = log(venue, "JUMPS", show="marked")[:3]
    assert (jump["mark"], jump["note"]) == ("gap", f"Numbered {due + 3} when {due} was next")
    assert [(each["title"], each["mark"]) for each in (request, fill)] == [
        ("ResendRequest", "gap"),
        ("SequenceReset", "resend"),
    ]


def test_no_route_gives_a_password_away(venue):
    client = venue.client("GUARDED", password="hunter3")
    with pytest.raises(LogonRefusedError):
        client.logon()
    client.password = "hunter2"
    client.logon(reset=True)

    told = [str(venue.http.get(f"sessions/GUARDED/{route}")) for route in ("messages", "messages.log", "quickfix.cfg")]

    assert not any("hunter" in text for text in told)
    assert told[1].count("\x01554=***\x01") == 2
    assert log(venue, "GUARDED", search="hunter") == []
    assert [each["mark"] for each in log(venue, "GUARDED")[:2]] == ["refused", "refused"]


def test_the_download_has_one_line_for_each_message_oldest_first(venue):
    venue.logon("LINES").buy(1, C50, "1.00", tags={58: "two\nlines\x1b[2J"})

    lines = venue.http.get("sessions/LINES/messages.log").removesuffix("\n").split("\n")

    assert [line.split()[1] for line in lines] == [each["way"] for each in log(venue, "LINES")]
    assert any("58=two\\x0alines\\x1b[2J\x01" in line for line in lines)


def test_a_pasted_message_is_decoded_and_its_faults_are_named(venue):
    text = "8=FIX.4.4|9=5|35=A|34=1|49=A|56=OX|52=20270104-15:00:00|98=0|554=hunter2|10=000|"

    (found,) = venue.http.post("diagnose", text=text)

    assert found["title"] == "Logon" and "hunter2" not in str(found)
    assert [finding["tag"] for finding in found["findings"]] == [9, 10, 108]


@pytest.mark.parametrize(
    ("text", "said"),
    [("hello", "holds no FIX message"), ("8" * 100_001, "at most 100000"), ("8=FIX|" * 501, "the limit is 500")],
    ids=["no message", "too long", "too many"],
)
def test_a_paste_that_cannot_be_diagnosed_is_refused_with_the_reason(venue, text, said):
    with pytest.raises(HttpError, match=said):
        venue.http.post("diagnose", text=text)


def test_the_quickfix_file_has_the_port_and_prefers_the_version_that_the_session_is_set_to(venue):
    fixed, free = (venue.http.get(f"sessions/{name}/quickfix.cfg", version="5.0SP2") for name in ("GUARDED", "UNSEEN"))

    assert f"SocketConnectPort={venue.fix_address.partition(':')[2]}\n" in fixed
    assert "BeginString=FIX.4.4\n" in fixed
    assert "BeginString=FIXT.1.1\n" in free and "SenderCompID=UNSEEN\n" in free


@pytest.mark.parametrize("route", ["sessions/NOBODY/messages", "sessions/NOBODY/messages.log", "orders/XYZ-0/messages"])
def test_the_messages_of_something_unknown_are_not_found(venue, route):
    with pytest.raises(HttpError, match="404"):
        venue.http.get(route)
