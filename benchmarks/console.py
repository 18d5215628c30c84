"""What an open console costs the venue: python benchmarks/console.py [ORDERS]. Needs Linux and Chromium.

A venue is filled with history, and a real tab is then left on each page while a trickle of orders keeps every
list changing. The figure is the venue's CPU time as a share of real time, less the same with no tab open.
"""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from oxsim.client import FixClient
from oxsim.testing import C50, Sandbox

SECONDS_ON_A_PAGE = 8
TRICKLE_MS = 500


def cpu_seconds(venue: Sandbox) -> float:
    assert venue.process is not None
    return int(Path(f"/proc/{venue.process.pid}/schedstat").read_text().split()[0]) / 1e9


def watch(venue: Sandbox, client: FixClient, page: Page) -> tuple[float, float]:
    """The venue's share of a core, and the tab's rounds of polling a second."""
    rounds = "performance.getEntriesByType('resource').filter((entry) => entry.name.endsWith('/api/venue')).length"
    page.evaluate("performance.clearResourceTimings(); performance.setResourceTimingBufferSize(10000)")
    began, used = time.monotonic(), cpu_seconds(venue)
    while time.monotonic() - began < SECONDS_ON_A_PAGE:
        client.buy(1, C50, "0.05")
        page.wait_for_timeout(TRICKLE_MS)
    seconds = time.monotonic() - began
    return (cpu_seconds(venue) - used) / seconds, page.evaluate(rounds) / seconds


def main(orders: int) -> None:
    with Sandbox() as venue, sync_playwright() as playwright:
        load = ["load", C50, "--price", "2.00", "--requests", str(orders), "--seconds", "600", "--keep"]
        subprocess.run([sys.executable, "-m", "oxsim", *load, "--connect", venue.fix_address], check=True)
        client = FixClient("LOAD1", venue.fix_address).logon(reset=True)
        filled = next(order for order in venue.http.get("orders", limit=1000) if order["filled"])
        addresses = [
            "",
            f"market?instrument={C50}",
            "orders",
            "orders?firm=NOBODY",
            f"order?id={filled['order_id']}",
            "messages?session=LOAD1",
            "messages?session=LOAD1&search=nothing",
            "routing",
            "makers",
            "controls",
            "certification",
        ]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        idle, _ = watch(venue, client, page)
        for address in addresses:
            page.goto(f"{venue.http.url}/#/{address}")
            page.wait_for_timeout(2500)
            share, rate = watch(venue, client, page)
            print(f"{share - idle:6.1%} of a core  {rate:4.1f} rounds/s  #/{address}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300_000)
