"""A run's life through the HTTP API."""

import pytest

from gateways.ports import Way, Wire
from oxsim.certification import results
from oxsim.certification.results import Archive, Run, Verdict
from oxsim.client import FixClient, FixSession, HttpError, LogonRefusedError
from tests.oxsim.certification.runs import PLANS, ended, failures, log_on, one_case, play, start
from tests.venues import make_venue


def refusal(sandbox, **request):
    with pytest.raises(HttpError) as error:
        sandbox.http.post("certifications", **request)
    return error.value.status, error.value.message


def test_the_plans_are_listed_with_their_cases(sandbox):
    plans = sandbox.http.get("certification-plans")

    assert [plan["name"] for plan in plans] == list(PLANS)
    assert plans[0]["cases"][0].items() >= {"name": "answers-test-request", "mandatory": True}.items()


@pytest.mark.parametrize(
    ("request_", "status", "said"),
    [
        ({"session": "NOBODY", "plan": "routing"}, 404, "there is no FIX session 'NOBODY'"),
        ({"plan": "routng"}, 404, "there is no plan 'routng'; did you mean routing?"),
        ({"cases": ["request-resend"]}, 404, "there is no case 'request-resend'; did you mean requests-resend?"),
        ({"cases": []}, 422, "give a plan, some cases, or a plan_text"),
        ({"plan": "routing", "timeout": 0}, 422, "timeout: "),
        ({"plan_text": one_case("qty = 1"), "plan_file": "a.toml"}, 400, "a.toml, line 4, case 'mine', step 1: "),
    ],
)
def test_a_run_that_cannot_start_is_refused_with_the_cause(sandbox, request_, status, said):
    client = log_on(sandbox, FixSession)

    got, message = refusal(sandbox, **{"session": client.comp_id} | request_)

    assert got == status and said in message
    client.drop()


def test_a_session_has_one_run_at_a_time_and_abandoning_it_clears_up(sandbox):
    client = log_on(sandbox, FixClient)
    plan = one_case('stage = "gap"', 'expect = "security-status"') + one_case('expect = "logout"').replace("mine", "b")
    run_id = start(sandbox, client, plan_text=plan)
    symbol = sandbox.http.certification(run_id)["task"]["symbol"]

    assert refusal(sandbox, session=client.comp_id, plan="routing")[0] == 400
    assert sandbox.http.delete(f"certifications/{run_id}")["status"] == "failed"

    assert failures(sandbox.http.certification(run_id)) == {
        "mine": "Interrupted: the run was abandoned",
        "b": "Not run: the run was abandoned",
    }
    assert sandbox.http.get(f"sessions/{client.comp_id}")["faults"] == []
    assert symbol not in [listed["symbol"] for listed in sandbox.http.get("classes")]
    assert [market for market in sandbox.http.get("away") if market["private_to"] == symbol] == []
    client.drop()


def test_a_session_is_given_time_to_log_on(sandbox):
    client = log_on(sandbox)
    client.logout()

    run = play(sandbox, client, "answers-test-request")

    assert run["status"] == "passed"
    assert run["cases"][0]["instructions"][0] == f"Log on as {client.comp_id}."


def test_a_session_that_cannot_log_on_fails_once_and_is_told_why(sandbox):
    sandbox.http.add_session("LOCKED", password="right")
    client = FixSession("LOCKED", sandbox.fix_address, password="mistaken")
    run_id = start(sandbox, client, "bust", "cancel", timeout=1)
    with pytest.raises(LogonRefusedError):
        client.logon()

    run = ended(sandbox, run_id)

    assert failures(run) == {
        "bust": "Expected LOCKED to be logged on within 1 seconds, but its Logon was refused: Password (554) is wrong",
        "cancel": "Not run: LOCKED was not logged on",
    }
    assert "mistaken" not in str(run)


def test_runs_are_listed_newest_first_a_page_at_a_time(sandbox):
    first, second, third = (play(sandbox, log_on(sandbox), "answers-test-request")["id"] for _ in range(3))

    assert [run["id"] for run in sandbox.http.get("certifications", limit=2)] == [third, second]
    assert [run["id"] for run in sandbox.http.get("certifications", before=second, limit=1)] == [first]


def test_the_oldest_ended_runs_make_room_and_take_their_evidence_with_them(monkeypatch):
    monkeypatch.setattr(results, "MOST_RUNS_KEPT", 2)
    venue = make_venue()
    archive, runs = Archive(venue.journal), []
    for status in ("running", "passed", "failed"):
        runs.append(Run(archive.next_id, "A", "p", 1, 0, [Verdict("c", "p", "C", True, True, "")], status))
        archive.add(runs[-1])
        archive.save_evidence(runs[-1], 0, [Wire("A", 0, Way.SENT, 1, 0, b"8=")])
        venue.commit()

    assert list(Archive(venue.journal).runs) == [1, 3]
    assert [len(archive.evidence(run)[0]) for run in runs] == [1, 0, 1]


def test_a_long_case_keeps_its_last_messages(sandbox):
    client = log_on(sandbox, FixSession)
    run_id = start(sandbox, client, plan_text=one_case('expect = "logout"'))
    for _ in range(250):
        client.send("0")
    client.logout()

    case = ended(sandbox, run_id)["cases"][0]

    assert (len(case["evidence"]), case["omitted"], case["evidence"][-1]["title"]) == (200, 52, "Logout")
