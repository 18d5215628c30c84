import socket
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from oxsim import __version__
from oxsim.cli import COMMANDS
from oxsim.errors import StartError
from oxsim.settings import load
from oxsim.testing import Sandbox

SESSIONS = """
[venue]
comp_id = "VENUE"
[fix]
listen = "0.0.0.0:7001"
[http]
token = "hunter2"
[[sessions]]
comp_id = "A"
version = "4.4"
password = "hunter2"
reset = "never"
extended_tags = true
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text(SESSIONS)
    return path


def test_the_version_is_printed(oxsim):
    assert oxsim("--version") == (0, f"oxsim {__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_listed_and_has_help(oxsim, command):
    assert f"\n  {command} " in oxsim("--help").out
    assert f"Usage: oxsim {command}" in oxsim(command, "--help").out


def test_a_bad_file_exits_2_with_its_line_and_no_traceback(file):
    file.write_text("[fix]\nlistn = 1\n")

    done = subprocess.run([sys.executable, "-m", "oxsim", "serve", "--config", file], capture_output=True, text=True)

    assert (done.returncode, done.stderr) == (
        2,
        f"oxsim: {file}, line 2: fix.listn: unknown key; did you mean listen?\n",
    )


def test_a_busy_port_exits_2_and_is_named():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(StartError, match=rf"exited with 2:[\s\S]*{port}") as caught:
            Sandbox({"fix": {"listen": f"127.0.0.1:{port}"}}).__enter__()

    assert "Traceback" not in str(caught.value)


def test_control_characters_in_an_error_are_spelled_out(oxsim):
    assert oxsim("config", "--config", "\x1b[2J").err.startswith("oxsim: cannot read \\x1b[2J")


def test_config_prints_what_is_in_force_without_secrets(oxsim, file, monkeypatch):
    monkeypatch.setenv("OXSIM_CONFIG", str(file))
    monkeypatch.setenv("OXSIM_VENUE__SEED", "99")

    printed = oxsim("config").out

    assert 'comp_id = "VENUE"\nseed = 99\n' in printed and "hunter2" not in printed


def test_the_printed_demo_is_a_file_that_checks(oxsim, file):
    file.write_text(oxsim("config", "--demo").out)

    assert load(file) == load()
    checked = oxsim("config", "--check", "--config", file)
    assert checked.out == "The configuration is good: classes 3, option series 90, sessions 4, away markets 3\n"


def test_an_initiator_file_follows_its_session_and_leaves_out_the_password(oxsim, file):
    printed = oxsim("config", "--config", file, "--quickfix", "A").out

    expected = {"SocketConnectHost=127.0.0.1", "SocketConnectPort=7001", "BeginString=FIX.4.4", "TargetCompID=VENUE"}
    assert expected | {"ResetOnLogon=N", "DataDictionary=oxsim.xml"} <= set(printed.splitlines())
    assert "hunter2" not in printed


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("--quickfix", "B"), "there is no session B, and fix.accept_any is off; the sessions are: A"),
        (("--quickfix", "A", "--fix", "4.2"), "the session A is set to FIX.4.4"),
        (("--quickfix", "A\nX=1"), "is not a CompID"),
        (("--quickfix", "A", "--fix", "4.3"), "choose 4.2, 4.4 or 5.0SP2"),
        (("--check", "--demo"), "choose one"),
    ],
)
def test_config_refuses_what_cannot_work(oxsim, file, arguments, complaint):
    refused = oxsim("config", "--config", file, *arguments)

    assert (refused.code, refused.out) == (2, "") and complaint in refused.err


@pytest.mark.parametrize(
    ("version", "numbers"), [("4.2", "42"), ("FIX.4.4", "44"), ("5.0SP2", "50"), ("FIXT.1.1", "11")]
)
def test_the_dictionary_is_xml_of_the_version_asked_for(oxsim, version, numbers):
    root = ElementTree.fromstring(oxsim("dictionary", "--fix", version).out)

    assert root.get("major") + root.get("minor") == numbers
