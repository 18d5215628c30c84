"""oxsim.testing and the bundled clients, against a real venue."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from oxsim.client import HttpError, Leg, Quote, Status
from oxsim.client.terms import KINDS
from oxsim.testing import C45, C50, C55, P45, P50, Sandbox

VERSIONS = ["4.2", "4.4", "5.0SP2"]
MAKERS = {"classes": [{"symbol": "XYZ", "market_makers": [f"F{version}" for version in VERSIONS]}]}


@pytest.fixture(scope="module")
def shared():
    with Sandbox(MAKERS, {"away": [{"mic": "XCBO"}]}) as sandbox:
        yield sandbox


@pytest.fixture(params=VERSIONS)
def firm(request, shared):
    client = shared.logon(f"F{request.param}", request.param)
    yield client
    client.cancel_quotes()
    client.cancel_all()


def fills(order):
    return [str(fill) for fill in order.fills]


def test_an_order_is_replaced_filled_queried_and_cancelled(shared, firm):
    order = firm.replace(firm.buy(5, C50, "2.00"), qty=8, price="2.05")
    shared.logon("OTHER").sell(3, C50)

    assert (fills(order), firm.ask_status(order).leaves, shared.sales(C50)[-1].volume) == (["3@2.05"], 5, 3)
    assert firm.cancel(order).status is Status.CANCELLED


def test_every_kind_of_order_is_understood(firm):
    orders = {kind: firm.buy(5, C55, "0.50", kind=kind) for kind in KINDS}
    orders |= {"stop": firm.buy(5, C55, stop=9), "reserve": firm.buy(5, C55, "0.50", display=1)}

    assert {kind for kind, order in orders.items() if order.status is not Status.NEW} == {"now"}


def test_quotes_trade_and_are_cancelled(shared, firm):
    single = firm.quote(C45, "5.00", 10, "5.20", 10)
    many = firm.mass_quote([Quote(C50, "2.00", 10, "2.10", 10), Quote(C55, "1.00", 10, "1.10", 10)])

    spread = shared.logon("OTHER").spread(2, [Leg(1, C45), Leg(-1, C50)], "3.20")

    assert (fills(spread), fills(single), fills(many)) == (["2@3.20"], ["2@5.20"], ["2@2.00"])
    assert not firm.cancel_quotes(C45).rejected and shared.http.book(C45)["bid"] is None
    assert not firm.cancel_quotes("XYZ").rejected and shared.http.book(C55)["bid"] is None
    assert firm.quote(C45, "5.20", 10, "5.00", 10).rejected


def test_a_spread_is_replaced_and_cancelled(firm):
    order = firm.replace(firm.spread(2, [Leg(1, P50), Leg(-1, P45)], "1.00"), qty=3)

    assert order.leaves == 3
    assert firm.cancel(order).status is Status.CANCELLED


def test_the_http_client_stages_a_routed_fill_and_a_bust(shared):
    http, firm = shared.http, shared.logon("OTHER")
    http.away_quote("XCBO", P45, None, 0, "1.10", 5)
    http.away_reply("XCBO", [(2, "1.05")])
    routed = firm.buy(5, P45)
    resting = firm.sell(1, P50, 3)
    shared.logon("THIRD").buy(1, P50)

    http.bust(resting.fills[0].exec_id)

    shared.settle()
    assert (fills(routed), http.routes()[-1]["market"], fills(resting)) == (["2@1.05"], "XCBO", [])
    assert C50 in http.series("XYZ") and http.order(routed.order_id)["events"]
    with pytest.raises(HttpError, match=r"404 [^{]*NOPE"):
        http.book("NOPE")


def test_the_client_recovers_a_gap_in_either_direction(shared):
    firm = shared.logon("GAPPY")
    shared.http.fault("GAPPY", "gap", count=1)
    firm.next_out += 2

    order = firm.buy(100, "XYZ", 10)

    assert [(report[39], report.get(43)) for report in order.reports] == [("0", "Y")]


def test_a_killed_sandbox_starts_again_on_its_data_and_stops_cleanly(oxsim_sandbox):
    order = oxsim_sandbox.logon("A").sell(5, C50, "2.10")

    oxsim_sandbox.kill()
    oxsim_sandbox.start()

    oxsim_sandbox.logon("B").buy(5, C50)
    client = oxsim_sandbox.logon("A")
    assert fills(order) == ["5@2.10"]
    assert (oxsim_sandbox.stop(), client.inbox[-1].type) == (0, "5")


def test_the_manuals_examples_pass_in_a_project_of_their_own(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/python.md").read_text()
    examples = [code for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL) if "def test_" in code]
    failing = "def test_failing(oxsim_sandbox):\n    assert not oxsim_sandbox.running\n"
    (tmp_path / "test_manual.py").write_text("\n".join([*examples, failing]))

    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True)

    assert f"1 failed, {len(examples)} passed" in done.stdout
    assert re.search(r"- oxsim log -+\n[\s\S]*127\.0\.0\.1", done.stdout)
