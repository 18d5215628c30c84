"""How `oxsim serve` refuses to start, and how it stops."""

import shutil
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from gateways.addresses import Address
from oxsim.store.database import FILE_NAME, FORMAT
from oxsim.testing import C50, Sandbox


@pytest.fixture
def idle():
    """Free ports and a folder, with no venue on them."""
    with closing(Sandbox()) as sandbox:
        yield sandbox


@pytest.fixture(scope="module")
def stopped():
    """A venue that traded and was sent SIGTERM, with its exit code and its clients."""
    with Sandbox() as sandbox:
        polite, deaf = sandbox.logon("A"), sandbox.logon("B")
        polite.sell(5, C50, "2.10")
        del sandbox.clients["B"]
        yield sandbox, sandbox.stop(), polite, deaf


def refusal(sandbox, data=None):
    command = [sys.executable, "-m", "oxsim", "serve", "--config", sandbox.config, "--data", data or sandbox.data]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert (done.returncode, done.stdout) == (2, "") and "Traceback" not in done.stderr
    return " ".join(done.stderr.split())


@pytest.mark.parametrize("keys", ["http.listen", "feed.tcp", "feed.retransmission.listen"])
def test_a_busy_port_is_named(idle, keys):
    address = idle.settings
    for key in keys.split("."):
        address = address[key]

    with socket.create_server(Address.parse(address)):
        said = refusal(idle)

    assert address in said and "in use" in said


def test_a_corrupt_store_is_refused_and_left_as_it_is(stopped, idle):
    file = shutil.copytree(stopped[0].data, idle.data) / FILE_NAME
    damaged = file.read_bytes()[:4096] + b"\xff" * (file.stat().st_size - 4096)
    file.write_bytes(damaged)

    assert "is corrupt" in refusal(idle) and file.read_bytes() == damaged


def test_a_newer_store_is_refused(stopped, idle):
    with closing(sqlite3.connect(shutil.copytree(stopped[0].data, idle.data) / FILE_NAME)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")

    assert "from a newer oxsim" in refusal(idle)


def test_sigterm_logs_clients_out_and_exits_0_even_if_one_never_answers(stopped):
    _, code, polite, deaf = stopped

    assert code == 0
    assert polite.inbox[-1].has("35=5") and "shutting down" in deaf.wait_for("35=5").text


def test_a_folder_in_use_is_refused_and_its_venue_goes_on(oxsim_sandbox, idle):
    assert "in use by another oxsim" in refusal(idle, oxsim_sandbox.data)
    assert oxsim_sandbox.logon("A").buy(1, C50, "2.00").leaves == 1
