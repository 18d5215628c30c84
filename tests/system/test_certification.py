"""Certification across restarts and resets, from the command line, and with the real QuickFIX engine."""

import json
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from oxsim.client import FixClient, FixSession
from oxsim.errors import StartError
from oxsim.testing import Sandbox
from tests.oxsim.certification.runs import ended, failures, log_on, one_case, play, start

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples/plans/desk.toml"


@pytest.fixture(scope="module")
def venue():
    with Sandbox({"http": {"token": "a-token-for-the-tests"}, "certification": {"plans": str(EXAMPLE.parent)}}) as box:
        yield box


@pytest.fixture
def certify(oxsim, venue, tmp_path):
    api = "--url", venue.http.url, "--token", venue.http.token
    return lambda *arguments: oxsim("certify", *api, "--out", tmp_path / "out", *arguments)


def test_results_survive_a_kill_and_the_run_that_it_interrupted_fails_and_leaves_nothing(venue):
    passed = play(venue, log_on(venue), "bust")
    page = venue.http.certification_report(passed["id"], "report.html")
    client = log_on(venue, FixClient)
    steps = (
        'expect = "order", side = "buy", qty = 1, price = 1, time_in_force = "gtc"',
        'stage = "gap"',
        'expect = "cancel"',
    )
    run_id = start(venue, client, plan_text=one_case(*steps))
    client.buy(1, venue.http.certification(run_id)["task"]["instrument"], 1, time_in_force="gtc")
    venue.http.settle()

    venue.kill()
    venue.start()

    assert venue.http.certification(passed["id"]) == passed
    assert venue.http.certification_report(passed["id"], "report.html") == page
    assert failures(venue.http.certification(run_id)) == {"mine": "Interrupted: the venue stopped"}
    assert [listed["symbol"] for listed in venue.http.get("classes")] == ["XYZ"]
    assert (venue.http.get("away"), venue.http.get(f"sessions/{client.comp_id}")["faults"]) == ([], [])
    client.drop()


def test_a_reset_ends_every_live_run(venue):
    present, absent = log_on(venue, FixSession), log_on(venue, FixSession)
    absent.logout()
    run_ids = [start(venue, client, "bust", "cancel") for client in (present, absent)]

    venue.http.post("reset")

    runs = [venue.http.certification(run_id) for run_id in run_ids]
    assert [(run["status"], run["reason"]) for run in runs] == [("failed", "the sandbox was reset")] * 2
    present.drop()


def test_cases_run_while_the_venue_is_closed_and_one_that_the_close_spoils_says_so(venue):
    client = log_on(venue, FixClient)
    run_id = start(venue, client, "cancel")
    order = client.buy(10, venue.http.certification(run_id)["task"]["instrument"], "2.10")
    venue.http.end_day()
    client.cancel(order)

    assert failures(ended(venue, run_id))["cancel"].endswith("during the case, which may be why; run it again")
    assert failures(play(venue, log_on(venue), "cancel", "opening-fill", "routed-fill")) == {}
    venue.http.start_day()
    client.drop()


def test_size_is_held_away_for_as_long_as_the_tester_takes(venue):
    client = log_on(venue, FixClient)
    run_id = start(venue, client, "too-late-to-cancel")
    series = venue.http.certification(run_id)["task"]["instrument"]
    order = client.buy(10, series, "2.10")

    venue.http.advance(60)
    client.cancel(order)
    client.wait_for("35=9|102=0")
    client.sell(10, series, "2.50")

    assert [report.get(150) for report in order.reports[:3]] == ["0", "6", "2"]
    assert failures(ended(venue, run_id)) == {}
    client.drop()


def test_certify_shows_instructions_writes_the_reports_and_exits_0_on_a_pass(certify, tmp_path):
    code, out, err = certify("--reference", "--fix", "4.4", "--plan-file", EXAMPLE)

    assert (code, err) == (0, "")
    assert "[1/2] bust-after-replace: " in out and "    > Buy back what you are short. Buy ZC1 " in out
    assert "REFERENCE PASSED: 2 of 2 cases passed." in out
    assert json.loads((tmp_path / "out/report.json").read_text())["version"] == "FIX.4.4"
    assert ElementTree.parse(tmp_path / "out/junit.xml").getroot().get("failures") == "0"
    assert "NewOrderSingle" in (tmp_path / "out/report.html").read_text()


def test_the_reference_client_plays_a_strict_session_that_lists_its_traders(certify, venue):
    venue.http.add_session("DESK", traders=["T1", "T2"], strict=True)
    plans = (word for name in ("order-entry", "complex-orders", "market-making") for word in ("--plan", name))

    code, out, _ = certify("DESK", "--reference", "--mandatory", *plans)

    assert (code, "(optional)" in out, "FAILED" in out) == (0, False, False)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_the_reference_client_passes_over_tls_and_asks_for_the_certificate_if_it_has_none(oxsim, tmp_path):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -addext subjectAltName=IP:127.0.0.1"
    files = "-subj /CN=venue -keyout venue.key -out venue.pem"
    subprocess.run(["openssl", *request.split(), *files.split()], cwd=tmp_path, check=True, capture_output=True)
    tls = {"certificate": str(tmp_path / "venue.pem"), "key": str(tmp_path / "venue.key")}
    with Sandbox({"fix": {"tls": tls}}) as secure:
        command = "certify", "--reference", "--case", "reconnects", "--url", secure.http.url, "--out", tmp_path
        plain, trusting = oxsim(*command), oxsim(*command, "--tls-ca", tls["certificate"])

    assert (plain.code, trusting.code) == (2, 0) and "takes only TLS" in plain.err


def test_certify_exits_1_when_nobody_logs_on(certify, tmp_path):
    code, out, _ = certify("ABSENT", "--plan", "desk", "--timeout", 0.05)

    assert code == 1
    assert "FAILED: Expected ABSENT to be logged on within 0.05 seconds" in out
    assert "Mandatory cases that failed: bust-after-replace\nTo run one again alone" in out
    assert ElementTree.parse(tmp_path / "out/junit.xml").getroot().get("failures") == "2"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "name the FIX session to certify"),
        (("A", "--case", "bsut"), "there is no case 'bsut'; did you mean bust?"),
        (("A", "--plan-file", "missing.toml"), "cannot read missing.toml"),
        (("A", "--token", "wrong"), "give the venue's token"),
        (("A", "--out", EXAMPLE), "cannot use "),
    ],
)
def test_certify_exits_2_when_it_cannot_run(certify, arguments, said):
    code, out, err = certify(*arguments)

    assert (code, out) == (2, "") and said in err


def test_certify_lists_the_shipped_plans_and_the_firms_own(certify):
    plans = re.findall(r"^(\S+):", certify("--list").out, re.MULTILINE)

    assert (plans[0], plans[-1], len(plans)) == ("connectivity", "desk", 7)


def test_a_mistake_in_the_firms_own_plan_stops_the_venue_from_starting(tmp_path):
    (tmp_path / "ours.toml").write_text(one_case('expect = "cancel"'))

    with pytest.raises(StartError, match=r"exited with 2:\noxsim: .*ours.toml, line 4, case 'mine', step 1: "):
        Sandbox({"certification": {"plans": str(tmp_path)}}).__enter__()


def test_the_compose_example_runs_a_command_that_certify_accepts(certify):
    command = yaml.safe_load((ROOT / "docker/compose.certify.yaml").read_text())["services"]["certify"]["command"]
    arguments = [re.sub(r"\$\{\w+:-(.*)}", r"\1", word) for word in command]

    code, out, _ = certify(*arguments[1:], "--list")

    assert (arguments[0], code, out.split("\n")[0]) == ("certify", 0, "connectivity: Connectivity")


@pytest.mark.skipif(not find_spec("quickfix"), reason="QuickFIX has no wheel for this platform")
def test_the_stock_quickfix_engine_passes_the_connectivity_plan_with_validation_on(oxsim, demo, tmp_path):
    run_ids = []
    with ExitStack() as stack:
        # QuickFIX takes too long over the 5.0 SP2 dictionary for the suite to load it a second time.
        for version in ("4.2", "4.4"):
            name = f"CERT{version}"
            settings = oxsim("config", "--config", demo.config, "--quickfix", name, "--fix", version).out
            assert "UseDataDictionary=Y" in settings
            settings = re.sub(r"(HeartBtInt|ReconnectInterval)=\d+", r"\1=1", settings)
            (tmp_path / name).write_text(settings.replace("ResetOnLogon=Y", "ResetOnLogon=N"))
            demo.http.add_session(name)
            run_ids.append(demo.http.certify(name, "connectivity", timeout=30))
            command = [sys.executable, ROOT / "examples/quickfix_certify.py", name, demo.http.url]
            client = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(client.kill)
        runs = [ended(demo, run_id) for run_id in run_ids]

    assert [failures(run) for run in runs] == [{}, {}]
    assert [run["version"] for run in runs] == ["FIX.4.2", "FIX.4.4"]
