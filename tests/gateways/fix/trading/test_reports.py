"""What execution reports say, and who gets them."""

import pytest

from exchange.commands import Enter
from exchange.orders import BUY, Terms
from gateways.fix.dictionary import VERSIONS
from tests.venues import C50


def test_a_fill_has_the_exec_type_of_its_version(market):
    old, new = market.client("A", "FIX.4.2"), market.client("B", "FIX.4.4")
    old.buy(5, "2.10")

    (_, first), (_, second) = new.sell(2, "2.10"), new.sell(3, "2.05")

    partial, full = old.unread()
    assert partial.has("20=0|150=1|39=1|32=2|31=2.10|30=ARCO|14=2|151=3|6=2.10")
    assert full.has("20=0|150=2|39=2|32=3|14=5|151=0")
    assert first.has("150=F|39=2")
    assert 20 not in second


def test_tags_outside_the_stock_dictionary_are_sent_only_on_request(market):
    stock, extended = market.client("A", "FIX.4.2"), market.client("B", "FIX.4.2", extended_tags=True)
    (accepted,) = stock.buy(5, "2.10", "204=0|18=6|9417=B")

    _, fill = extended.sell(5, "2.10", "204=8")

    assert not {204, 9417, 9730} & {*accepted, *stock.unread()[0]}
    assert fill.has("204=8|9730=R")


def test_values_that_the_version_lacks_are_left_out_word_by_word(market):
    (report,) = market.client("A", "FIX.4.2").buy(5, "2.10", "18=5 d|77=R|528=A")

    assert report.has("150=0|18=5")
    assert not {77, 528} & {*report}


@pytest.mark.parametrize(
    ("precision", "text"), [("seconds", ":00"), ("milliseconds", ":00.000"), ("nanoseconds", ":00.000000000")]
)
def test_transact_time_is_market_time_at_the_sessions_precision(market, precision, text):
    (report,) = market.client("A", timestamp_precision=precision).buy(1, "2.10")

    assert report[60] == f"20270104-15:00{text}"


def test_a_fee_is_absolute_and_a_credit_is_negative(market):
    maker, taker, series = market.client("A"), market.client("B"), "55=ABC271217C00050000"
    maker.buy(2, "2.10", on=series)

    assert taker.sell(2, "2.10", on=series)[1].has("12=0.90|13=3")
    assert maker.unread()[0].has("12=-0.50|13=3")


def test_an_unsolicited_cancel_says_why_and_cites_its_rule(market):
    _, cancelled = market.client("A").buy(1, "2.10", "11=A1|59=3")

    assert cancelled.has("150=4|11=A1|151=0")
    assert 41 not in cancelled
    assert cancelled[58].endswith("See Rule 6.62")


@pytest.mark.parametrize("version", VERSIONS)
def test_a_day_order_expires_at_the_close(market, version):
    client = market.client("A", version)
    client.buy(1, "2.10")

    market.next_day()

    assert client.unread()[0].has("150=C|39=C|151=0")


def test_a_drop_copy_gets_each_report_once_in_its_own_version_naming_the_firm(market):
    client = market.client("A", sponsor="BIG")
    old, new = market.client("OLD", "FIX.4.2", drop_copy=("A", "BIG")), market.client("NEW", drop_copy=("BIG",))

    client.buy(5, "2.10", "11=A1|50=DESK"), market.client("B").sell(2, "2.10"), client.cancel("A1")
    client.cancel("A1"), client.ask("H", "11=A1")

    executions = [report[17] for report in client.inbox[:3]]
    assert [report[17] for report in old.inbox] == [report[17] for report in new.inbox] == executions
    assert old.inbox[1].has("150=1|109=A")
    assert new.inbox[1].has("150=F|448=A|452=1")
    assert 57 not in new.inbox[1]


def test_a_drop_copy_cannot_trade(market):
    market.client("A").buy(1, "2.10", "11=A1")
    copy = market.client("COPY", firm="A", drop_copy=("A",))

    answers = [*copy.buy(1, "2.10"), *copy.cancel("A1"), *copy.ask("q", "11=M|530=7"), *copy.quote("117=Q")]

    assert [answer[35] for answer in answers] == ["8", "9", "r", "AI"]
    assert all("drop copy" in answer[58] for answer in answers)


def test_an_order_from_elsewhere_reaches_every_session_of_its_firm_as_one_clean_field(market):
    sessions = [market.client("A", "FIX.4.2"), market.client("A2", firm="A"), market.client("B")]

    market.venue.submit(Enter("XYZ", Terms("F\x0144=1€", C50, BUY, 5, 21000, "A")))

    assert [len(session.inbox) for session in sessions] == [1, 1, 0]
    assert sessions[0].inbox[0].has("11=F 44=1?|55=XYZ|202=50|54=1|40=2|44=2.10")


def test_parties_come_back_and_are_not_taken_from_an_earlier_order(market):
    client = market.client("A")
    client.buy(1, "2.10", "453=1|448=EARLIER|447=D|452=3")

    (report,) = client.buy(1, "2.10", "453=2|448=ME|447=D|452=3|448=CLEARER|447=D|452=4")

    assert "453=2|448=ME|447=D|452=3|448=CLEARER|447=D|452=4" in str(report)
