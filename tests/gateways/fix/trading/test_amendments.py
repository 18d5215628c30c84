"""Cancel, replace, status and mass cancel."""

import pytest
from msgspec.structs import replace

from exchange.orders import Capacity, Kind, TimeInForce
from gateways.fix.dictionary import VERSIONS
from tests.gateways.fix.trading.rig import CALL
from tests.venues import C50

OTHER_CALL = "55=XYZ271217C00055000"


def test_a_cancel_is_reported_under_its_own_id(market):
    client = market.client("A")
    client.buy(5, "2.10", "11=A1")

    (report,) = client.cancel("A1", f"11=C1|54=1|{CALL}")

    assert report.has("150=4|39=4|11=C1|41=A1|151=0")


def test_an_order_can_be_named_by_its_order_id_alone(market):
    client = market.client("A", "FIXT.1.1")
    order_id = client.buy(5, "2.10", "11=A1")[0][37]

    assert client.ask("F", f"11=C1|37={order_id}")[0].has("150=4|11=C1|41=A1")


def test_a_cancel_that_loses_to_a_fill_is_answered_too_late(market):
    client = market.client("A")
    client.buy(5, "2.10", "11=A")
    market.client("B").sell(5, "2.10")

    assert client.unread()[0].has("150=F|11=A")
    assert client.cancel("A", "11=B")[0].has("35=9|11=B|41=A|39=2|434=1|102=0")


@pytest.mark.parametrize(("tags", "named"), [("54=2", "Side (54) is 2"), (OTHER_CALL, C50), ("55=XYZ|167=CS", C50)])
def test_a_cancel_with_another_side_or_series_is_refused(market, tags, named):
    client = market.client("A")
    client.buy(5, "2.10", "11=A1")

    (reject,) = client.cancel("A1", tags)

    assert reject.has("35=9|434=1|39=0")
    assert named in reject[58]
    assert client.cancel("A1", "55=XYZ")[0].has("150=4")


def test_a_price_only_replace_takes_effect_and_loses_its_rank(market):
    client = market.client("A")
    client.buy(500, "60", "11=A1"), client.buy(1, "62", "11=AHEAD")

    assert client.replace("A1", "11=A2|38=500|44=62")[0].has("150=5|39=0|11=A2|41=A1|44=62.00")
    market.client("B").sell(1, "62")
    assert [report[11] for report in client.unread()] == ["AHEAD"]


def test_only_4_2_has_replaced_as_a_status(market):
    client = market.client("A", "FIX.4.2")
    client.buy(5, "2.10", "11=A1")

    assert client.replace("A1", "11=A2|38=4")[0].has("150=5|39=5")
    market.client("B").sell(1, "2.10")
    assert client.replace("A2", "38=3")[0].has("150=5|39=1")


@pytest.mark.parametrize(
    ("tags", "named"),
    [
        ("54=2", "Side (54)"),
        (OTHER_CALL, "Symbol (55)"),
        ("38=7", "OrderQty (38)"),
        ("38=8", "OrderQty (38)"),
        ("38=9.5", "OrderQty (38)"),
        ("44=2.12", "Price (44)"),
    ],
)
def test_a_refused_replace_says_why_and_leaves_the_order_as_it_was(market, tags, named):
    client = market.client("A")
    client.buy(10, "2.10", "11=A1")
    market.client("B").sell(8, "2.10")

    (reject,) = client.replace("A1", "11=A2", tags)

    assert reject.has("35=9|11=A2|41=A1|434=2|39=1")
    assert named in reject[58]
    assert client.ask("H", "11=A1")[0].has("11=A1|38=10|44=2.10|14=8|151=2")


def test_an_id_that_has_been_replaced_is_stale(market):
    client = market.client("A")
    client.buy(5, "2.10", "11=A1"), client.replace("A1", "11=A2|38=4")

    assert client.cancel("A1")[0].has("35=9|41=A1|39=0|102=1")


@pytest.mark.parametrize(
    "tags",
    [
        "111=2|59=1|204=1|77=C|1=ACCOUNT|7928=N|50=DESK",
        "18=6|9417=B|528=P",
        "9416=A|59=6|126=20270105-15:00:00.123456789",
        "453=1|448=ME|447=D|452=3|59=6|432=20270105",
    ],
)
def test_a_replace_inherits_whatever_it_omits(market, tags):
    client = market.client("A")
    (accepted,) = client.buy(10, "2.10", "11=A1", tags)
    before = market.terms(accepted)

    (replaced,) = client.replace("A1", "11=A2|38=9|44=2.05")

    assert replace(market.terms(replaced), echo="") == replace(before, client_id="A2", qty=9, price=20500, echo="")
    changed = {tag for tag in accepted.keys() | replaced.keys() if accepted.get(tag) != replaced.get(tag)}
    assert changed == {11, 17, 38, 41, 44, 150, 151}


@pytest.mark.parametrize(
    ("was", "tags", "expected"),
    [
        ("18=6|9417=B", "18=G", {"kind": Kind.ALL_OR_NONE}),
        ("18=6|9417=B", "18=6", {"kind": Kind.PNP_BLIND}),
        ("59=6|432=20270105", "59=1", {"time_in_force": TimeInForce.GTC, "expire_day": None}),
        ("204=1", "528=A", {"capacity": Capacity.CUSTOMER}),
    ],
)
def test_a_changed_tag_drops_those_that_qualified_it(market, was, tags, expected):
    client = market.client("A")
    client.buy(10, "2.10", "11=A1", was)

    (report,) = client.replace("A1", tags)

    assert report.has("150=5")
    assert {name: getattr(market.terms(report), name) for name in expected} == expected


def test_routing_tags_come_from_the_request_or_else_from_the_order(market):
    client = market.client("A")

    assert client.buy(5, "2.10", "11=A1|50=DESK|115=HUB|142=NY")[0].has("57=DESK|128=HUB|143=NY")
    market.client("B").sell(1, "2.10", "50=OTHER")
    assert client.unread()[0].has("57=DESK|128=HUB")
    assert client.cancel("A1", "54=2")[0].has("35=9|57=DESK")
    (cancelled,) = client.cancel("A1", "50=NIGHT")
    assert (cancelled[57], cancelled.get(128)) == ("NIGHT", None)


@pytest.mark.parametrize(("version", "tags"), [("FIX.4.2", "20=3|150=1"), ("FIX.4.4", "150=I|790=Q")])
def test_status_gives_the_order_as_it_stands(market, version, tags):
    client = market.client("A", version)
    client.buy(5, "2.10", "11=A1")
    market.client("B").sell(2, "2.10")

    (report,) = client.ask("H", "11=A1|790=Q")

    assert report.has(f"{tags}|39=1|14=2|151=3|6=2.10")
    assert [earlier[17] for earlier in client.inbox].count(report[17]) == 1


@pytest.mark.parametrize("version", VERSIONS)
def test_status_of_an_unknown_order_is_a_reject(market, version):
    assert market.client("A", version).ask("H", "11=NO|55=XYZ|54=B")[0].has("37=NONE|11=NO|39=8|103=5")


@pytest.mark.parametrize(
    ("tags", "cancelled"),
    [
        (f"530=1|{CALL}", {"BID", "OFFER"}),
        (f"530=1|{CALL}|54=2", {"OFFER"}),
        ("530=2|311=XYZ", {"BID", "OFFER", "OTHER"}),
        ("530=2|55=ABC", {"ABC"}),
        ("530=7", {"BID", "OFFER", "OTHER", "ABC"}),
    ],
)
def test_a_mass_cancel_is_acknowledged_first_and_covers_only_the_sessions_orders(market, tags, cancelled):
    client, colleague = market.client("A"), market.client("A2", firm="A")
    client.buy(1, "2.00", "11=BID"), client.sell(1, "2.20", "11=OFFER"), colleague.buy(1, "2.00")
    client.buy(1, "2.00", "11=OTHER", on=OTHER_CALL), client.buy(100, "2.00", "11=ABC", on="55=ABC")

    acknowledgement, *reports = client.ask("q", "11=M1", tags)

    assert acknowledgement.has(f"35=r|11=M1|531={tags[4]}|533={len(cancelled)}")
    assert {report[11] for report in reports if report.has("150=4") and report[58]} == cancelled
    assert colleague.unread() == []


@pytest.mark.parametrize(("tags", "why"), [("530=2|55=NOPE", "not listed"), ("530=4", "use one of 1, 2, 7")])
def test_a_refused_mass_cancel_says_why_in_a_message_that_the_version_has(market, tags, why):
    (old,) = market.client("A", "FIX.4.2").ask("q", "11=M1", tags)
    (new,) = market.client("B").ask("q", "11=M1", tags)

    assert old.has("35=j|372=q|379=M1")
    assert new.has("35=r|531=0")
    assert why in old[58]
    assert old[58] == new[58]


def test_cancel_on_disconnect_ends_orders_and_quotes_of_those_who_asked(market):
    careful, careless = market.client("MM1", cancel_on_disconnect=True), market.client("B")
    careful.buy(1, "2.00", "11=A1|59=1"), careful.quote("117=Q1|132=1.90|134=5"), careless.buy(1, "2.00")

    market.desk.disconnected(careful), market.desk.disconnected(careless)

    assert {(report[11], report[150], report[58]) for report in careful.unread()} == {
        ("A1", "4", "Cancelled on disconnect"),
        ("Q1", "4", "Cancelled on disconnect"),
    }
    assert careless.unread() == []
