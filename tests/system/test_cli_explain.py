"""`oxsim explain`, `replay` and `load`."""

import json
import sqlite3
from contextlib import closing

import pytest

from gateways.fix.codec import frame
from oxsim.store.turns import decode_steps, encode
from oxsim.testing import C50, Sandbox

ORDER = "35=D|34=2|49=A|56=OX|52=20270104-15:00:00|11=X|21=1|55=XYZ|54=1|60=20270104-15:00:00|38=100|40=2|44=50.51|"
SOUND = frame("FIX.4.2", ORDER.replace("|", "\x01")).decode()


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox({"away": [{"mic": "XCBO"}]}) as sandbox:
        yield sandbox


def test_explain_tells_a_story_by_either_id_and_keeps_control_characters_out(oxsim, sandbox):
    sandbox.http.away_quote("XCBO", C50, "2.00", 10, "2.10", 4)
    order = sandbox.logon("A").buy(5, C50, "2.10", client_id="odd/\x1b[2J id")

    told = [oxsim("explain", name, "--url", sandbox.http.url) for name in ("odd/\x1b[2J id", order.order_id)]

    assert told[0] == told[1]
    assert "\x1b" not in told[0].out
    for part in ("2.00 x 2.10", "6.92", "as a P/A Order: 4 to XCBO at 2.10", "Filled 4 at 2.10 on XCBO", "|35=D|"):
        assert part in told[0].out
    assert "\n  A  received  8=FIX" in told[0].out
    sandbox.clients["A"].cancel(order)


def test_explain_tells_every_sessions_order_of_that_id_or_one_sessions(oxsim, sandbox):
    for name in ("A", "B"):
        sandbox.logon(name).buy(1, "ZREJ", "1.00", client_id="SAME")
    assert oxsim("explain", "SAME", "--url", sandbox.http.url).out.count("Rejected.") == 2
    assert oxsim("explain", "SAME", "--url", sandbox.http.url, "--session", "B").out.count("Rejected.") == 1


def test_explain_says_when_there_is_no_such_order(oxsim, sandbox):
    outcome = oxsim("explain", "NOPE", "--url", sandbox.http.url)
    assert (outcome.code, "no order has the ClOrdID or OrderID NOPE" in outcome.err) == (2, True)


@pytest.mark.parametrize("separator", ["\x01", "|", "^A"])
def test_explain_diagnoses_a_pasted_message(oxsim, separator):
    sound = oxsim("explain", SOUND.replace("\x01", separator))
    assert (sound.code, "54 Side" in sound.out, "none with a fault" in sound.out) == (0, True, True)

    faulty = oxsim("explain", SOUND.replace("50.51", "50,51").replace("\x01", separator), "--brief")
    assert (faulty.code, "Wrong: Price (44)" in faulty.out, "Fix: it should be" in faulty.out) == (1, True, True)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
def test_explain_reads_a_log_as_editors_save_it(oxsim, tmp_path, encoding):
    (tmp_path / "log").write_text(f"15:00 : {SOUND}\r\n15:01 : {SOUND}\r\n", encoding)
    outcome = oxsim("explain", "--log", tmp_path / "log", "--brief")
    assert (outcome.code, "Line 2" in outcome.out, "2 messages, 1 with a fault" in outcome.out) == (1, True, True)


@pytest.mark.parametrize("workload", ["trade", "cancel"])
def test_load_has_every_request_answered_and_leaves_the_book_empty(oxsim, sandbox, workload):
    arguments = ["--requests", 301, "--sessions", 3, "--window", 20, "--workload", workload, "--json"]

    outcome = oxsim("load", "--connect", sandbox.fix_address, *arguments)

    result = json.loads(outcome.out)
    assert (outcome.code, result["requests"], result["refused"]) == (0, 301, 0)
    assert result["reports"] >= 301 and result["latency_us"]["max"] >= result["latency_us"]["p50"] > 0
    assert sandbox.http.get("books/XYZ")["bids"] == []


def test_load_says_why_it_was_refused(oxsim, sandbox):
    orders = oxsim("load", "NOPE", "--connect", sandbox.fix_address, "--requests", 5, "--rate", 1000)
    assert (orders.code, "5 were refused" in orders.out, "not listed" in orders.out) == (1, True, True)
    logon = oxsim("load", "--connect", sandbox.fix_address, "--target", "ELSEWHERE")
    assert (logon.code, "TargetCompID (56)" in logon.err) == (2, True)


def test_replay_finds_no_difference_and_then_names_one_that_is_planted(oxsim, oxsim_sandbox):
    client = oxsim_sandbox.logon("A")
    client.sell(5, C50, "2.10")
    client.buy(5, C50, "2.15")
    assert "in use" in oxsim("replay", "--data", oxsim_sandbox.data).err
    oxsim_sandbox.kill()
    assert oxsim("replay", "--data", oxsim_sandbox.data).out.startswith("No difference in ")

    with closing(sqlite3.connect(oxsim_sandbox.data / "oxsim.db")) as database, database:
        for turn, steps in database.execute("SELECT id, steps FROM turns").fetchall():
            changed = encode(decode_steps(steps)).replace(b"display-process", b"working-process")
            database.execute("UPDATE turns SET steps = ? WHERE id = ?", (changed, turn))
    outcome = oxsim("replay", "--data", oxsim_sandbox.data)

    assert (outcome.code, "event 2" in outcome.out, "Differs   reason: recorded" in outcome.out) == (1, True, True)


def test_replay_needs_a_data_folder(oxsim, tmp_path):
    outcome = oxsim("replay", "--data", tmp_path / "none")
    assert (outcome.code, "is not a data folder" in outcome.err, (tmp_path / "none").exists()) == (2, True, False)
