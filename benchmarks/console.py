"""What an open console costs. A real tab is left on each page of a venue with a long history. Needs Chromium."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.rig import Rows, cpu, send, series, venue
from exchange.prices import DOLLAR
from oxsim.client import FixClient
from oxsim.load.workloads import trading
from oxsim.testing import Sandbox

C50, HISTORY = series(50), 300_000
SECONDS_ON_A_PAGE, TRICKLE_MS = 8, 500


def _share_of_a_core(sandbox: Sandbox, client: FixClient, page: Page) -> float:
    """A trickle of orders keeps every list changing."""
    began, used = time.monotonic(), cpu(sandbox)
    while time.monotonic() - began < SECONDS_ON_A_PAGE:
        client.buy(1, C50, "0.05")
        page.wait_for_timeout(TRICKLE_MS)
    return (cpu(sandbox) - used) / (time.monotonic() - began)


def console() -> Rows:
    if not (chromium := shutil.which("chromium")):
        yield "The console", "not measured, as chromium is not on the PATH"
        return
    with venue() as sandbox, sync_playwright() as playwright, ThreadPoolExecutor(1) as thread:
        orders = trading("LOAD", C50, 2 * DOLLAR, seed=1)

        def rate(count: int) -> float:
            # Playwright has this thread's event loop.
            return thread.submit(send, sandbox, {"LOAD": orders}, count).result().rate

        rate(HISTORY)
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        filled = next(order for order in sandbox.http.get("orders", limit=1000) if order["filled"])
        market = f"market?instrument={C50}"
        logs = ["messages?session=LOAD", "messages?session=LOAD&search=nothing"]
        pages = ["", market, "orders", f"order?id={filled['order_id']}", *logs, "routing", "makers", "controls"]
        with FixClient("LOAD", sandbox.fix_address).logon(reset=True) as client:
            idle, shares = _share_of_a_core(sandbox, client, page), {}
            for address in pages:
                page.goto(f"{sandbox.http.url}/#/{address}")
                page.wait_for_timeout(2500)
                shares[address] = _share_of_a_core(sandbox, client, page) - idle
        dearest = max(shares, key=shares.__getitem__)
        costs = f"market {shares[market]:.1%} of a core, dearest {shares[dearest]:.1%} (#/{dearest})"
        yield f"The venue's time for an open tab, with {HISTORY:,} orders stored", costs

        ratios = []
        for _ in range(7):
            page.goto("about:blank")
            closed = rate(20_000)
            page.goto(f"{sandbox.http.url}/#/{market}")
            page.wait_for_timeout(1000)
            ratios.append(closed / rate(20_000))
        yield "Orders at full speed with the market page open", f"{median(ratios) - 1:+.1%} in time"
