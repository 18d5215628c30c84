"""Floor crosses over HTTP and the command line, and what FIX sessions and the feed hear of them."""

import json

import pytest

from oxsim.client import HttpError
from oxsim.client.message import timestamp
from oxsim.client.orders import action
from oxsim.testing import C45, C50, C55, P45, P50, Sandbox
from tests.system import manual

TERMS = {"kind": "regular", "instrument": P45, "side": "buy", "qty": 10, "price": "2.10", "firm": "X"}


@pytest.fixture(scope="module")
def sandbox():
    """A test that leaves an order on the book has that series to itself."""
    with Sandbox() as sandbox:
        yield sandbox


def heard(client):
    """Each report as its action, with the size of a fill."""
    reports = (message for message in client.inbox if message.type == "8")
    return [f"F{report[32]}" if action(report) == "F" else action(report) for report in reports]


def test_the_book_the_crowd_and_both_firms_get_reports_and_the_feed_prints_floor_trades(sandbox):
    booked = sandbox.logon("BOOKED").sell(20, C50, "2.10")
    agent, firm, maker = sandbox.logon("AGENT"), sandbox.logon("FIRM", "4.4"), sandbox.logon("MM1", "5.0SP2")
    crowd = [{"firm": "MM1", "qty": 100, "price": "2.10"}]

    result = sandbox.http.cross("facilitation", "buy", 120, C50, "2.10", firm="AGENT", contra_firm="FIRM", crowd=crowd)
    sandbox.settle()

    assert [(fill["with"], fill["firm"], fill["qty"], fill["rule"]) for fill in result["fills"]] == [
        ("book", "BOOKED", 20, "6.76(d)(1)"),
        ("cross", "FIRM", 40, "6.47(b)(5)"),
        ("crowd", "MM1", 60, "6.76(d)(2)"),
    ]
    assert result["left"] == [
        {"order_id": result["contra_order_id"], "side": "sell", "qty": 80, "outcome": "cancelled"}
    ]
    assert [str(fill) for fill in booked.fills] == ["20@2.10"]
    assert (heard(agent), heard(firm), heard(maker)) == (["0", "F20", "F40", "F60"], ["0", "F40", "4"], ["0", "F60"])
    assert [(sale.kind, sale.volume) for sale in sandbox.sales(C50)[-3:]] == [("e", 20), ("e", 40), ("e", 60)]


def test_a_cross_without_a_midpoint_is_reported_as_cancelled(sandbox):
    client = sandbox.logon("MIDDLE", "4.4")

    result = sandbox.http.cross("regular", "buy", 10, P45, None, firm="MIDDLE", contra_firm="MIDDLE")
    sandbox.settle()

    assert (result["status"], result["rule"], heard(client)) == ("cancelled", "6.47(d)", ["0", "0", "4", "4"])


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
def test_an_electronic_cross_is_refused_with_the_reason(sandbox, version):
    sides = ({54: side, 11: f"SIDE{side}", 38: 10} for side in (1, 2))
    client = sandbox.logon(f"CROSSER{version}", version)

    answers = client.request("s", "548=X1|549=1|550=0|552=2", *sides, {55: P45, 60: timestamp(), 40: 2, 44: "2.10"})

    assert [(answer[11], answer[150]) for answer in answers] == [("SIDE1", "8"), ("SIDE2", "8")]
    assert all("made on the floor" in answer.text for answer in answers)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"midpoint": True}, "either a price or"),
        ({"price": "2.12"}, "off the tick"),
        ({"instrument": "XYZ"}, "only options"),
        ({"instrument": "XYZ271217C00051000"}, "not listed"),
        ({"instrument": "ZFILL271217C00050000"}, "test symbol"),
        ({"kind": "facilitation", "post": True}, "regular or Customer cross"),
        ({"crowd": [{"firm": "M", "qty": 1, "price": "2.10"}] * 201}, "200"),
    ],
)
def test_bad_terms_are_refused_with_the_cause(sandbox, change, said):
    with pytest.raises(HttpError, match=said) as refusal:
        sandbox.http.post("floor/crosses", **TERMS | change)

    assert 400 <= refusal.value.status < 500


def test_the_command_prints_each_allocation_with_its_paragraph(sandbox, oxsim):
    sandbox.logon("SELLER").sell(5, C55, "2.10")
    crowd = "--crowd", "N:2@2.15:non-member", "--crowd", "P:9@2.10,Q:9@2.10"

    code, out, _ = oxsim("cross", "regular", "sell", 10, C55, "--price", "2.10", *crowd, "--url", sandbox.http.url)

    assert code == 0
    assert [line.split()[:7] for line in out.splitlines()[1:-2]] == [
        ["sold", "2", "at", "2.15", "crowd", "N", "6.76(d)(2)"],
        ["sold", "4", "at", "2.10", "crowd", "P", "6.76(d)(2)"],
        ["sold", "4", "at", "2.10", "crowd", "Q", "6.76(d)(2)"],
        ["bought", "5", "at", "2.10", "book", "SELLER", "6.76(d)(1)"],
    ]


def test_the_command_exits_1_when_the_rules_cancel_the_cross(sandbox, oxsim):
    code, out, _ = oxsim("cross", "facilitation", "buy", 49, C45, "--price", "2.10", "--url", sandbox.http.url)

    assert (code, out.splitlines()[-1].partition(":")[0]) == (1, "cancelled under Rule 6.47(b)")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "--price or --midpoint"),
        (["--price", "2.12"], "off the tick"),
        (["--midpoint", "--crowd", "M"], "FIRM:QTY"),
    ],
)
def test_the_command_exits_2_on_bad_terms(sandbox, oxsim, arguments, said):
    code, _, err = oxsim("cross", "regular", "buy", 10, C45, *arguments, "--url", sandbox.http.url)

    assert (code, said in err) == (2, True)


def test_what_a_cross_posts_survives_a_kill_and_its_firm_hears_of_its_fill(sandbox, oxsim):
    poster = sandbox.logon("POSTER")
    terms = "--price", "2.10", "--contra-firm", "POSTER", "--crowd", "M:4@2.10", "--post", "--json"
    result = json.loads(oxsim("cross", "regular", "buy", 10, P50, *terms, "--url", sandbox.http.url).out)

    sandbox.kill()
    sandbox.start().logon("POSTER")
    sandbox.logon("TAKER").buy(9, P50, "2.10")

    assert [(left["qty"], left["outcome"]) for left in result["left"]] == [(4, "posted")]
    assert heard(poster) == ["0", "F6", "F4"]


def test_the_page_is_true(sandbox):
    manual.check("docs/rules/floor.md", sandbox)
