"""One browser and one venue for all of these tests. Every tab is watched for errors and for requests to other hosts."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from oxsim.testing import Sandbox

PATIENCE_MS = 20_000
SETTINGS = {
    "sessions": [{"comp_id": "GUARDED", "password": "hunter2"}],
    "away": [{"mic": "XCBO", "participant": "C"}],
}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
_REPORT_VIOLATIONS = (
    "addEventListener('securitypolicyviolation', (e) => console.error('violates', e.violatedDirective))"
)


class Console:
    """A tab, driven by what a user sees: labels, roles and text."""

    def __init__(self, page, venue):
        self.page, self.venue, self.faults, self.excused = page, venue, [], ()
        page.add_init_script(_REPORT_VIOLATIONS)
        page.on("console", lambda said: said.type == "error" and self.faults.append(said.text))
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("request", lambda request: self._is_own(request.url) or self.faults.append(request.url))

    def _is_own(self, url):
        return url.removeprefix("blob:").startswith(f"{self.venue.http.url}/")

    def open(self, address=""):
        self.page.goto(f"{self.venue.http.url}/#/{address}")

    def panel(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def row(self, title, text):
        return self.panel(title).get_by_role("row").filter(has_text=text)

    def submit(self, title, button, values):
        """Fill in a panel's form by its labels, and return where the outcome shows."""
        panel = self.panel(title)
        for label, value in values.items():
            control = panel.get_by_label(label, exact=True)
            if control.evaluate("control => control.localName") == "select":
                control.select_option(value)
            else:
                control.fill(value)
        panel.get_by_role("button", name=button, exact=True).click()
        return panel.get_by_role("status")


# Playwright's blocking API keeps an event loop running, which must be gone before any asyncio test starts.
@pytest.fixture(scope="package")
def browser():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("Chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture(scope="package")
def shared_venue(browser):
    with Sandbox(SETTINGS) as sandbox:
        yield sandbox


@pytest.fixture
def venue(shared_venue):
    yield shared_venue
    shared_venue.reset()


@pytest.fixture
def console_of(browser):
    """Opens a tab on a venue. The test fails if the tab reports any error that it has not `excused`."""
    context, tabs = browser.new_context(viewport={"width": 1366, "height": 800}), []
    context.set_default_timeout(PATIENCE_MS)

    def make(venue):
        tabs.append(Console(context.new_page(), venue))
        return tabs[-1]

    yield make
    faults = [fault for tab in tabs for fault in tab.faults if not any(text in fault for text in tab.excused)]
    context.close()
    assert faults == []


@pytest.fixture
def console(venue, console_of):
    return console_of(venue)
