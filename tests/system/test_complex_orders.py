"""Complex orders over FIX, HTTP and the feed."""

import pytest

from oxsim.client import Status
from oxsim.client.orders import action
from oxsim.testing import C50, C55, Sandbox
from tests.system import manual

VERTICAL = [(1, C50), (-1, C55)]


@pytest.fixture(scope="module")
def shared():
    with Sandbox() as sandbox:
        yield sandbox


@pytest.fixture
def empty(shared):
    yield shared
    shared.reset()


@pytest.fixture
def sandbox(empty):
    """The vertical is 1.30 bid and 1.70 offered."""
    maker = empty.logon("MM1", reset=True)
    maker.quote(C50, "2.00", 100, "2.20", 100), maker.quote(C55, "0.50", 100, "0.70", 100)
    return empty


def told(order):
    fills = (report for report in order.reports if action(report) == "F")
    return [(report[442], report[54], f"{report[32]}@{report[31]}") for report in fills]


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0SP2"])
def test_each_fill_is_a_package_report_then_its_legs_and_the_feed_prints_each_leg(sandbox, version):
    buyer, seller = sandbox.logon(f"BUYER{version}", version), sandbox.logon(f"SELLER{version}", version)
    credit = seller.spread(2, [(1, C55), (-1, C50)], "-1.54")
    order = buyer.spread(5, VERTICAL, "1.50", time_in_force="gtc")

    buyer.replace(order, price="1.70")

    assert told(order) == [
        *(("3", "1", "2@1.54"), ("2", "1", "2@2.12"), ("2", "2", "2@0.58")),
        *(("3", "1", "3@1.70"), ("2", "1", "3@2.20"), ("2", "2", "3@0.50")),
    ]
    assert told(credit) == [("3", "1", "2@-1.54"), ("2", "1", "2@0.58"), ("2", "2", "2@2.12")]
    assert buyer.ask_status(order).status is Status.FILLED
    for series in (C50, C55):
        assert [(sale.kind, sale.volume) for sale in sandbox.sales(series)[-2:]] == [("f", 2), ("j", 3)]


def test_the_complex_book_shows_one_strategy_and_what_its_legs_imply(sandbox):
    client = sandbox.logon("VIEWER", "4.4")
    orders = [client.spread(3, VERTICAL, "1.40"), client.spread(4, [(1, C55), (-1, C50)], "-1.60")]

    (strategy,) = sandbox.http.get("classes/XYZ/complex")
    client.cancel_all("XYZ")

    assert [(leg["instrument"], leg["side"]) for leg in strategy["legs"]] == [(C50, "buy"), (C55, "sell")]
    assert [strategy[field] for field in ("bid", "bid_size", "ask", "ask_size")] == ["1.40", 3, "1.60", 4]
    assert (strategy["implied"]["bid"], strategy["implied"]["ask"]) == ("1.30", "1.70")
    assert [order.status for order in orders] == [Status.CANCELLED] * 2
    assert sandbox.http.get("classes/XYZ/complex") == []


def test_a_bad_leg_is_named_in_the_rejection(sandbox):
    order = sandbox.logon("CARELESS").spread(1, [*VERTICAL, (1, C50)], "1.50")

    assert order.status is Status.REJECTED
    assert f"leg 3 ({C50}) repeats leg 1" in order.why


def test_a_resting_complex_order_survives_a_kill_and_still_watches_its_legs(sandbox):
    order = sandbox.logon("SURVIVOR").spread(4, VERTICAL, "1.60")
    sandbox.logon("OTHER").sell(1, C50, "2.10")

    sandbox.kill()
    sandbox.start().logon("SURVIVOR")
    sandbox.logon("OTHER").sell(3, C50, "2.05")

    assert [str(fill) for fill in order.fills] == ["1@1.60", "3@1.55"]
    assert [str(fill) for fill in order.leg_fills] == ["1@2.10", "1@0.50", "3@2.05", "3@0.50"]


def test_the_page_is_true(empty):
    manual.check("docs/rules/complex-orders.md", empty)
