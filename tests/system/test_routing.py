"""Routing as a user meets it: over FIX, HTTP and the feed, in a real process."""

from decimal import Decimal

import pytest

from oxsim.client import HttpError, Status
from oxsim.testing import C50, Sandbox
from tests.system import manual

CBOE, ISE = "XCBO", "XISX"
SETTINGS = manual.configuration("examples/routing.toml")
OFFER = {"ask": "2.10", "ask_size": 5}
ORDER = {"kind": "pa", "instrument": C50, "side": "buy", "qty": 1, "price": "2.10"}


@pytest.fixture(scope="module")
def shared():
    with Sandbox(SETTINGS) as sandbox:
        yield sandbox


@pytest.fixture
def sandbox(shared):
    shared.reset()
    yield shared
    assert "a bug" not in shared.log


def fills(order):
    return [f"{fill} {fill.market}" for fill in order.fills]


def latest_route(sandbox, *fields):
    route = sandbox.http.get("routes", first="newest", limit=1)[0]
    return tuple(route[name] for name in fields)


def test_the_commands_on_the_routing_page_print_what_it_says(oxsim_start):
    manual.check("docs/rules/routing.md", oxsim_start(SETTINGS))


def test_a_page_that_is_wrong_fails_at_its_line(sandbox, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```console\n$ seq \\\n  4\n1\n...\n4\n$ curl -s 127.0.0.1:8080/api/broker\n{...9.99...}\n```\n")

    with pytest.raises(pytest.fail.Exception, match=r'(?s)page\.md:7: .*"pnl":"0\.00"'):
        manual.check(page, sandbox)


def test_a_kill_with_size_away_a_cancel_pending_and_a_position_open_loses_and_repeats_nothing(oxsim_start):
    sandbox = oxsim_start(SETTINGS)
    http, client = sandbox.http, sandbox.logon("A")
    http.away_quote(CBOE, "XYZ", None, 0, "20.00", 100)
    http.away_reply(CBOE, [(30, "20.00")])
    stock = client.buy(100, "XYZ", "20.00")
    http.away_quote(CBOE, C50, "2.00", 10, "2.10", 4)
    http.post(f"away/{CBOE}/replies", fills=[{"qty": 3}], delay_ms=2000)
    option = client.buy(10, C50, "2.10")
    assert client.cancel(option).status is Status.PENDING_CANCEL

    sandbox.kill()
    sandbox.start().logon("A")

    assert (http.broker()["positions"], http.order(option.order_id)["away"]) == ({"XYZ": -70}, 4)
    http.away_quote(ISE, "XYZ", None, 0, "20.05", 100)
    sandbox.advance(10)
    assert (fills(stock), fills(option)) == (["100@20.00 XCBO"], ["3@2.10 XCBO"])
    assert [(report[150], report[39]) for report in option.reports] == [("0", "0"), ("6", "6"), ("1", "6"), ("4", "4")]
    assert (http.broker()["positions"], http.broker()["pnl"]) == ({}, "-3.50")
    assert [(route["market"], route["via"], route["account"], route["status"]) for route in http.routes()] == [
        (CBOE, "broker", "A", "partly-filled"),
        (CBOE, "pa", "LMM1", "partly-filled"),
        (ISE, "broker", "BROKER", "filled"),
    ]


def test_the_feed_carries_away_quotes_and_trades_under_their_letters_with_the_nbbo(sandbox):
    quotes, sales = len(sandbox.quotes(C50)), len(sandbox.sales(C50))
    sandbox.http.away_quote(CBOE, C50, "2.00", 10, "2.10", 4)
    sandbox.http.away_quote(ISE, C50, "1.95", 10, "2.15", 9)
    sandbox.http.away_trade(ISE, C50, 7, "2.05")

    sandbox.logon("A").buy(4, C50, "2.10")

    first, second, taken = sandbox.quotes(C50)[quotes:]
    assert [(quote.participant, quote.ask_size) for quote in (first, second, taken)] == [("C", 4), ("I", 9), ("C", 0)]
    assert (taken.best_ask.participant, taken.best_ask.price, taken.best_ask.size) == ("I", Decimal("2.15"), 9)
    assert [(sale.participant, sale.volume) for sale in sandbox.sales(C50)[sales:]] == [("I", 7), ("C", 4)]


def test_an_orders_story_names_each_market_and_rule(sandbox):
    sandbox.http.away_quote(CBOE, C50, None, 0, "2.10", 5)
    sandbox.http.away_quote(ISE, C50, None, 0, "2.15", 5)
    sandbox.http.away_silence(CBOE)
    order = sandbox.logon("A").buy(5, C50, "2.15")

    sandbox.advance(3)

    assert [(step["rule"], step["text"]) for step in sandbox.http.order(order.order_id)["events"][1:]] == [
        ("6.92", "Routed over Linkage as a P/A Order: 5 to XCBO at 2.10, in the account of LMM1"),
        ("6.76A", "Size came back after three seconds without an answer: 5 from XCBO"),
        ("6.92", "Routed over Linkage as a P/A Order: 5 to XISX at 2.15, in the account of LMM1"),
        ("6.76A", "Filled 5 at 2.15 on XISX"),
    ]


def test_a_maker_sends_a_principal_order_by_naming_the_market(sandbox):
    sandbox.http.away_quote(ISE, C50, None, 0, "2.10", 5)

    order = sandbox.logon("MM1", "4.4").buy(8, C50, "2.10", tags=f"204=3|100={ISE}")

    assert (fills(order), order.status) == (["5@2.10 XISX"], Status.CANCELLED)
    assert latest_route(sandbox, "via", "account", "qty") == ("principal", "MM1", 8)


def test_a_pending_replace_and_what_follows_it_are_reported_as_the_page_says(sandbox):
    client = sandbox.logon("A")
    sandbox.http.away_quote(CBOE, C50, None, 0, "2.10", 5)
    sandbox.http.post(f"away/{CBOE}/replies", fills=[{"qty": 5}], delay_ms=500, instrument=C50)
    order = client.buy(5, C50, "2.10")
    client.replace(order, qty=9)
    client.cancel(order)

    sandbox.advance(1)

    assert [report.get(150) or f"102={report[102]}" for report in order.reports] == ["0", "E", "102=3", "2", "102=0"]


def test_satisfaction_reaches_the_customer_and_the_lmm(sandbox):
    client, lmm = sandbox.logon("A"), sandbox.logon("LMM1")
    offer = client.sell(5, C50, "2.05")
    sandbox.http.away_trade(ISE, C50, 2, "2.10")
    sandbox.http.away_quote(CBOE, C50, "2.10", 9, None, 0)
    sandbox.http.linkage_order(ISE, "pa", "buy", 3, C50, "2.05")

    claim = sandbox.http.linkage_order(CBOE, "satisfaction", "buy", 9, C50, "2.10")

    sandbox.settle()
    assert (fills(offer), claim["filled"]) == (["2@2.05 XISX", "3@2.05 ARCO"], 3)
    assert lmm.wait_for({35: "8", 32: "3"})[31] == "2.10"


def test_a_cut_script_and_a_broker_that_is_not_flat_are_logged_and_an_operator_can_liquidate(sandbox):
    http = sandbox.http
    http.away_quote(CBOE, "XYZ", None, 0, "20.00", 100)
    http.away_silence(CBOE)
    http.delete(f"away/{CBOE}/replies")
    http.away_reply(CBOE, [(30, "20.00"), (70, "20.01")])
    sandbox.logon("A").buy(100, "XYZ", "20.00")

    http.end_day()
    http.start_day()

    assert "70 at 20.01 was dropped" in sandbox.log and "it holds -70 XYZ" in sandbox.log
    after = http.post("broker/liquidate", instrument="XYZ", price="20.0001")
    assert (after["flat"], after["pnl"], after["reports"][-1]["flat"]) == (True, "-0.007", False)


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        (f"away/XXXX/quotes/{C50}", OFFER, 404, "XXXX is not an away market (XCBO, XISX)"),
        ("away/XCBO/quotes/ABC", OFFER, 404, "ABC is not a listed class"),
        ("away/XCBO/quotes/XYZ271217C00051000", OFFER, 404, "the nearest strikes"),
        ("away/XCBO/quotes/ZFILL", OFFER, 400, "a test symbol"),
        (f"away/XCBO/quotes/{C50}", OFFER | {"bid": "2.15", "bid_size": 1}, 400, "locked or crossed"),
        (f"away/XCBO/quotes/{C50}", {"ask": "2.10"}, 422, "ask needs ask_size"),
        (f"away/XCBO/quotes/{C50}", {"bid_size": 5}, 422, "bid_size needs bid"),
        (f"away/XCBO/quotes/{C50}", OFFER | {"ask": "-1"}, 400, "not above zero"),
        (f"away/XCBO/quotes/{C50}", OFFER | {"ask": "0"}, 400, "above zero"),
        ("away/XCBO/replies", {"fills": [{"qty": 0}]}, 422, "qty"),
        ("away/XCBO/replies", {"fills": [{"qty": 1, "price": "100000"}]}, 400, "over the limit"),
        ("away/XCBO/replies", {"fill": []}, 422, "fill"),
        ("away/XCBO/replies", {"instrument": "ABC"}, 404, "ABC is not a listed class"),
        ("away/XCBO/trades", {"instrument": C50, "qty": 1, "price": "2.005"}, 400, "whole pennies"),
        ("away/XCBO/linkage-orders", ORDER | {"instrument": "XYZ"}, 400, "options only"),
        ("away/XCBO/linkage-orders", ORDER | {"kind": "broker"}, 422, "kind"),
        ("broker/liquidate", {"instrument": "XYZ", "price": "1"}, 404, "no position in XYZ"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(sandbox, path, body, status, cause):
    with pytest.raises(HttpError) as refusal:
        sandbox.http.request("PUT" if "quotes" in path else "POST", path, body)

    assert (refusal.value.status, cause in refusal.value.message) == (status, True), refusal.value.message
