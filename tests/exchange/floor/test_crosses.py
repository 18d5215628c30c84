"""Rule 6.47 as amended, paragraph by paragraph."""

import pytest

from exchange.commands import CommandError, Cross
from exchange.events import Printed, TradeKind
from exchange.orders import BUY, Kind, Status
from exchange.reasons import Reason
from tests.exchange.floor.pit import CUSTOMERS, FACILITATION, MEMBER, NON_MEMBER, REGULAR, SOLICITATION, says
from tests.exchange.harness import FIRM

KINDS = REGULAR, CUSTOMERS, FACILITATION, SOLICITATION


def test_6_47_a_3_orders_that_nobody_takes_cross_whole(market, pit):
    assert pit.cross(REGULAR, 100) == ["cross C 100@2.10"]
    assert (pit.paragraphs, pit.contra.status) == (["6.47(a)(3)"], Status.FILLED)
    assert [(sale.qty, sale.kind) for sale in market.of(Printed)] == [(100, TradeKind.FLOOR)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("away", [("2.00", "2.05"), ("2.15", "2.20")])
def test_6_47_a_3_A_b_5_A_c_3_A_e_3_a_cross_outside_the_nbbo_is_cancelled(pit, kind, away):
    pit.away(*away)

    assert pit.cross(kind, 100, post=True) == []
    assert pit.agency.reason is pit.contra.reason is Reason.CROSS_OUTSIDE_NBBO


@pytest.mark.parametrize("kind", KINDS)
def test_6_47_a_cross_may_equal_the_away_best(pit, kind):
    pit.away("2.05", "2.10")

    assert pit.cross(kind, 100)[-1].startswith("cross")


@pytest.mark.parametrize("kind", [REGULAR, CUSTOMERS])
def test_6_47_a_3_B_e_3_B_better_prices_customers_and_those_ahead_of_them_trade_first(pit, kind):
    pit.offer("AHEAD", 10, capacity=FIRM), pit.offer("CUST", 20), pit.offer("BEHIND", 30, capacity=FIRM)
    pit.offer("BETTER", 5, "2.05", capacity=FIRM), pit.offer("WORSE", 5, "2.15")

    assert pit.cross(kind, 100) == ["book BETTER 5@2.05", "book AHEAD 10@2.10", "book CUST 20@2.10", "cross C 65@2.10"]
    assert (pit.contra.filled, pit.contra.reason) == (65, Reason.CROSS_REST)


@pytest.mark.parametrize("kind", [REGULAR, CUSTOMERS])
def test_6_47_a_3_B_e_3_B_the_other_order_satisfies_the_book_on_the_agency_side(pit, kind):
    pit.bid("BETTER", 5, "2.15", capacity=FIRM), pit.bid("CUST", 20)

    assert pit.cross(kind, 100) == ["cross C 75@2.10"]
    assert pit.told(pit.ended.contra_fills) == ["book BETTER 5@2.15", "book CUST 20@2.10"]


def test_6_47_a_3_the_crowd_at_or_better_than_the_price_trades_before_the_balance_crosses(pit):
    crowd = says("AT", 10, role=MEMBER), says("WORSE", 10, "2.15"), says("BETTER", 10, "2.05")

    assert pit.cross(REGULAR, 50, *crowd) == ["crowd BETTER 10@2.05", "crowd AT 10@2.10", "cross C 30@2.10"]


@pytest.mark.parametrize("kind", [REGULAR, CUSTOMERS])
def test_6_47_a_3_what_is_left_is_posted_if_asked(market, pit, kind):
    pit.cross(kind, 100, says("MM1", 30), post=True)
    market.restart()

    assert pit.bid("LATER", 50).filled == 30
    assert pit.contra.status is Status.FILLED


def test_6_47_b_a_facilitation_needs_50_contracts(pit):
    assert (pit.cross(FACILITATION, 49), pit.ended.reason) == ([], Reason.CROSS_TOO_SMALL)
    assert pit.cross(FACILITATION, 50) == ["cross C 20@2.10", "cross C 30@2.10"]


def test_6_47_b_4_better_prices_that_can_fill_the_whole_order_do(pit):
    pit.offer("BOOK", 30, "2.05", capacity=FIRM), pit.offer("CUST", 30)

    assert pit.cross(FACILITATION, 50, says("MM1", 30, "2.00")) == ["crowd MM1 30@2.00", "book BOOK 20@2.05"]
    assert (pit.ended.reason, pit.contra.status) == (Reason.CROSS_IMPROVED, Status.CANCELLED)


def test_6_47_b_5_i_a_crowd_response_that_improves_the_price_goes_first(pit):
    assert pit.cross(FACILITATION, 60, says("M", 10, "2.05", MEMBER))[:2] == ["crowd M 10@2.05", "cross C 20@2.10"]


def test_6_47_b_5_ii_a_non_member_at_the_price_goes_first(pit):
    assert pit.cross(FACILITATION, 60, says("N", 10, role=NON_MEMBER))[:2] == ["crowd N 10@2.10", "cross C 20@2.10"]


def test_6_47_b_5_iii_a_booked_customer_at_the_price_goes_first(pit):
    pit.offer("CUST", 10)

    assert pit.cross(FACILITATION, 60)[:2] == ["book CUST 10@2.10", "cross C 20@2.10"]


def test_6_47_b_5_iv_a_better_priced_non_customer_goes_first(pit):
    pit.offer("F", 10, "2.05", capacity=FIRM)

    assert pit.cross(FACILITATION, 60)[:2] == ["book F 10@2.05", "cross C 20@2.10"]


def test_6_47_b_5_v_a_non_customer_at_the_price_goes_first_only_if_it_is_ahead_of_a_customer(pit):
    ahead, _, behind = pit.offer("F", 5, capacity=FIRM), pit.offer("CUST", 5), pit.offer("G", 5, capacity=FIRM)

    assert "cross C 20@2.10" in pit.cross(FACILITATION, 60)
    assert (ahead.filled, behind.filled) == (5, 0)


def test_6_47_b_5_the_firm_takes_40_percent_rounded_down_then_market_makers_then_the_firm(pit):
    crowd = says("MEMBER", 10, role=MEMBER), says("MM1", 10), says("MM2", 15)

    fills = pit.cross(FACILITATION, 59, *crowd)

    assert fills == ["cross C 23@2.10", "crowd MM1 10@2.10", "crowd MM2 15@2.10", "cross C 11@2.10"]
    assert pit.paragraphs == ["6.47(b)(5)", "6.76(d)(2)", "6.76(d)(2)", "6.47(b)(5)"]


def test_6_47_b_5_B_priority_interest_on_the_agency_side_stops_a_facilitation(pit):
    customer = pit.bid("CUST", 5)

    assert (pit.cross(FACILITATION, 60), pit.ended.reason, customer.filled) == ([], Reason.CROSS_BLOCKED, 0)


@pytest.mark.parametrize("kind", [FACILITATION, SOLICITATION])
def test_6_47_b_7_customers_go_first_at_each_price_in_the_book_or_the_crowd(pit, kind):
    pit.offer("F", 30, "2.05", capacity=FIRM), pit.offer("CUST", 10, "2.05")

    fills = pit.cross(kind, 50, says("MM1", 50, "2.05"), says("N", 20, "2.05", NON_MEMBER))

    assert fills == ["book CUST 10@2.05", "crowd N 20@2.05", "book F 20@2.05"]


def test_6_47_c_3_a_solicited_order_crosses_whole_past_too_little_interest_at_the_price(pit):
    pit.offer("F", 500, capacity=FIRM)

    assert (pit.cross(SOLICITATION, 100, says("MM1", 99)), pit.paragraphs) == (["cross C 100@2.10"], ["6.47(c)(3)"])


@pytest.mark.parametrize("where", ["offer", "bid", "crowd"])
def test_6_47_c_3_B_a_better_price_that_cannot_fill_it_all_cancels_both_orders(pit, where):
    crowd = [says("MM1", 5, "2.05")] if where == "crowd" else []
    if not crowd:
        getattr(pit, where)("F", 5, "2.05" if where == "offer" else "2.15", capacity=FIRM)

    assert pit.cross(SOLICITATION, 100, *crowd) == []
    assert pit.agency.reason is pit.contra.reason is Reason.CROSS_BLOCKED


@pytest.mark.parametrize("where", ["offer", "bid"])
def test_6_47_c_3_C_a_booked_customer_at_the_price_cancels_both_orders(pit, where):
    getattr(pit, where)("CUST", 5)

    assert (pit.cross(SOLICITATION, 100), pit.ended.detail) == ([], "5 at 2.10 in the book")


def test_6_47_c_3_C_the_customer_need_not_be_displayed(pit):
    pit.away("2.10", "2.20")
    pit.offer("CUST", 5, kind=Kind.PNP_BLIND)

    assert (pit.cross(SOLICITATION, 100), pit.ended.reason) == ([], Reason.CROSS_BLOCKED)


def test_6_47_c_3_the_book_and_the_crowd_together_fill_it_and_the_solicited_order_is_cancelled(pit):
    pit.offer("F", 30, capacity=FIRM), pit.offer("CUST", 30)

    fills = pit.cross(SOLICITATION, 100, says("MM1", 40))

    assert (fills, pit.contra.status) == (
        ["book CUST 30@2.10", "book F 30@2.10", "crowd MM1 40@2.10"],
        Status.CANCELLED,
    )


def test_6_47_c_4_enough_size_at_improved_prices_fills_it_there(pit):
    pit.offer("F", 60, "2.05", capacity=FIRM), pit.offer("CUST", 100)

    assert pit.cross(SOLICITATION, 100, says("MM1", 50, "2.00")) == ["crowd MM1 50@2.00", "book F 50@2.05"]


def test_6_47_c_a_solicitation_may_not_rely_on_the_g_exemption(pit):
    assert (pit.cross(SOLICITATION, 100, g_exemption=True), pit.ended.reason) == ([], Reason.CROSS_G_SOLICITED)


@pytest.mark.parametrize("kind", KINDS)
def test_6_47_d_any_kind_crosses_at_the_midpoint_of_the_ox_bbo(pit, kind):
    pit.bid("B", 5, "2.00"), pit.offer("S", 5, "2.30")

    assert all(fill.endswith("@2.15") for fill in pit.cross(kind, 100, price=None))
    assert pit.agency.status is Status.FILLED


@pytest.mark.parametrize("offer", ["2.15", None])
def test_6_47_d_a_midpoint_off_the_tick_or_of_one_side_is_cancelled(pit, offer):
    pit.bid("B", 5, "2.00")
    if offer:
        pit.offer("S", 5, offer)

    assert (pit.cross(REGULAR, 100, price=None), pit.ended.reason) == ([], Reason.CROSS_NO_MIDPOINT)


def test_6_47_d_a_midpoint_outside_the_away_best_is_cancelled(pit):
    pit.bid("B", 5, "2.00"), pit.offer("S", 5, "2.20")
    pit.away("2.00", "2.05")

    assert (pit.cross(REGULAR, 100, price=None), pit.ended.reason) == ([], Reason.CROSS_OUTSIDE_NBBO)


@pytest.mark.parametrize("whose", ["capacity", "contra_capacity"])
def test_6_47_e_both_sides_must_be_customers(pit, whose):
    assert (pit.cross(CUSTOMERS, 10, **{whose: FIRM}), pit.ended.reason) == ([], Reason.CROSS_NOT_CUSTOMERS)


def test_6_47_e_3_two_customers_cross_past_non_customers_at_the_price(pit):
    pit.offer("F", 10, capacity=FIRM)

    assert (pit.cross(CUSTOMERS, 10), pit.paragraphs) == (["cross C 10@2.10"], ["6.47(e)(3)"])


@pytest.mark.parametrize("action", ["halt", "end_day"])
def test_nothing_crosses_while_the_class_is_not_open(market, pit, action):
    getattr(market, action)()

    assert (pit.cross(REGULAR, 10, post=True), pit.agency.reason) == ([], Reason.NOT_OPEN)


@pytest.mark.parametrize(
    ("qty", "price", "response", "said"),
    [
        (10, "2.12", says("MM1", 5), "the cross: The price is off the tick"),
        (1_000_000, "2.10", says("MM1", 5), "the cross: The quantity is over the limit"),
        (10, "2.10", says("MM1", 5, "2.07"), r"response 1 \(MM1\): The price is off the tick"),
    ],
)
def test_bad_terms_are_refused_before_any_order_is_made(market, pit, qty, price, response, said):
    with pytest.raises(CommandError, match=said):
        pit.cross(REGULAR, qty, response, price=price)

    assert market.state.counters.orders == 0


def test_stocks_do_not_cross(market):
    with pytest.raises(CommandError, match="only options"):
        market.submit(Cross("XYZ", REGULAR, "XYZ", BUY, 100, 500_000, "A", "C"))
