"""Reports for a run of orders are made together, and must still keep their place among other answers."""

import time

import pytest

from gateways.fix.codec import frame
from oxsim.testing import Sandbox

ORDER = "D", "11={n}|21=1|55=ZHOLD|54=1|60={now}|38=1|40=2|44=1|"


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox() as sandbox:
        yield sandbox


@pytest.mark.parametrize(
    ("name", "between", "answer"),
    [
        ("TEST", ("1", "112=X|"), "0"),
        ("MALFORMED", ("D", "11=X|"), "3"),
        ("REFUSED", ("D", ORDER[1].replace("38=1", "38=1.5")), "8"),
        ("UNKNOWN", ("F", "11=X|41=Y|55=ZHOLD|54=1|60={now}|"), "9"),
        ("UNSUPPORTED", ("B", "148=X|"), "j"),
        ("LOGOUT", ("5", ""), "5"),
    ],
)
def test_answers_come_in_the_order_of_the_requests(sandbox, name, between, answer):
    client, now = sandbox.logon(name), time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
    seen, frames = len(client.received), []
    for msg_type, fields in [ORDER, ORDER, between] + [ORDER] * (answer != "5"):
        text = f"35={msg_type}|34={{n}}|49={name}|56=OX|52={{now}}|{fields}".format(n=client.next_out, now=now)
        frames.append(frame("FIX.4.2", text.replace("|", "\x01")))
        client.next_out += 1

    client.send_bytes(b"".join(frames))
    client.wait_until(lambda: len(client.received) >= seen + len(frames))

    answers = client.received[seen:]
    assert [message.type for message in answers] == ["8", "8", answer, "8"][: len(frames)]
    assert [message.get(150) == "0" for message in answers] == [True, True, False, True][: len(frames)]
