"""The book's rules as a member meets them: over FIX, on the feed, in an order's story, and across a kill."""

from decimal import Decimal

from gateways.opra.messages import Interest, Summary
from oxsim.client import Status
from oxsim.testing import C50, C55

# Each type as a buy of 10 with the away market 2.00 to 2.15: its price, its tags, and its story's last step.
RESTING = {
    "reserve": ("2.05", "111=2", "Reserve size ranked in the Working Order Process"),
    "price improving": ("2.08", "", "Ranked in the Display Order Process"),
    "inside limit": ("1.90", "40=7", "Ranked in the Display Order Process"),
    "pnp": ("1.90", "18=6", "Ranked in the Display Order Process"),
    "pnp light": ("1.90", "18=6|9417=L", "Ranked in the Display Order Process"),
    "liquidity adding": ("1.90", "9416=A", "Ranked in the Display Order Process"),
    "gtd": ("1.90", "59=6|432=20270105", "Ranked in the Display Order Process"),
    "blind": ("2.20", "18=6|9417=B", "Hidden while it would lock or cross the away best"),
    "all-or-none": ("2.10", "18=G", "Undisplayed until it can fill whole"),
    "tracking": ("2.10", "18=d", "Undisplayed until an order would route"),
    "stop": (None, "40=3|99=2.50", "Hidden until its stop price is reached"),
    "stop limit": ("1.85", "40=4|99=2.15", "Hidden until its stop price is reached"),
}


def ours(sandbox, series=C50):
    quotes = (quote for quote in sandbox.quotes(series) if quote.participant == "N")
    return [(quote.kind, f"{quote.bid_size}@{quote.bid:.2f}", f"{quote.ask_size}@{quote.ask:.2f}") for quote in quotes]


def last_step(sandbox, order):
    step = sandbox.http.order(order.order_id)["events"][-1]
    assert step["rule"]
    return step["text"]


def test_every_type_is_entered_over_fix_is_explained_keeps_off_the_feed_if_hidden_and_survives_a_kill(oxsim_start):
    fees = {"take_fee": "0.45", "post_credit": "0.25"}
    sandbox = oxsim_start({"classes": [{"symbol": "XYZ", "price_improving": True, **fees}], "away": [{"mic": "XCBO"}]})
    sandbox.http.away_quote("XCBO", C50, "2.00", 50, "2.15", 50)
    buyer = sandbox.logon("A")

    orders = {name: buyer.buy(10, C50, price, tags=tags) for name, (price, tags, _) in RESTING.items()}
    now = buyer.buy(10, C50, "2.10", tags="18=1")
    own = buyer.sell(1, C50, "2.15", tags="7928=N")

    assert ours(sandbox) == [(" ", "2@2.05", "0@0.00"), (" ", "12@2.05", "0@0.00")]
    sandbox.kill()
    sandbox.start()
    buyer, seller = sandbox.logon("A"), sandbox.logon("B")
    assert [name for name, order in orders.items() if RESTING[name][2] not in last_step(sandbox, order)] == []
    assert ("NOW" in last_step(sandbox, now), "self-trade" in last_step(sandbox, own)) == (True, True)

    sweep = seller.sell(45, C50, "2.00")

    assert list(map(str, sweep.fills)) == ["10@2.15", "10@2.10", "10@2.08", "2@2.05", "8@2.05", "5@2.00"]
    assert (Decimal(sweep.last[12]), Decimal(orders["blind"].last[12])) == (Decimal("2.25"), Decimal("-2.50"))
    assert (orders["tracking"].filled, orders["tracking"].status) == (5, Status.CANCELLED)
    assert "Display Order Process" in last_step(sandbox, orders["stop limit"])
    assert ours(sandbox)[-1] == (" ", "50@1.90", "0@0.00")
    assert buyer.cancel(orders["stop"]).status is Status.CANCELLED


def test_the_feed_follows_a_day_from_rotation_to_the_next_mornings_open_interest(oxsim_start):
    sandbox = oxsim_start({"venue": {"schedule": "manual"}})
    buyer, maker = sandbox.logon("A"), sandbox.logon("MM1")
    maker.quote(C50, "2.00", 10, "2.10", 10)
    buyer.buy(4, C50, "2.10")
    sandbox.http.open("XYZ")
    sandbox.http.halt("XYZ")
    buyer.buy(2, C50)
    sandbox.http.open("XYZ")
    sandbox.http.end_day()
    sandbox.http.start_day()
    sandbox.settle()

    empty = ("0@0.00", "0@0.00")
    firm = [(" ", "10@2.00", f"{size}@2.10") for size in (6, 4)]
    assert ours(sandbox) == [("R", *empty), firm[0], ("T", *empty), firm[1], ("F", *empty), ("R", *empty)]
    assert [kind for kind, *_ in ours(sandbox, C55)] == ["T", " "]
    assert [(sale.kind, sale.volume) for sale in sandbox.sales(C50)] == [("I", 4), ("J", 2)]
    summary, interest = (message for message in sandbox.feed if isinstance(message, Summary | Interest))
    assert (summary.volume, summary.last, summary.bid, interest.open_interest) == (6, Decimal("2.10"), 2, 6)


def test_a_risk_trip_the_obligations_and_an_exposure_alert_reach_the_maker_and_http(oxsim_start):
    sandbox = oxsim_start({"classes": [{"symbol": "XYZ", "risk_limit": 5}]})
    buyer, maker = sandbox.logon("A"), sandbox.logon("MM1")
    sandbox.advance(2)
    maker.quote(C50, "2.00", 10, "2.10", 10)
    sandbox.advance(2)
    for client in (buyer, buyer, buyer, buyer, maker):
        client.buy(1, C50)
    sandbox.kill()
    sandbox.start()
    maker = sandbox.logon("MM1")

    assert "risk limitation" in maker.quote(C50, "2.00", 10, "2.10", 10).why
    (report,) = (report for report in sandbox.http.get("makers") if report["firm"] == "MM1")
    (quoting,) = report["classes"]
    assert (report["volume"], quoting["quoted"], quoting["met"], quoting["risk_tripped"]) == (5, 0.5, False, True)
    assert [(alert["kind"], alert["firm"]) for alert in sandbox.http.surveillance()] == [("exposure", "MM1")]
    maker.cancel_quotes()
    assert not maker.quote(C50, "2.00", 10, "2.10", 10).rejected


def test_a_sponsor_sees_its_participants_trades_and_only_authorized_traders_may_quote(oxsim_start):
    sessions = [
        {"comp_id": "MM1", "traders": ["T1"]},
        {"comp_id": "FUND", "sponsor": "BANK"},
        {"comp_id": "COPY", "drop_copy": ["BANK"]},
    ]
    sandbox = oxsim_start({"sessions": sessions})
    maker, fund, copy = (sandbox.logon(session["comp_id"]) for session in sessions)

    assert "Authorized Trader" in maker.quote(C50, "2.00", 10, "2.10", 10, tags="50=T2").why
    maker.quote(C50, "2.00", 10, "2.10", 10, tags="50=T1")
    order = fund.buy(3, C50)

    assert copy.wait_for({17: order.last[17]})[32] == "3"
