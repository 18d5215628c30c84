"""New orders: what each tag means, and what is refused."""

from datetime import date

import pytest

from exchange.orders import SELL, Capacity, Kind, SelfTrade, TimeInForce
from exchange.times import SECOND
from gateways.fix.dictionary import VERSIONS
from tests.gateways.fix.trading.rig import CALL
from tests.venues import C50


@pytest.mark.parametrize(
    "series",
    [
        CALL,
        "55=XYZ|200=20271217|201=1|202=50.000",
        "55=XYZ|541=20271217|461=OCXXXX|202=050",
        "55=XYZ|167=OPT|200=202712|541=20271217|201=1|461=OCASPS|202=50",
        "55=XYZ271217C00050000",
        "55=XYZ   271217C00050000",
        "55=XYZ271217C00050000|167=OPT|200=202712|201=1|202=50",
    ],
)
@pytest.mark.parametrize("version", VERSIONS)
def test_every_spelling_of_a_series_is_read_and_55_comes_back_as_spelled(market, version, series):
    client = market.client("A", version)

    (report,) = client.buy(1, "2.10", on=series)

    assert market.terms(report).instrument == C50
    assert report.has(f"150=0|{series.split('|')[0]}|167=OPT|200=202712|201=1|202=50")
    assert report.has("205=17" if version == "FIX.4.2" else "541=20271217|461=OCXXXX")


@pytest.mark.parametrize(
    ("series", "named"),
    [
        (f"55={C50}|201=0", "PutOrCall (201) is 0 but Symbol (55)"),
        (f"55={C50}|202=55", "StrikePrice (202) is 55 but Symbol (55)"),
        (f"55={C50}|200=202711", "MaturityMonthYear (200) is 202711 but Symbol (55)"),
        (f"55={C50}|167=CS", "SecurityType (167) is CS"),
        (f"{CALL}|461=OPXXXX", "PutOrCall (201) is 1 but CFICode (461)"),
        (f"{CALL}|541=20271218", "MaturityDate (541) is 20271218 but"),
        ("55=XYZ|200=202712|201=1|202=50", "MaturityDay (205)"),
        ("55=XYZ|200=202702|205=30|201=1|202=50", "MaturityMonthYear (200) is 20270230"),
        ("55=XYZ|541=21271217|201=1|202=50", "from 2000 to 2099"),
        ("55=XYZ|541=20271217|202=50", "PutOrCall (201)"),
        ("55=XYZ|541=20271217|201=1", "StrikePrice (202)"),
        ("55=XYZ|541=20271217|201=1|202=50.0001", "StrikePrice (202) is 50.0001"),
        ("55=XYZ|167=OPT", "MaturityDate (541)"),
        ("55=XYZ|167=FUT", "SecurityType (167) is FUT; use one of OPT, CS"),
        ("55=*", "Symbol (55) is *"),
        ("55=NOPE", "Symbol (55)"),
    ],
)
def test_a_series_that_is_incomplete_or_at_odds_with_itself_is_refused_by_tag(market, series, named):
    (report,) = market.client("A").buy(100, "2.10", on=series)

    assert report.has("150=8|39=8")
    assert named in report[58]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_reject_has_every_field_that_clients_require(market, version):
    (report,) = market.client("A", version).sell(1, "2.10", "11=R1", on="55=XYZ271217C00051000")

    assert report.has("35=8|150=8|39=8|11=R1|54=2|55=XYZ271217C00051000|14=0|151=0|6=0|103=1")
    assert report[17].startswith(report[37])
    assert "not listed" in report[58]


@pytest.mark.parametrize(("text", "price"), [(".25", 2500), ("1.50000", 15000), ("001.5", 15000), ("2.", 20000)])
def test_a_decimal_is_read_exactly_however_it_is_spelled(market, text, price):
    (report,) = market.client("A").buy("10.0", text)

    assert report.has("150=0|38=10")
    assert market.terms(report).price == price


def test_a_price_without_a_leading_zero_is_judged_by_its_value(market):
    (report,) = market.client("A").buy(100, ".23", on="55=XYZ")

    assert report.has("150=0|44=0.23")


@pytest.mark.parametrize(
    ("qty", "price", "tags", "code", "named"),
    [
        ("1.02", "2.10", "", "13", "OrderQty (38) is 1.02; use a whole number"),
        ("0", "2.10", "", "13", "OrderQty (38)"),
        ("-5", "2.10", "", "13", "OrderQty (38)"),
        ("1000000", "2.10", "", "3", "OrderQty (38)"),
        ("9" * 30, "2.10", "", "3", "OrderQty (38)"),
        ("1", "2.12", "", "99", "Price (44)"),
        ("1", "-2.10", "", "99", "Price (44)"),
        ("1", "2.100001", "", "99", "Price (44)"),
        ("1", "9" * 30, "", "99", "Price (44)"),
        ("1", None, "40=2", "99", "Price (44) is required"),
        ("1", None, "40=2|18=G", "99", "Price (44) is required"),
        ("1", None, "40=3", "99", "StopPx (99) is required"),
        ("1", "2.10", "40=P", "11", "OrdType (40) is P; use one of 1, 2, 3, 4, 7"),
        ("1", "2.10", "59=2", "11", "TimeInForce (59) is 2; use one of 0, 1, 3, 4, 6"),
        ("1", "2.10", "54=8", "11", "Side (54) is 8; use one of 1, 2, 5, 6"),
        ("1", "2.10", "59=6|432=99991231", "11", "ExpireDate (432)"),
        ("1", "2.10", "59=6|126=99991231-00:00:00", "11", "ExpireTime (126)"),
        ("5", "2.10", "111=1.5", "13", "MaxFloor (111)"),
        ("1", "2.10", "18=d G", "11", "ExecInst (18) = G with ExecInst (18) = d"),
        ("1", "2.10", "9417=B", "11", "18=6 with 9417=B"),
        ("1", "2.10", "18=1|9416=A", "11", "(9416) = A"),
        ("1", None, "18=6", "11", "OrdType (40) = 2"),
        ("1", "2.10", "40=7|18=G", "11", "OrdType (40) = 2"),
        ("1", "2.10", "9418=Y", "11", "Rule 6.76(d)"),
        ("1", "2.10", "1=" + "x" * 129, "11", "Account (1) has 129 bytes; the limit is 128"),
    ],
)
def test_a_refused_order_names_the_tag_and_still_has_an_id(market, qty, price, tags, code, named):
    (report,) = market.client("A").buy(qty, price, tags)

    assert report.has(f"150=8|103={code}")
    assert named in report[58]
    assert "oxsim" not in report[58]
    assert market.terms(report).client_id == report[11]


@pytest.mark.parametrize(
    ("price", "tags", "expected"),
    [
        (None, "40=1|44=2.12|99=3", {"kind": Kind.MARKET, "price": None, "stop": None}),
        ("2.10", "40=3|99=2.20", {"kind": Kind.STOP, "price": None, "stop": 22000}),
        ("2.10", "40=4|99=2.20", {"kind": Kind.STOP_LIMIT, "price": 21000, "stop": 22000}),
        ("2.10", "40=7", {"kind": Kind.INSIDE_LIMIT}),
        ("2.10", "18=1", {"kind": Kind.NOW}),
        ("2.10", "18=5 6", {"kind": Kind.PNP}),
        ("2.10", "18=5", {"kind": Kind.LIMIT}),
        ("2.10", "18=6|9417=B", {"kind": Kind.PNP_BLIND}),
        ("2.10", "18=6|9417=L", {"kind": Kind.PNP_LIGHT}),
        ("2.10", "18=d", {"kind": Kind.TRACKING}),
        ("2.10", "18=G 6", {"kind": Kind.ALL_OR_NONE, "price": 21000}),
        (None, "18=G", {"kind": Kind.ALL_OR_NONE, "price": None}),
        ("2.10", "9416=A", {"kind": Kind.LIQUIDITY_ADDING}),
        ("2.10", "18=6|9416=A", {"kind": Kind.LIQUIDITY_ADDING}),
        ("2.10", "204=3|100=XCBO", {"kind": Kind.PRINCIPAL, "destination": "XCBO"}),
        ("2.10", "204=3|100=ARCO", {"kind": Kind.LIMIT, "destination": ""}),
        ("2.10", "204=3|100=OX", {"kind": Kind.LIMIT, "destination": ""}),
        ("2.10", "", {"capacity": Capacity.CUSTOMER, "time_in_force": TimeInForce.DAY, "opens": None}),
        ("2.10", "204=8|528=P", {"capacity": Capacity.PROFESSIONAL}),
        ("2.10", "528=P", {"capacity": Capacity.FIRM}),
        ("2.10", "528=I", {"capacity": Capacity.CUSTOMER}),
        ("2.10", "54=5|77=C|7928=O", {"side": SELL, "opens": False, "self_trade": SelfTrade.CANCEL_OLDEST}),
        ("2.10", "111=2|59=1", {"display": 2, "time_in_force": TimeInForce.GTC}),
        ("2.10", "59=6|432=20270105", {"expire_day": date(2027, 1, 5)}),
        ("2.10", "59=6|126=20270105-00:00:00.000000007", {"expire_time": 1799107200 * SECOND + 7}),
    ],
)
def test_tags_become_terms_even_after_a_plain_order_like_it(market, price, tags, expected):
    client = market.client("A")
    client.buy(5, "2.05")

    terms = market.terms(client.buy(5, price, tags)[0])

    assert {name: getattr(terms, name) for name in expected} == expected


@pytest.mark.parametrize("fraction", ["", ".123", ".123456", ".123456789"])
def test_transact_time_may_have_any_precision(market, fraction):
    assert market.client("A").buy(1, "2.10", f"60=20260105-14:30:00{fraction}")[0].has("150=0")


def test_a_strict_session_must_say_what_a_real_venue_asks(market):
    client = market.client("A", strict=True)

    assert "SecurityType (167), CustomerOrFirm (204)" in client.buy(1, "2.10", "77=O", on=f"55={C50}")[0][58]
    assert client.buy(1, "2.10", "77=O|204=0")[0].has("150=0")
    assert client.buy(100, "2.10", on="55=XYZ")[0].has("150=0")


def test_a_change_of_settings_applies_to_the_next_order(market):
    client = market.client("A")
    client.buy(1, "2.10")

    client.settings = client.settings.model_copy(update={"sponsor": "BIG"})

    assert market.terms(client.buy(1, "2.10")[0]).sponsor == "BIG"


def test_only_authorized_traders_may_order_or_replace(market):
    client = market.client("A", traders=("T1",))

    assert client.buy(1, "2.10", "11=OK|50=T1")[0].has("150=0|57=T1")
    assert "SenderSubID (50) is T2" in client.buy(1, "2.10", "50=T2")[0][58]
    assert "SenderSubID (50) is missing" in client.buy(1, "2.10")[0][58]
    assert client.replace("OK", "38=2|50=T2")[0].has("35=9|434=2|57=T2")


def test_a_throttled_session_is_refused_and_nothing_is_done(market):
    client = market.client("A")
    client.buy(1, "2.10", "11=A1")
    client.throttled = True

    answers = [*client.buy(1, "2.10"), *client.cancel("A1"), *client.ask("H", "11=A1")]

    assert [(answer[35], answer.get(39)) for answer in answers] == [("8", "8"), ("9", "0"), ("j", None)]
    assert all("message rate" in answer[58] for answer in answers)


def test_a_cross_is_refused_on_each_side(market):
    sides = "552=2|54=1|11=X1|38=5|54=2|11=X2|38=5"

    reports = market.client("A").ask("s", f"548=X|549=1|550=0|{sides}|{CALL}|40=2|44=2.10")

    assert [(report[11], report[54], report[150]) for report in reports] == [("X1", "1", "8"), ("X2", "2", "8")]
    assert "Rule 6.47" in reports[0][58]


def test_an_unsupported_type_gets_a_business_reject(market):
    assert market.client("A").ask("B", "50=DESK")[0].has("35=j|45=1|372=B|380=3|57=DESK")
