"""How a simulated market answers: by script, cut to what the order allows, or by seeded chance."""

import pytest

from exchange.commands import CommandError
from exchange.orders import Kind
from router.commands import AddMarket, AwayMarket, ClearReplies
from router.events import ReplyCut, RouteChanged
from tests.exchange.harness import CBOE, MAKERS, money
from tests.exchange.routing.rig import PRINCIPAL, RoutingHarness, away_markets
from tests.venues import C45, C50, make_settings


def test_scripts_are_used_in_order_and_then_the_market_fills_at_its_quote(market):
    market.away_quotes(ask="2.10")
    market.script("1@2.00")
    market.script("1@2.05")

    assert [market.buy(1, "2.10").fills for _ in range(3)] == [["1@2.00"], ["1@2.05"], ["1@2.10"]]


def test_a_script_for_one_instrument_lets_orders_in_others_pass(market):
    market.away_quotes(ask="2.10")
    market.away_quotes(ask="7.00", on=C45)
    market.script("1@2.00", on=C50)

    assert (market.buy(1, on=C45).fills, market.buy(1).fills) == (["1@7.00"], ["1@2.00"])


def test_waiting_scripts_can_be_dropped(market):
    market.away_quotes(ask="2.10")
    market.script(silent=True)

    market.submit(ClearReplies(CBOE))

    assert market.buy(1).fills == ["1@2.10"]


@pytest.mark.parametrize(
    ("fills", "kept", "cause"),
    [
        (["9@2.10"], ["5@2.10"], "9 at 2.10 was cut to 5, as only 5 was routed"),
        (["5@2.10", "1@2.05"], ["5@2.10"], "1 at 2.05 was cut to 0, as only 5 was routed"),
        (["2@2.15", "3@2.10"], ["3@2.10"], "2 at 2.15 was dropped, as it is through the order's limit of 2.10"),
        (["5@2.075"], ["5@2.07"], "5 at 2.075 was repriced to 2.07, as options trade in whole pennies"),
    ],
)
def test_a_script_is_cut_to_what_the_order_allows_with_the_cause(market, fills, kept, cause):
    market.away_quotes(ask="5@2.10")
    market.script(*fills)

    order = market.buy(8, "2.10")

    assert (order.fills, market.of(ReplyCut)) == (kept, [ReplyCut(CBOE, order.id, cause)])
    assert (market.bbo()[0], market.broker()) == (f"{8 - order.filled}@2.10", ({}, "0.00"))


def test_a_satisfaction_order_fills_at_its_own_price_whatever_the_script_says(market):
    order = market.buy(5, "2.10")
    market.script("5@2.00")

    market.away_trade(5, "2.00")

    assert (order.fills, len(market.of(ReplyCut))) == (["5@2.10"], 1)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda market: market.away_quotes("2.00", at="XXXX"), r"XXXX is not an away market \(XCBO, XISX, XPHO\)"),
        (lambda market: market.away_quotes("2.15", "2.10"), "locked or crossed"),
        (lambda market: market.away_quotes("2.10", "2.10"), "locked or crossed"),
        (lambda market: market.away_quotes("2.005"), "whole pennies"),
        (lambda market: market.away_trade(1, "2.005"), "whole pennies"),
        (lambda market: market.script(1, silent=True), "a silent market gives no fills"),
        (lambda market: market.script("1@0.009"), "at least 0.01"),
        (lambda market: market.script(at="XXXX"), "not an away market"),
    ],
)
def test_a_bad_request_names_its_cause_and_changes_nothing(market, request_, cause):
    market.away_quotes("2.00", "2.20")

    with pytest.raises(CommandError, match=cause):
        request_(market)

    assert market.buy(1).fills == ["1@2.20"]


def test_waiting_scripts_have_a_limit():
    market = RoutingHarness()
    for _ in range(1000):
        market.script()

    with pytest.raises(CommandError, match="limit of 1000"):
        market.script()


def test_a_certifications_market_trades_only_its_own_class(market):
    market.submit(AddMarket(AwayMarket("CERT", private_to="OTHER")))

    with pytest.raises(CommandError, match="trades only OTHER"):
        market.away_quotes("2.00", at="CERT")


@pytest.mark.parametrize("class_dropped_too", [False, True])
def test_a_market_taken_out_of_the_configuration_answers_what_it_has_and_gets_no_more(class_dropped_too):
    market = RoutingHarness(latency_ms=1000)
    market.away_quotes(ask="2.10")
    sent = market.buy(5, "2.10")
    xyz = {"symbol": "ABC"} if class_dropped_too else MAKERS

    market.restart(make_settings(xyz, away=away_markets()[1:]))

    market.buy(3, "2.10")
    principal = market.buy(1, "2.10", **PRINCIPAL)
    market.advance(1)
    assert (sent.fills, market.bbo(), principal.fills, principal.leaves) == (["5@2.10"], ("3@2.10", None), [], 0)


def answers(seed=7, restarts=False, **chances):
    """How a market with these chances answers twelve buys of 500 shares: each status, and the fills as it gave them."""
    market = RoutingHarness(venue={"seed": seed}, restarts=restarts, **chances)
    for _ in range(12):
        market.away_quotes("900@19.98", "900@20.00", on="XYZ")
        market.buy(500, "20.00", on="XYZ", kind=Kind.NOW)
        market.advance(3)
    ended = [event for event in market.log if isinstance(event, RouteChanged) and event.status != "sent"]
    return [(event.status, event.fills) for event in ended if event.route.order_id]


@pytest.mark.parametrize(
    ("chance", "holds"),
    [
        ("fade_chance", lambda status, fills: status == "declined"),
        ("silent_chance", lambda status, fills: status == "timed-out"),
        ("partial_chance", lambda status, fills: status == "partly-filled" and fills[0][0] in (100, 200, 300, 400)),
        ("odd_lot_chance", lambda status, fills: 0 < fills[0][0] < 100),
        ("sub_penny_chance", lambda status, fills: fills == ((500, money("19.995")),)),
    ],
)
def test_a_chance_of_one_always_happens_and_of_zero_never(chance, holds):
    assert [holds(*answer) for answer in answers(**{chance: 1})] == [True] * 12
    assert [holds(*answer) for answer in answers(**{chance: 0})] == [False] * 12


def test_chances_depend_on_the_seed_alone_even_across_restarts():
    chances = {"fade_chance": 0.3, "partial_chance": 0.5, "odd_lot_chance": 0.3}

    assert answers(1, **chances) == answers(1, restarts=True, **chances) != answers(2, **chances)


def test_options_never_fill_in_odd_lots_or_sub_pennies():
    market = RoutingHarness(odd_lot_chance=1, sub_penny_chance=1)
    market.away_quotes("2.00", "2.05")

    assert market.buy(7).fills == ["7@2.05"]
