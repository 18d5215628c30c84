import re
from concurrent.futures import ThreadPoolExecutor

from oxsim.client import FixSession
from tests.oxsim.certification.defects import CAUGHT
from tests.oxsim.certification.runs import CASES, PATIENCE, PLANS, ended, failures, log_on, play, start

ON_HEARTBEATS = ("sends-heartbeats", "notices-silence")
BY_TIMEOUT = ("ignores-garbled-message", "retries-refused-logon", "leaves-on-low-number")


def matches(pattern, reason):
    return re.fullmatch(re.escape(pattern).replace(r"\*", ".*").replace(r"\#", r"\d+"), reason)


def test_six_plans_hold_at_least_sixty_cases_with_distinct_names():
    assert len(PLANS) == 6
    assert sum(len(plan.cases) for plan in PLANS.values()) == len(CASES) >= 60


def test_the_reference_client_passes_every_case_in_every_version_with_other_firms_certifying(sandbox):
    def certify(version, names):
        heartbeat = 1 if names == ON_HEARTBEATS else 30
        return play(sandbox, log_on(sandbox, version=version, heartbeat=heartbeat), *names)

    batches = ON_HEARTBEATS, tuple(name for name in CASES if name not in ON_HEARTBEATS)
    with ThreadPoolExecutor(6) as pool:
        playing = [pool.submit(certify, version, names) for version in ("4.2", "4.4", "5.0SP2") for names in batches]
    runs = [each.result() for each in playing]

    assert [failures(run) for run in runs] == [{}] * 6
    assert [run["version"] for run in runs[::2]] == ["FIX.4.2", "FIX.4.4", "FIXT.1.1"]
    assert sum(run["passed"] for run in runs) == 3 * len(CASES)
    assert [listed["symbol"] for listed in sandbox.http.get("classes")] == ["XYZ"]
    # Doing as a case says must not have the firm trade with itself.
    firms = {run["session"] for run in runs}
    assert [alert for alert in sandbox.http.get("surveillance") if alert["firm"] in firms] == []


def test_every_case_fails_the_client_with_its_defect_and_says_why(sandbox):
    def reason(name):
        client = log_on(sandbox, CAUGHT[name][0], heartbeat=1 if name in ON_HEARTBEATS else 30)
        return failures(play(sandbox, client, name, timeout=3 if name in BY_TIMEOUT else PATIENCE)).get(name, "passed")

    assert CAUGHT.keys() == CASES.keys()
    with ThreadPoolExecutor(8) as pool:
        reasons = dict(zip(CAUGHT, pool.map(reason, CAUGHT), strict=True))

    assert {name: given for name, given in reasons.items() if not matches(CAUGHT[name][1], given)} == {}


def test_silence_passes_no_case(sandbox):
    # A connectivity case may end the logon, so each has a session of its own.
    batches = [[case.name] for case in PLANS["connectivity"].cases]
    batches.append([name for name in CASES if [name] not in batches])
    clients = [log_on(sandbox, FixSession) for _ in batches]
    run_ids = [start(sandbox, client, *names, timeout=0.01) for client, names in zip(clients, batches, strict=True)]

    reasons = {name: why for run_id in run_ids for name, why in failures(ended(sandbox, run_id)).items()}

    assert reasons.keys() == CASES.keys()
    assert {name: why for name, why in reasons.items() if not matches("Expected *, but * none came", why)} == {}
    for client in clients:
        client.drop()
