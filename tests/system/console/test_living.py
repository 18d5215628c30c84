"""The console as a page that stays open: refreshing, the keyboard, the token and restarts."""

from pathlib import Path

from playwright.sync_api import expect

from oxsim.testing import C50

PANELS = {
    "2": "Option chain",
    "3": "Orders",
    "4": "FIX log",
    "5": "Paste",
    "6": "Routing broker",
    "7": "Surveillance",
    "8": "Trading day",
    "9": "Start a run",
    "1": "Recent problems",
}
COUNT_REQUESTS = "{ const real = fetch; window.asked = 0; window.fetch = (...given) => (asked++, real(...given)); }"


def test_every_page_opens_by_its_key_within_a_laptops_width(console):
    console.open()
    expect(console.panel("Classes")).to_be_visible()

    for key, title in PANELS.items():
        console.page.keyboard.press(key)

        expect(console.panel(title)).to_be_visible()
        assert console.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_an_address_that_names_nothing_says_so(console):
    console.excused = ("status of 404",)

    for address, said in (("order?id=XYZ-0", "no order has the OrderID XYZ-0"), ("nowhere", "no such page")):
        console.open(address)

        expect(console.page.get_by_role("alert")).to_contain_text(said)


def test_a_refresh_keeps_focus_half_typed_input_selection_and_scroll(console, venue):
    page = console.page
    page.set_viewport_size({"width": 1366, "height": 400})
    console.open(f"market?instrument={C50}")
    price = console.panel("Ticket").get_by_label("Price")
    price.press_sequentially("2.")
    page.evaluate("scrollTo(0, 60)")

    venue.logon("MOVER").buy(7, C50, "1.85")

    expect(console.row("Depth", "1.857")).to_be_visible()
    expect(price).to_be_focused()
    expect(price).to_have_value("2.")
    assert page.evaluate("scrollY") == 60

    console.panel("Depth").get_by_role("cell", name="7", exact=True).select_text()
    venue.logon("MOVER").buy(1, C50, "1.85")

    expect(console.row("Option chain", "1.85")).to_contain_text("81.85")
    assert page.evaluate("getSelection().toString().trim()") == "7"


def test_a_hidden_tab_asks_for_nothing_and_a_stalled_one_queues_nothing(console):
    page, held = console.page, []
    page.add_init_script(COUNT_REQUESTS)
    page.add_init_script("Object.defineProperty(document, 'hidden', { value: true, configurable: true })")
    page.clock.install()
    console.open("diagnose")
    expect(console.panel("Paste")).to_be_visible()

    page.clock.run_for(60_000)
    assert page.evaluate("asked") == 1

    page.route("**/api/venue", lambda route: held.append(route))
    page.evaluate("delete document.hidden; document.dispatchEvent(new Event('visibilitychange'))")
    page.clock.run_for(10_000)
    assert page.evaluate("asked") == 2


def test_the_token_is_asked_for_and_the_console_outlives_a_restart(console_of, oxsim_start):
    venue = oxsim_start({"http": {"token": "sesame"}})
    order = venue.logon("FIRM").buy(1, C50, "1.00")
    console = console_of(venue)
    console.excused = ("status of 401", "net::ERR_")
    page = console.page
    console.open("orders")

    console.submit("This venue needs its token", "Unlock", {"Token": "wrong"})
    expect(page.get_by_role("alert")).to_have_text("The venue refused that token.")
    console.submit("This venue needs its token", "Unlock", {"Token": "sesame"})
    with page.expect_download() as saved:
        page.get_by_role("link", name="Orders as CSV").click()
    assert order.client_id in Path(saved.value.path()).read_text()

    venue.kill()
    expect(page.get_by_role("alert")).to_contain_text("The venue is not answering")
    venue.start()
    later = venue.logon("FIRM").buy(2, C50, "1.05")

    expect(console.row("Orders", later.client_id)).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
