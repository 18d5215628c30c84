"""Complex orders: AB and AC."""

import pytest

from exchange.orders import BUY, SELL
from gateways.fix.dictionary import VERSIONS
from tests.gateways.fix.trading.rig import leg

VERTICAL = leg(50, 1), leg(55, -1)


def leg_markets(market):
    """The vertical is 1.30 bid and 1.70 offered."""
    maker = market.client("MAKER")
    for strike, bid, ask in ((50, "2.00", "2.20"), (55, "0.50", "0.70")):
        series = f"55=XYZ271217C000{strike}000"
        maker.buy(20, bid, on=series), maker.sell(20, ask, on=series)


@pytest.mark.parametrize("price", ["-0.35", "0"])
def test_a_net_price_may_be_negative_or_zero(market, price):
    assert market.client("A").spread(1, price, *VERTICAL)[0].has("150=0|442=3|55=XYZ|167=MLEG|555=2")


@pytest.mark.parametrize(("tags", "side"), [("54=1", BUY), ("54=B", BUY), ("", BUY), ("54=2", SELL)])
@pytest.mark.parametrize("version", VERSIONS)
def test_legs_are_as_written_unless_the_order_sells(market, version, tags, side):
    (report,) = market.client("A", version).spread(1, "1.50", *VERTICAL, tags=tags)

    assert market.terms(report).side is side


@pytest.mark.parametrize("version", VERSIONS)
def test_a_fill_is_a_package_report_and_then_one_for_each_leg_as_it_traded(market, version):
    leg_markets(market)
    legs = leg(50, 1, "564=C|654=NEAR"), leg(55, -2)

    _, package, *fills = market.client("A", version).spread(3, "0.60", *legs, tags="54=2")

    near, far = sorted(fills, key=lambda report: report[202])
    assert package.has("442=3|54=2|38=3|32=3|31=0.60|39=2")
    assert near.has("442=2|55=XYZ|202=50|54=2|38=3|32=3|31=2.00|77=C")
    assert far.has("442=2|55=XYZ|202=55|54=1|38=6|32=6|31=0.70|14=6|151=0")
    assert near.get(654) == (None if version == "FIX.4.2" else "NEAR")


def test_the_legs_name_the_class_when_the_symbol_does_not(market):
    legs = "600=XYZ   271217C00050000|623=1|624=1", leg(55, -1)

    (report,) = market.client("A").spread(1, "1.50", *legs, tags="55=[N/A]")

    assert report.has("150=0|55=[N/A]|600=XYZ   271217C00050000")


@pytest.mark.parametrize(
    ("second", "named"),
    [
        ("600=XYZ|623=1|624=2", "leg 2: XYZ is a stock"),
        ("600=XYZ|608=OCXXXX|611=20271217|623=1|624=2", "leg 2: an option needs LegStrikePrice (612)"),
        ("600=XYZ271217C00055000|623=1.5|624=2", "leg 2: LegRatioQty (623) is 1.5"),
        ("600=XYZ271217C00055000|623=1", "leg 2: LegSide (624) is required"),
        (leg(50, -1), "leg 2"),
        (leg(51, -1), "leg 2"),
    ],
)
def test_a_bad_leg_is_refused_by_its_number(market, second, named):
    (report,) = market.client("A").spread(1, "1.50", leg(50, 1), second)

    assert report.has("150=8")
    assert named in report[58]


@pytest.mark.parametrize(("tags", "named"), [("40=1", "OrdType (40) is 1; use one of 2"), ("18=G", "ExecInst (18)")])
def test_only_plain_limit_orders_are_complex(market, tags, named):
    assert named in market.client("A").spread(1, "1.50", *VERTICAL, tags=tags)[0][58]


def test_a_complex_order_is_replaced_asked_about_and_cancelled_like_any_other(market):
    client = market.client("A")
    client.spread(5, "1.50", *VERTICAL, tags="11=V1|59=1")

    assert client.ask("AC", "11=V2|41=V1|40=2|44=-0.10")[0].has("150=5|38=5|44=-0.10|59=1|555=2")
    assert client.ask("AC", "11=V3|41=V2|40=2|555=2", leg(45, 1), leg(55, -1))[0].has("35=9|434=2")
    assert client.replace("V2", "11=V4|38=4|55=XYZ|167=CS")[0].has("150=5|38=4|167=MLEG")
    assert client.ask("H", "11=V4")[0].has("150=I|442=3|151=4")
    assert client.cancel("V4", "55=XYZ|54=1")[0].has("150=4|442=3")


def test_a_single_order_cannot_be_given_legs(market):
    client = market.client("A")
    client.buy(1, "2.10", "11=A1")

    assert "NoLegs (555)" in client.ask("AC", "11=A2|41=A1|40=2|555=2", *VERTICAL)[0][58]
