"""The tester's questions: why can't I log on, why did my order do that, and does my client pass?"""

import re

import pytest
from playwright.sync_api import expect

from oxsim.client import LogonRefusedError
from oxsim.testing import C45, C50, C55

HTML = '<img src=x onerror="alert(1)">'


def test_a_refused_logon_appears_with_its_reason_and_its_password_masked(console, venue):
    console.open()
    expect(console.panel("QuickFIX initiator")).to_contain_text("SenderCompID=GUARDED")

    with pytest.raises(LogonRefusedError):
        venue.logon("GUARDED", password="hunter3")

    problem = console.row("Recent problems", "FIX logon refused")
    expect(problem).to_contain_text("Password (554) is wrong")
    problem.get_by_role("link", name="GUARDED").click()
    console.panel("FIX log").get_by_role("link", name="Logon").click()
    expect(console.row("Fields", "Password")).to_contain_text("***")
    assert "hunter" not in console.page.content()


def test_the_ticket_takes_the_other_side_and_the_story_tells_why_with_html_as_text(console, venue):
    client = venue.logon("TRADER")
    ahead = client.sell(2, C50, "2.10")
    order = client.sell(10, C50, "2.10", display=3, client_id=HTML)
    console.open("market")

    console.panel("Option chain").get_by_role("link", name="2.10").click()
    expect(console.row("Depth", "7 reserve")).to_contain_text("2.10")
    expect(console.submit("Ticket", "Send order", {"Quantity": "5"})).to_contain_text("Filled")
    expect(console.panel("Price").get_by_role("img")).to_have_attribute("aria-label", "2 trades, from 2.10 to 2.10")
    expect(console.row("Tape", "XYZ 17Dec27 50 C")).to_have_count(2)

    console.page.keyboard.press("3")
    console.page.get_by_label("ClOrdID or OrderID").fill(HTML)
    console.page.keyboard.press("Enter")
    console.row("Orders", HTML).get_by_role("link", name=order.order_id).click()

    expect(console.panel(f"Order {order.order_id}")).to_contain_text(HTML)
    expect(console.row("Story", "Filled 3 at 2.10")).to_contain_text(re.compile(r"Rule 6\.76A.* 2\.10"))
    expect(console.panel("Story").get_by_role("link", name=ahead.order_id)).to_be_visible()
    expect(console.row("FIX messages", "NewOrderSingle")).to_contain_text(HTML)
    expect(console.row("Fields", "ClOrdID")).to_contain_text(HTML)
    expect(console.page.locator("main img")).to_have_count(0)


def test_a_resting_spread_can_be_traded_from_the_complex_book(console, venue):
    client = venue.logon("SPREADER")
    spread = client.spread(4, [(1, C45), (-1, C55)], "1.50")
    console.open("market")

    console.panel("Complex book").get_by_role("link", name="1.50").click()
    expect(console.panel("Ticket")).to_contain_text("XYZ complex order")
    expect(console.submit("Ticket", "Send order", {"Quantity": "4"})).to_contain_text("Filled")

    venue.settle()
    assert spread.filled == 4


def test_an_injected_gap_and_its_resend_are_marked_in_the_log(console, venue):
    client = venue.logon("GAPPY")
    console.open("controls?group=sessions")
    console.submit("Inject a fault", "Inject", {"Session": "GAPPY", "Fault": "gap"})
    expect(console.row("FIX sessions", "GAPPY")).to_contain_text("gap \N{MULTIPLICATION SIGN}1")

    client.buy(1, C50, "1.00")

    console.panel("Inject a fault").get_by_role("link", name="GAPPY").click()
    console.page.get_by_label("Show").select_option("marked")
    expect(console.row("FIX log", "NewOrderSingle")).to_have_count(0)
    expect(console.row("FIX log", "ResendRequest")).to_contain_text("Asks for")
    expect(console.row("FIX log", "ExecutionReport")).to_contain_text(["Sent again", "Stored but not sent"])


def test_a_long_log_is_paged_and_searched(console, venue):
    client = venue.logon("TALKER")
    for number in range(30):
        client.buy(1, C50, "1.00", client_id=f"N{number:02}")
    console.open("messages?session=TALKER")
    expect(console.row("FIX log", "N29")).to_have_count(2)
    expect(console.row("FIX log", "N00")).to_have_count(0)

    console.page.get_by_role("link", name="Older").click()
    expect(console.row("FIX log", "N00")).to_have_count(2)
    console.page.keyboard.press("/")
    console.page.keyboard.type("35=D n17\n")

    expect(console.panel("FIX log").locator("tbody tr")).to_have_text([re.compile("NewOrderSingle.*N17")])


def test_a_pasted_message_is_diagnosed(console):
    console.open("diagnose")

    console.submit("Paste", "Diagnose", {"FIX messages": "8=FIX.4.2|9=5|35=0|34=1|49=A|56=OX|10=000|"})

    expect(console.panel("Heartbeat")).to_contain_text("SendingTime (52) is missing")


def test_a_certification_is_started_followed_and_reported(console, venue):
    client = venue.logon("CANDIDATE")
    plans = venue.http.get("certification-plans")
    plan = next(plan for plan in plans if any(case["name"] == "answers-test-request" for case in plan["cases"]))
    console.open("certification")

    choices = {"Session": "CANDIDATE", "Plan": plan["name"], "Cases": "answers-test-request"}
    console.submit("Start a run", "Start", choices)
    expect(console.panel("Run 1").get_by_role("status")).to_contain_text("TestRequest")
    client.wait_for({35: "1"})

    expect(console.row("Runs", "CANDIDATE")).to_contain_text("Passed")
    with console.page.expect_popup() as report:
        console.page.get_by_role("link", name="Open the report").click()
    expect(report.value.locator("body")).to_contain_text("CANDIDATE")


def test_a_run_of_the_mandatory_cases_lets_the_tester_skip_one(console, venue):
    venue.logon("HURRIED")
    console.open("certification")
    choices = {"Session": "HURRIED", "Plan": "market-making", "Cases": "Only the mandatory ones"}
    console.submit("Start a run", "Start", choices)
    expect(console.page.get_by_text("Now: Quotes both sides")).to_be_visible()

    console.page.get_by_role("button", name="Skip this case").click()

    expect(console.page.get_by_text("Now: Moves a quote")).to_be_visible()
    expect(console.page.get_by_role("row").filter(has_text="Quotes both sides")).to_contain_text("Skipped")
    expect(console.page.get_by_role("row").filter(has_text="optional")).to_have_count(0)


def test_a_quotes_line_in_the_log_shows_its_prices_and_its_answers_status(console, venue):
    venue.logon("QUOTER").quote(C50, "2.00", 10, "2.20", 15)
    console.open("messages?session=QUOTER")

    expect(console.row("FIX log", "134=10")).to_contain_text(re.compile(r"132=2\.00.*133=2\.20.*135=15"))
    expect(console.row("FIX log", "QuoteAck")).to_contain_text("297=")
