"""Rules 6.75 and 6.76(d): who stands ahead of a floor cross."""

from collections import Counter
from random import Random

import pytest

from exchange.commands import CrossKind, Role
from exchange.events import Filled, Printed
from exchange.orders import BUY, CUSTOMER, SELL, Kind
from exchange.reasons import Reason
from tests.exchange.floor.pit import CUSTOMERS, FACILITATION, NON_MEMBER, REGULAR, SOLICITATION, Pit, says
from tests.exchange.harness import FIRM, Harness


def test_6_75_a_the_best_response_has_priority_and_then_the_first_spoken(pit):
    crowd = says("FIRST", 10), says("SECOND", 10, role=NON_MEMBER), says("BEST", 10, "2.05")

    assert pit.cross(REGULAR, 25, *crowd) == ["crowd BEST 10@2.05", "crowd FIRST 10@2.10", "crowd SECOND 5@2.10"]


@pytest.mark.parametrize(
    ("kind", "role"), [(REGULAR, Role.MEMBER), (FACILITATION, NON_MEMBER), (SOLICITATION, Role.MEMBER)]
)
def test_6_75_a_the_agency_order_cannot_step_ahead_of_a_customer_on_its_own_side(pit, kind, role):
    pit.bid("CUST", 200)

    assert pit.cross(kind, 50, says("M", 50, role=role)) == []
    assert "M's response at 2.10 was passed over" in pit.ended.detail


def test_6_75_a_the_crowd_trades_once_the_customer_on_the_agency_side_is_satisfied(pit):
    pit.bid("CUST", 20)

    assert pit.cross(REGULAR, 50, says("M", 10)) == ["crowd M 10@2.10", "cross C 30@2.10"]


@pytest.mark.parametrize("where", ["book", "away"])
def test_a_response_that_would_trade_through_a_better_bid_is_passed_over(pit, where):
    pit.bid("F", 5, "2.05", capacity=FIRM) if where == "book" else pit.away("2.05", "2.20")

    fills = pit.cross(REGULAR, 50, says("THROUGH", 10, "2.00"), says("AT", 10, "2.05"))

    assert fills == ["crowd AT 10@2.05", "cross C 40@2.10"]
    assert pit.ended.detail.startswith("THROUGH's response")


@pytest.mark.parametrize(
    ("qty", "shares"), [(40, [10, 10, 10, 10]), (41, [10, 11, 10, 10]), (70, [10, 24, 12, 24]), (11, [10, 1])]
)
def test_6_75_c_simultaneous_responses_share_equally_as_far_as_their_sizes_allow(pit, qty, shares):
    together = says("X", 50), says("Y", 12, simultaneous=True), says("Z", 50, simultaneous=True)

    pit.cross(REGULAR, qty, says("EARLIER", 10), *together, says("LATER", 50))

    assert [fill.qty for fill in pit.ended.fills] == shares


def test_6_76_d_1_customers_and_those_ahead_of_them_come_first_in_time_order(pit):
    pit.offer("F", 10, capacity=FIRM), pit.offer("CUST", 10)

    assert pit.cross(REGULAR, 15, says("MM1", 50)) == ["book F 10@2.10", "book CUST 5@2.10"]
    assert pit.paragraphs == ["6.76(d)(1)"] * 2


def test_6_76_d_2_the_crowd_comes_second(pit):
    pit.offer("CUST", 10), pit.offer("F", 10, capacity=FIRM)

    assert pit.cross(REGULAR, 20, says("MM1", 50)) == ["book CUST 10@2.10", "crowd MM1 10@2.10"]
    assert pit.paragraphs[1] == "6.76(d)(2)"


@pytest.mark.parametrize("where", ["offer", "bid"])
def test_6_76_d_3_other_non_customers_at_the_price_do_not_stop_a_cross(pit, where):
    firm = getattr(pit, where)("F", 10, capacity=FIRM)

    assert (pit.cross(REGULAR, 20), firm.filled) == (["cross C 20@2.10"], 0)


@pytest.mark.parametrize("kind", [REGULAR, FACILITATION])
def test_6_76_d_4_under_the_g_exemption_they_are_priority_interest_too(pit, kind):
    pit.offer("CUST", 10), pit.offer("F", 10, capacity=FIRM)

    assert pit.cross(kind, 70, g_exemption=True)[:2] == ["book CUST 10@2.10", "book F 10@2.10"]
    assert pit.paragraphs[:2] == ["6.76(d)(1)", "6.76(d)(4)"]


@pytest.mark.parametrize(("price", "taken"), [("2.05", 30), ("2.10", 10)])
def test_reserve_size_has_priority_only_at_a_better_price(pit, price, taken):
    reserve = pit.offer("CUST", 30, price, display=10)

    pit.cross(REGULAR, 100)

    assert (reserve.filled, pit.contra.filled) == (taken, 100 - taken)


def test_a_used_display_refreshes_after_the_cross(market, pit):
    pit.offer("CUST", 30, display=10)

    pit.cross(REGULAR, 100)

    assert "10@2.10" in market.bbo()


@pytest.mark.parametrize(("size", "taken"), [(50, 50), (51, 0)])
def test_a_better_priced_all_or_none_order_has_priority_only_if_it_can_fill(pit, size, taken):
    whole = pit.offer("CUST", size, "2.05", kind=Kind.ALL_OR_NONE)

    pit.cross(REGULAR, 50)

    assert (whole.filled, pit.agency.filled) == (taken, 50)


@pytest.mark.parametrize("kind", [REGULAR, SOLICITATION])
def test_tracking_orders_have_no_standing(pit, kind):
    pit.offer("CUST", 100, "2.05", kind=Kind.TRACKING)

    assert pit.cross(kind, 50) == ["cross C 50@2.10"]


def test_a_floor_print_elects_stops(market):
    market.sell(5, "2.20")
    stop = market.buy(5, kind=Kind.STOP, stop="2.10")

    Pit(market, BUY).cross(REGULAR, 50)

    assert stop.fills == ["5@2.20"]


def test_a_quote_that_crosses_hit_counts_toward_the_risk_limit():
    market = Harness({"risk_limit": 5})
    quote = market.quote("MM1", "2.00", "2.05")

    for _ in range(5):
        Pit(market, BUY).cross(REGULAR, 1)

    assert (quote.ask.filled, quote.ask.reason) == (5, Reason.RISK_LIMIT)


def stock_the_book(dice, pit):
    for _ in range(dice.randint(0, 4)):
        terms = dice.choice([{}, {}, {"display": 1}, {"kind": Kind.ALL_OR_NONE}, {"kind": Kind.PNP_BLIND}])
        enter, price = dice.choice([pit.bid, pit.offer]), dice.choice(["2.00", "2.05", "2.10", "2.10", "2.15", "2.20"])
        enter("BOOK", dice.randint(1, 40), price, capacity=dice.choice([CUSTOMER, FIRM]), **terms)


@pytest.mark.parametrize("seed", range(6))
def test_crosses_conserve_contracts_and_never_pass_priority_interest(seed):
    dice, market = Random(seed), Harness()
    for _ in range(60):
        pit, kind, qty = Pit(market, dice.choice([BUY, SELL])), dice.choice(list(CrossKind)), dice.randint(40, 120)
        stock_the_book(dice, pit)
        crowd = [
            says(
                f"M{n}", dice.randint(1, 40), dice.choice(["2.05", "2.10", "2.15"]), dice.choice(list(Role)), n % 3 > 0
            )
            for n in range(dice.randint(0, 4))
        ]
        places = [(place, order.terms) for order in market.state.orders.values() for place in order.places]
        owed = [
            place
            for place, terms in places
            if terms.kind is not Kind.ALL_OR_NONE
            if (place.price - 21_000) * terms.side > 0
            or (place.price, place.queue, terms.capacity) == (21_000, 0, CUSTOMER)
        ]

        pit.cross(kind, qty, *crowd, g_exemption=dice.random() < 0.2, post=kind is CUSTOMERS)

        traded = Counter()
        for fill in market.of(Filled):
            traded[fill.terms.side] += fill.qty
            traded[fill.terms.firm] += fill.qty
            assert fill.price * fill.terms.side <= fill.terms.price * fill.terms.side
        assert traded[BUY] == traded[SELL] == sum(sale.qty for sale in market.of(Printed))
        assert all(traded[firm] <= size for firm, size, *_ in crowd)
        assert sum(fill.qty for fill in pit.ended.fills) <= pit.agency.filled <= qty
        if kind in (FACILITATION, SOLICITATION):
            assert pit.agency.filled in (0, qty)
        if kind is not CUSTOMERS:
            assert pit.agency.leaves == pit.contra.leaves == 0
        if any(fill.against == "cross" for fill in pit.ended.fills):
            assert not any(place.qty for place in owed)
