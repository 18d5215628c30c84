"""Orders and trades as CSV."""

import asyncio
import csv
import io

import pytest

from gateways.http.downloads import download
from gateways.http.routes.exports import PAGE_ROWS, cell
from oxsim.testing import C45, C50, C55, Sandbox


@pytest.fixture(scope="module")
def venue():
    with Sandbox({"http": {"token": "sesame"}}) as sandbox:
        yield sandbox


def rows(venue, name, **query):
    return list(csv.DictReader(io.StringIO(venue.http.get(name, **query))))


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "  =1+1", "-", "-1e9"])
def test_text_that_a_spreadsheet_would_run_is_made_text(text):
    assert cell(text) == f"'{text}"


@pytest.mark.parametrize(
    ("value", "written"),
    [
        ("-0.25", "-0.25"),
        (-3, "-3"),
        ("A-1", "A-1"),
        (None, ""),
        (True, "true"),
        ("\t=1", "\\x09=1"),
        ("a;=1", "a;'=1"),
    ],
)
def test_numbers_stay_numbers_and_no_formula_hides_behind_a_separator(value, written):
    assert cell(value) == written


def test_an_order_keeps_its_negative_price_and_its_client_id_cannot_run(venue):
    venue.logon("CREDIT").spread(2, [(-1, C45), (1, C50)], "-0.25", client_id='=SUM(1,"2")')

    (row,) = rows(venue, "orders.csv", firm="CREDIT")

    assert (row["client_id"], row["price"], row["status"]) == ('\'=SUM(1,"2")', "-0.25", "new")
    assert row["legs"] == f"sell 1 {C45} / buy 1 {C50}"


def test_exports_longer_than_a_page_hold_every_row_once(venue):
    count = PAGE_ROWS + 5
    bids = [venue.http.post("orders", instrument=C55, side="buy", qty=1, price="1.05", firm="B") for _ in range(count)]
    venue.http.post("orders", instrument=C55, side="sell", qty=count, firm="S")

    orders, trades = rows(venue, "orders.csv", firm="B"), rows(venue, "trades.csv", instrument=C55)

    assert [row["order_id"] for row in orders] == [bid["order_id"] for bid in reversed(bids)]
    assert [(row["qty"], row["price"], row["market"]) for row in trades] == [("1", "1.05", "ARCO")] * count
    assert len({row["number"] for row in trades}) == count
    assert {row["buy_order_id"] for row in trades} == {bid["order_id"] for bid in bids}
    assert len({row["sell_exec_id"] for row in trades}) == count


async def test_a_download_lets_other_work_in_between_pages():
    happened = []

    def pages():
        for page in (b"one", b"two"):
            asyncio.get_running_loop().call_soon(happened.append, "trading")
            yield page

    response = download("A:B.log", "text/plain", pages())
    async for page in response.body_iterator:
        happened.append(page)

    assert happened == [b"one", "trading", b"two", "trading"]
    assert response.headers["content-disposition"] == 'attachment; filename="A_B.log"'
