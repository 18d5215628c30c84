import re
import shutil
import subprocess

import pytest

from oxsim.testing import C45, C50, Sandbox
from oxsim.testing.ports import Ports

SETTINGS = """
[[classes]]
symbol = "XYZ"
expirations = [2028-01-21, 2027-12-17]
[[sessions]]
comp_id = "LOCKED"
password = "hunter2"
strict = true
"""


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox(SETTINGS) as sandbox:
        yield sandbox


@pytest.fixture
def send(oxsim, sandbox):
    return lambda line: oxsim("send", *line.split(), "--connect", sandbox.fix_address, "--wait", 0)


def test_a_newcomers_first_order_fills_on_the_demo(oxsim, demo):
    sent = oxsim("send", "buy", 5, "XYZ", "--call", 50, "--connect", demo.fix_address, "--wait", 10)

    assert sent.code == 0 and "5 done, 0 open" in sent.out


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
def test_a_strike_alone_trades_the_nearest_expiration(sandbox, send, version):
    resting = sandbox.logon("A").sell(5, C50, "2.10")

    sent = send(f"BUY 5 xyz --call 50 --fix {version}")

    sandbox.settle()
    assert (sent.code, sent.err, resting.filled) == (0, "", 5)
    assert sent.out.startswith(f"buy 5 XYZ 2027-12-17 50 call ({C50}) at market\naccepted ")
    assert "filled     5 at 2.10 on ARCO; 5 done, 0 open" in sent.out


def test_an_order_that_rests_is_said_to_and_outlives_the_command(sandbox, send):
    sent = send(f"buy 3 {C45} --price 1.05 --tif GTC --capacity firm --tag 1=ACCT --raw")

    assert sent.code == 0 and "3 still working" in sent.out
    assert re.search(r"^> .*\|59=1\|204=1\|.*\|1=ACCT$", sent.out, re.MULTILINE)
    assert sandbox.http.book(C45)["bid"] == "1.05"


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("buy 1 XYZ --put 50 --price 2.12", r"rejected .*2\.12"),
        ("buy 1 NOPE --call 50", r"rejected .*NOPE"),
        ("buy 1 XYZ --put 50 --expiration 2027-12-18", r"rejected .*XYZ271218P00050000"),
        ("buy 1 XYZ --put 50 --tag 54=?", r"malformed .*54"),
    ],
)
def test_a_reject_exits_1_with_the_venues_reason(send, line, reason):
    sent = send(line)

    assert sent.code == 1 and re.search(reason, sent.out)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("buy 1 XYZ --call 51", "XYZ has no strike of 51.00; the nearest are 45.00, 50.00, 55.00"),
        ("buy 1 XYZ --call 50.0001", "at most three decimal places"),
        ("buy 1 XYZ --call 50 --put 50", "not both"),
        (f"buy 1 {C50} --put 50", "already names a series"),
        ("buy 1 XYZ --call 50 --expiration 2127-12-17", "a year from 2000 to 2099"),
        ("buy 1 XYZ --tag capacity", "write number=value"),
        ("buy 1 XYZ --tag 58=€", "FIX text is Latin-1"),
        ("buy 1 XYZ --comp-id LOCKED", "LOCKED could not log on: .*assword"),
    ],
)
def test_an_order_that_cannot_be_sent_exits_2_with_the_cause(send, line, complaint):
    sent = send(line)

    assert sent.code == 2 and re.search(complaint, sent.err)


def test_the_password_comes_from_the_environment_and_a_strict_session_is_satisfied(send, monkeypatch):
    monkeypatch.setenv("OXSIM_PASSWORD", "hunter2")

    sent = send("buy 1 XYZ --put 55 --price 0.05 --comp-id LOCKED")

    assert sent.code == 0 and "accepted" in sent.out


def test_without_a_venue_it_suggests_starting_one(oxsim):
    ports = Ports()

    sent = oxsim("send", "buy", 100, "XYZ", "--connect", ports.take())

    ports.close()
    assert sent.code == 2 and "is `oxsim serve` running?" in sent.err


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_over_tls_the_venues_certificate_is_checked(oxsim, oxsim_start, tmp_path):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -addext subjectAltName=IP:127.0.0.1"
    for name in ("venue", "other"):
        files = f"-subj /CN={name} -keyout {name}.key -out {name}.pem"
        subprocess.run(["openssl", *request.split(), *files.split()], cwd=tmp_path, check=True, capture_output=True)
    venue = oxsim_start({"fix": {"tls": {"certificate": tmp_path / "venue.pem", "key": tmp_path / "venue.key"}}})
    order = ("send", "buy", 100, "ZFILL", "--price", 5, "--connect", venue.fix_address, "--tls-ca")

    trusted, untrusted = oxsim(*order, tmp_path / "venue.pem"), oxsim(*order, tmp_path / "other.pem")

    assert trusted.code == 0 and "100 done" in trusted.out
    assert untrusted.code == 2 and "certificate verify failed" in untrusted.err
    assert "needs TLS" in " ".join(oxsim(*order[:-1]).err.split())
