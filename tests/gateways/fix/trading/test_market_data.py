"""Market data, definitions and statuses."""

import pytest

from exchange.commands import Halt, Open
from gateways.fix.dictionary import VERSIONS
from gateways.fix.trading import definitions
from gateways.fix.trading.subscriptions import MOST_SUBSCRIPTIONS
from tests.gateways.fix.trading.rig import CALL
from tests.venues import C50

BOOK_AND_TRADES = f"267=3|269=0|269=1|269=2|146=1|{CALL}"


def entries(message, *tags):
    return " ".join(value for tag, value in message.pairs if tag in (*tags, 269, 270, 271))


@pytest.mark.parametrize("version", VERSIONS)
def test_a_snapshot_has_the_displayed_book_and_the_last_trade(market, version):
    trader, watcher = market.client("A"), market.client("W", version)
    assert watcher.ask("V", "262=R0|263=0|264=0", BOOK_AND_TRADES)[0].has("35=W|268=0")
    trader.buy(5, "2.00"), trader.buy(7, "2.05"), trader.sell(50, "2.20", "111=10"), trader.sell(1, "2.05")

    (depth,) = watcher.ask("V", "262=R1|263=0|264=0", BOOK_AND_TRADES)
    (top,) = watcher.ask("V", f"262=R2|263=0|264=1|267=1|269=0|146=1|{CALL}")

    assert entries(depth) == "0 2.05 6 0 2.00 5 1 2.20 10 2 2.05 1"
    assert entries(top) == "0 2.05 6"
    trader.buy(1, "2.10")
    assert watcher.unread() == []


@pytest.mark.parametrize("version", VERSIONS)
def test_incremental_updates_add_change_and_delete_prices(market, version):
    trader, watcher = market.client("A"), market.client("W", version)
    watcher.ask("V", "262=R1|263=1|264=0|265=1|50=DESK", BOOK_AND_TRADES)

    trader.buy(5, "2.05"), trader.buy(3, "2.00"), trader.buy(9, "2.00", "18=G"), trader.sell(6, "2.00")

    updates = watcher.unread()
    assert all(update.has("35=X|262=R1|55=XYZ|202=50|57=DESK") for update in updates)
    assert [entries(update, 279) for update in updates] == [
        "0 0 2.05 5",
        "0 0 2.00 3",
        "0 2 2.05 5 0 2 2.00 1 2 0 2.05 1 0 2.00 2",
    ]


def test_a_top_of_book_subscription_hears_nothing_of_deeper_prices(market):
    trader, watcher = market.client("A"), market.client("W")
    watcher.ask("V", "262=R1|263=1|264=1|265=0", BOOK_AND_TRADES)

    trader.buy(5, "2.05"), trader.buy(3, "2.00"), trader.sell(4, "2.20")

    assert [entries(update) for update in watcher.unread()] == ["0 2.05 5", "0 2.05 5 1 2.20 4"]


def test_subscriptions_end_on_request_and_at_disconnect(market):
    leaving, dropping = market.client("W1"), market.client("W2")
    for watcher in (leaving, dropping):
        watcher.ask("V", "262=R|263=1", BOOK_AND_TRADES), watcher.ask("e", f"324=R|263=1|{CALL}")
        watcher.ask("g", "335=R|263=1")

    assert leaving.ask("V", "262=R|263=2") + leaving.ask("e", "324=R|263=2|55=XYZ") == []
    assert leaving.ask("g", "335=R|263=2") == []
    market.desk.disconnected(dropping)
    market.client("A").buy(1, "2.00"), market.next_day()

    assert leaving.unread() + dropping.unread() == []


@pytest.mark.parametrize(
    ("tags", "code"),
    [
        (f"262=LIVE|263=1|{BOOK_AND_TRADES}", "1"),
        ("262=R|263=0|267=1|269=0|146=1|55=NOPE", "0"),
        (f"262=R|263=0|264=-1|{BOOK_AND_TRADES}", "5"),
        (f"262=R|263=0|266=N|{BOOK_AND_TRADES}", "7"),
        (f"262=R|263=0|267=1|269=7|146=1|{CALL}", "8"),
        (f"262=R|263=1|267=1|269=0|146={MOST_SUBSCRIPTIONS}" + "|55=XYZ" * MOST_SUBSCRIPTIONS, "2"),
        ("262=NEVER|263=2", None),
    ],
    ids=["duplicate", "unlisted", "depth", "by-order", "entry-type", "too-many", "unknown-id"],
)
def test_a_refused_request_gets_a_code_and_a_text(market, tags, code):
    watcher = market.client("W", "FIX.4.2")
    watcher.ask("V", "262=LIVE|263=1", BOOK_AND_TRADES)

    (reject,) = watcher.ask("V", tags)

    assert (reject[35], reject.get(281), bool(reject[58])) == ("Y", code, True)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_definition_spells_the_series_or_says_that_nothing_matches(market, version):
    client = market.client("A", version)

    assert client.ask("c", f"320=R1|321=0|55={C50}")[0].has(f"35=d|320=R1|323=1|55={C50}|200=202712|201=1|202=50")
    assert client.ask("c", "320=R2|321=0|55=NOPE")[0].has("35=d|320=R2|323=6")


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_a_list_comes_in_fragments(market, version, monkeypatch):
    monkeypatch.setattr(definitions, "FRAGMENT", 4)

    fragments = market.client("A", version).ask("x", "320=R1|559=0|55=XYZ")

    assert [(each[35], each[393], each[146], each[893]) for each in fragments] == [
        ("y", "7", "4", "N"),
        ("y", "7", "3", "Y"),
    ]


@pytest.mark.parametrize(("msg_type", "tags"), [("x", "559=0"), ("c", "321=3")])
def test_stock_4_2_gets_a_list_as_definitions(market, msg_type, tags):
    answers = market.client("A", "FIX.4.2").ask(msg_type, "320=R1|55=XYZ|167=OPT", tags)

    assert all(answer.has("35=d|323=4|393=6") for answer in answers)
    assert len({(answer[201], answer[202]) for answer in answers}) == 6


def test_a_list_over_the_limit_or_of_nothing_is_refused(market, monkeypatch):
    monkeypatch.setattr(definitions, "MOST_LISTED", 7)
    client = market.client("A")

    assert "over 7 instruments" in client.ask("x", "320=R1|559=4")[0][58]
    assert client.ask("x", "320=R2|559=0|55=NOPE")[0].has("35=y|560=2")


def test_a_class_reserved_for_a_certification_is_hidden_from_others(market):
    market.list_class("CERT", reserved_for="A")

    for name, listed in (("A", True), ("B", False)):
        client = market.client(name)
        assert ("55=CERT" in str(client.ask("x", "320=R1|559=4"))) is listed
        assert client.ask("V", "262=R|263=0|267=1|269=0|146=1|55=CERT")[0][35] == ("W" if listed else "Y")


@pytest.mark.parametrize("version", VERSIONS)
def test_security_status_follows_its_class(market, version):
    client = market.client("A", version)
    assert client.ask("e", f"324=R1|263=1|{CALL}")[0].has("35=f|324=R1|325=N|326=17")
    assert client.ask("e", "324=R2|263=1|55=NOPE")[0].has("35=f|324=R2|326=20")

    for command in (Halt("ABC"), Halt("XYZ"), Open("XYZ")):
        market.venue.submit(command)

    assert [(status[325], status[326]) for status in client.unread()] == [("Y", "2"), ("Y", "17")]


@pytest.mark.parametrize("version", VERSIONS)
def test_trading_session_status_follows_the_day(market, version):
    client = market.client("A", version)
    assert client.ask("g", "335=R1|263=1")[0].has("35=h|335=R1|340=2")

    market.venue.submit(Halt("ABC"))
    assert client.unread() == []
    market.next_day()

    statuses = [status[340] for status in client.unread()]
    assert "3" in statuses
    assert statuses[-1] == "2"
