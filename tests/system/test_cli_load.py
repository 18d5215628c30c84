"""`oxsim load`, against a sandbox."""

import asyncio
import json

import pytest

from gateways.addresses import Address
from oxsim.client import ClientError
from oxsim.load import driver
from oxsim.testing import Sandbox


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox() as sandbox:
        yield sandbox


@pytest.fixture
def load(oxsim, sandbox):
    return lambda *options: oxsim("load", "--connect", sandbox.fix_address, *options)


@pytest.mark.parametrize("workload", ["trade", "cancel"])
def test_every_request_is_answered_and_nothing_is_left_on_the_book(load, sandbox, workload):
    outcome = load("--requests", 101, "--sessions", 2, "--workload", workload, "--json")

    result = json.loads(outcome.out)
    assert (outcome.code, result["requests"], result["refused"]) == (0, 101, 0)
    assert sandbox.http.get("orders", open=True) == []


def test_refusals_are_counted_and_the_first_is_explained(load):
    outcome = load("NOPE", "--requests", 3)
    assert (outcome.code, "3 were refused, the first because" in outcome.out) == (1, True)


def test_a_run_does_not_wait_for_a_request_that_is_due_after_its_end(load):
    outcome = load("--rate", 0.0001, "--seconds", 0.2, "--json")
    assert (outcome.code, json.loads(outcome.out)["requests"]) == (0, 1)


def test_an_endless_rate_is_refused(load):
    outcome = load("--rate", "inf")
    assert (outcome.code, "--rate" in outcome.err) == (2, True)


def test_a_logout_that_is_never_answered_is_an_error_with_its_cause(sandbox, monkeypatch):
    def silenced():
        sandbox.http.fault("MUTE", "silence", seconds=60)
        monkeypatch.setattr(driver, "ANSWER_SECONDS", 0)
        yield from ()

    target = driver.Target(Address.parse(str(sandbox.fix_address)))
    with pytest.raises(ClientError, match="MUTE: no answer to the Logout"):
        asyncio.run(driver.drive(target, {"MUTE": silenced()}, window=1))
