"""Starting runs on a sandbox, and playing them with a client."""

import time
from itertools import count

from oxsim.certification.library import Library
from oxsim.certification.reference import ReferenceClient

PLANS = Library().plans
CASES = {case.name: case for plan in PLANS.values() for case in plan.cases}
PATIENCE = 30  # seconds, for a case that is not meant to time out

_serials = count(1)


def log_on(sandbox, client_type=ReferenceClient, **options):
    """A client with a session of its own."""
    return client_type(f"FIRM{next(_serials)}", sandbox.fix_address, **options).logon()


def start(sandbox, client, *cases, **request):
    request = {"session": client.comp_id, "cases": cases or None, "timeout": PATIENCE} | request
    return sandbox.http.post("certifications", **request)["id"]


def play(sandbox, client, *cases, **request):
    """The run, once the client has followed it to its end."""
    run_id = start(sandbox, client, *cases, **request)
    client.follow(sandbox.http, run_id)
    client.drop()
    return sandbox.http.certification(run_id)


def ended(sandbox, run_id):
    """The run, once it has ended by itself."""
    while sandbox.http.get(f"certifications/{run_id}/task")["status"] == "running":
        time.sleep(0.02)  # The API announces nothing, so it is polled.
    return sandbox.http.certification(run_id)


def failures(run):
    return {case["name"]: case["reason"] for case in run["cases"] if case["status"] != "passed"}


def one_case(*steps, keys=""):
    """A plan's text, from the insides of its steps' braces."""
    listed = ", ".join(f"{{ {step} }}" for step in steps)
    return f'[[cases]]\nname = "mine"\n{keys}\nsteps = [{listed}]\n'
