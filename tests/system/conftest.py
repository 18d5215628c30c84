"""System tests drive a real process. `oxsim_sandbox` and `oxsim_start` come from oxsim's own pytest plugin."""

import os
from typing import NamedTuple

import pytest

from oxsim.cli import main
from oxsim.settings import bundled
from oxsim.testing import Sandbox


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def oxsim(capsys, monkeypatch):
    """Runs a command line in this process, which is far quicker than starting one."""
    for name in [name for name in os.environ if name.startswith("OXSIM_")]:
        monkeypatch.delenv(name)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def demo():
    """The demo market on its wall clock, moved to free ports and a unicast feed. Tests share it."""
    sandbox = Sandbox({"venue": None, "classes": []})
    addresses = {table: sandbox.settings[table] for table in ("fix", "http", "feed")}
    sandbox.configure(bundled("demo.toml").read_text(), addresses)
    with sandbox:
        yield sandbox
