"""NYSE Rule 17 and the examples of Release 34-55590: members see round lots at whole pennies."""

import pytest

from exchange.orders import BUY, SELL
from exchange.reasons import Reason
from tests.exchange.harness import CBOE, ISE


@pytest.mark.parametrize(
    ("fills", "cover", "member_gets", "result"),
    [
        (["30@20.00", "70@20.00"], None, "100@20.00", "0.00"),
        (["30@19.99", "70@20.00"], None, "100@19.99", "-0.70"),
        (["30@20.00"], "70@20.05", "100@20.00", "-3.50"),
        (["30@20.00"], "70@19.99", "100@20.00", "0.70"),
    ],
    ids=["example 1", "example 2", "example 3", "example 4"],
)
def test_the_releases_odd_lot_examples(market, fills, cover, member_gets, result):
    market.away_quotes(ask="100@20.00", on="XYZ")
    market.away_quotes(ask="100@20.05", at=ISE, on="XYZ")
    market.script(*fills)
    if cover:
        market.script(cover, at=ISE)

    order = market.buy(100, "20.00", on="XYZ")

    assert (order.fills, order.reason, market.broker()) == ([member_gets], Reason.FACILITATED, ({}, result))
    assert market.routes("market", "account", "qty") == [(CBOE, "B", 100), *([(ISE, "BROKER", 70)] if cover else [])]


def test_the_releases_sub_penny_example(market):
    market.sell(100, "19.98", on="XYZ")
    market.away_quotes(ask="100@19.97", on="XYZ")
    market.script("100@19.975")

    order = market.buy(100, "20.00", on="XYZ")

    assert (order.fills, market.broker()) == (["100@19.97"], ({}, "-0.50"))


@pytest.mark.parametrize(
    ("side", "fills", "member_gets", "broker"),
    [
        (SELL, ["300@20.0001"], ["300@20.01"], ({}, "-2.97")),
        (BUY, ["1@19.9999", "99@19.99", "200@20.00"], ["200@20.00", "100@19.99"], ({}, "-0.0099")),
        (SELL, ["30@20.00", "70@20.02"], ["100@20.02"], ({}, "-0.60")),
        (BUY, ["130@20.00", "170@19.99"], ["100@20.00", "100@19.99", "100@19.99"], ({}, "-0.30")),
        (BUY, ["60@20.00", "60@20.00"], ["200@20.00"], ({"XYZ": -80}, "0.00")),
        (SELL, ["201@20.00"], ["200@20.00", "100@20.00"], ({"XYZ": 99}, "0.00")),
    ],
)
def test_whole_lots_pass_through_and_remainders_are_pooled_in_the_members_favour(
    market, side, fills, member_gets, broker
):
    market.away_quotes(**{"ask" if side is BUY else "bid": "300@20.00"}, on="XYZ")
    market.script(*fills)

    order = market.enter(side, 300, "20.00", on="XYZ")

    assert (order.fills, market.broker()) == (member_gets, broker)
    assert (order.leaves, order.away) == (300 - order.filled, 0)


def test_the_pool_is_rounded_to_the_classs_own_lot(make_market):
    market = make_market({"round_lot": 10})
    market.away_quotes(ask="100@20.00", on="XYZ")
    market.script(13)

    order = market.buy(100, "20.00", on="XYZ")

    assert (order.filled, market.bbo("XYZ"), market.broker()[0]) == (20, ("80@20.00", None), {"XYZ": -7})
