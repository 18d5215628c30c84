"""Each control does to the venue what its label says."""

from playwright.sync_api import expect

from oxsim.testing import C50


def test_a_class_is_halted_and_opened_the_clock_and_day_move_and_the_venue_resets(console, venue):
    page, order = console.page, venue.logon("HOLDER").buy(1, C50, "1.00", time_in_force="gtc")
    console.open("controls")

    page.get_by_role("button", name="Halt XYZ").click()
    expect(console.row("Classes", "XYZ")).to_contain_text("Halted")
    page.get_by_role("button", name="Open XYZ").click()
    expect(page.get_by_role("button", name="Halt XYZ")).to_be_visible()
    expect(console.submit("Clock", "Advance", {"Seconds": "90"})).to_contain_text("It is now 10:01:30")
    page.get_by_role("button", name="End the day").click()
    expect(console.row("Classes", "XYZ")).to_contain_text("Closed")
    page.get_by_role("button", name="Start the next day").click()
    expect(console.panel("Trading day")).to_contain_text("5 Jan 2027")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Reset the venue").click()
    expect(page.get_by_text("The venue is reset.")).to_be_visible()

    assert venue.http.order(order.order_id)["leaves"] == 0


def test_an_away_market_is_played_and_its_route_is_listed(console, venue):
    console.open("controls?group=away")
    quote = {"Instrument": C50, "Ask": "2.15", "Ask size": "10"}
    expect(console.submit("Set a quote", "Set quote", quote)).to_contain_text("XCBO quotes no bid")
    reply = {"Fills, one to a line": "2 at 2.10\n1"}
    expect(console.submit("Script a reply", "Queue reply", reply)).to_contain_text("XCBO will give this answer")

    venue.logon("ROUTED").buy(5, C50, "2.15")

    trade = {"Instrument": C50, "Quantity": "3", "Price": "2.20"}
    expect(console.submit("Print an away trade", "Print trade", trade)).to_contain_text("XCBO printed 3 at 2.20")
    expect(console.submit("Send OX a Linkage order", "Send order", trade)).to_contain_text("XYZ-")
    console.page.get_by_role("link", name="Routing").click()
    expect(console.row("Routes", "XCBO")).to_contain_text("2 at 2.10, 1 at 2.15")


def test_a_fill_is_corrected_and_busted_from_its_story_and_a_refusal_says_why(console, venue):
    console.excused = ("status of 400",)
    client = venue.logon("BUSTED")
    client.buy(5, C50, "2.00")
    order = client.sell(5, C50, "2.00", capacity="firm")
    console.open("makers")
    console.panel("Surveillance").get_by_role("link", name=order.order_id).click()

    console.row("Story", "Filled 5").get_by_role("link").click()

    expect(console.submit("Correct a trade", "Correct", {"New price": "1.95"})).to_contain_text("is corrected")
    console.row("Fills", "1.95").filter(has_text=order.client_id).get_by_role("link").click()
    expect(console.panel("Fills").locator(".chosen")).to_contain_text("Correct")
    expect(console.submit("Bust a trade", "Bust", {})).to_contain_text("The trade is busted")
    expect(console.submit("Bust a trade", "Bust", {})).to_contain_text("already been busted")
    assert venue.http.order(order.order_id)["filled"] == 0


def test_a_floor_cross_shows_its_allocation(console):
    console.open("controls?group=floor")
    crowd = "The crowd, in the order spoken"
    terms = {"Instrument": C50, "Quantity": "50", "Price": "2.10", "Firm": "FLOOR"}

    expect(console.submit("Cross on the floor", "Cross", {**terms, crowd: "twenty"})).to_contain_text("cannot be read")
    console.submit("Cross on the floor", "Cross", {crowd: "MM1 20 at 2.05"})

    expect(console.row("Allocation", "Crowd")).to_contain_text("MM1202.05")
    expect(console.panel("Allocation")).to_contain_text("the 20 left to sell are cancelled")


def test_a_session_is_added_renumbered_and_removed_and_a_feed_fault_is_armed(console, venue):
    console.open("controls?group=sessions")

    console.submit("Add a session", "Add session", {"CompID": "ADDED", "Password": "sesame"})
    expect(console.row("FIX sessions", "ADDED")).to_contain_text("password")
    outcome = console.submit("Set sequence numbers", "Set numbers", {"Session": "ADDED", "Next in": "41"})
    expect(outcome).to_have_text("ADDED is at 41 in, 1 out.")
    console.page.once("dialog", lambda dialog: dialog.accept())
    console.page.get_by_role("button", name="Remove ADDED").click()
    expect(console.row("FIX sessions", "ADDED")).to_have_count(0)

    console.page.get_by_role("link", name="Feed faults").click()
    console.submit("Inject a feed fault", "Inject", {"Fault": "duplicate", "Blocks": "3"})
    expect(console.panel("Feed")).to_contain_text("a: duplicate \N{MULTIPLICATION SIGN}3")
