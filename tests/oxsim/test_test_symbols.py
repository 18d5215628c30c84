import pytest
from msgspec.structs import replace

from exchange.commands import Amend
from exchange.events import Adjusted, AmendmentRefused, Filled, Printed, Quoted
from exchange.orders import BUY, SELL, Amendment, Status, TimeInForce
from exchange.reasons import Reason
from tests.venues import enter, heard, make_venue, restart


def statuses(events):
    return [(event.status, event.filled) for event in events if getattr(event, "exec_id", "")]


NEW = (Status.NEW, 0)


@pytest.mark.parametrize("series", ["", "300118P00012345"], ids=["stock", "option"])
@pytest.mark.parametrize(
    ("symbol", "reports"),
    [
        ("ZFILL", [NEW, (Status.FILLED, 7)]),
        ("ZPART", [NEW, (Status.PARTIALLY_FILLED, 3)]),
        ("ZHOLD", [NEW]),
        ("ZREJ", [(Status.REJECTED, 0)]),
        ("ZCXL", [NEW, (Status.CANCELLED, 0)]),
        ("ZBUST", [NEW, (Status.FILLED, 7), (Status.CANCELLED, 0)]),
        ("ZCORR", [NEW, (Status.FILLED, 7), (Status.FILLED, 7)]),
        ("ZLATE", [NEW]),
    ],
)
def test_each_symbol_stages_its_outcome_at_the_orders_own_price_and_prints_nothing(symbol, series, reports):
    venue = make_venue(venue={"schedule": "manual"})
    events = heard(venue)

    enter(venue, BUY, 7, "3.21", symbol + series)

    assert statuses(events) == reports
    assert {event.price for event in events if isinstance(event, Filled)} <= {32_100}
    assert not any(isinstance(event, Printed | Quoted) for event in events)


@pytest.mark.parametrize(
    ("side", "price", "corrected"), [(BUY, "3.21", 32_000), (SELL, "3.21", 32_200), (BUY, "0.01", 200)]
)
def test_zcorr_corrects_the_price_by_a_penny(side, price, corrected):
    venue = make_venue()
    events = heard(venue)
    enter(venue, side, 1, price, "ZCORR")
    assert (type(events[-1]), events[-1].price, events[-1].value) == (Adjusted, corrected, corrected)


def test_zlate_fills_when_the_cancel_comes_even_after_a_restart():
    venue = make_venue()
    order = enter(venue, BUY, 7, "3.21", "ZLATE")

    filled, refused = restart(venue).submit(Amend("ZLATE", order, Amendment("CANCEL")))

    assert (type(filled), filled.terms.client_id, filled.status) == (Filled, "ID", Status.FILLED)
    assert (type(refused), refused.reason) == (AmendmentRefused, Reason.TOO_LATE)


@pytest.mark.parametrize(("qty", "price"), [(5, 32_100), (9, 32_100), (7, 40_000)])
def test_a_held_order_can_be_replaced_and_cancelled_and_never_meets_another(qty, price):
    venue = make_venue()
    order, other = enter(venue, BUY, 7, "3.21", "ZHOLD"), enter(venue, SELL, 7, "3.21", "ZHOLD")
    terms = replace(venue.order(order).terms, client_id="NEXT", qty=qty, price=price)

    venue.submit(Amend("ZHOLD", order, Amendment("NEXT", terms=terms)))
    (cancelled,) = venue.submit(Amend("ZHOLD", order, Amendment("CANCEL")))

    assert (cancelled.qty, cancelled.terms.price, venue.order(other).leaves) == (qty, price, 7)


def test_time_in_force_still_holds():
    venue = make_venue()
    ioc = enter(venue, BUY, 8, "1.00", "ZPART", time_in_force=TimeInForce.IOC)
    day = enter(venue, BUY, 8, "1.00", "ZHOLD")
    venue.end_day()
    assert [(venue.order(o).status, venue.order(o).filled) for o in (ioc, day)] == [
        (Status.CANCELLED, 4),
        (Status.EXPIRED, 0),
    ]


@pytest.mark.parametrize("symbol", ["NOPE", "REJECT", "router", "*"])
def test_an_unlisted_symbol_is_rejected_with_an_id_of_its_own(symbol):
    venue = make_venue()
    events = heard(venue)
    assert enter(venue, BUY, 1, "1.00", symbol) != enter(venue, BUY, 1, "1.00", symbol)
    assert [(event.reason, event.detail) for event in events] == [(Reason.UNKNOWN_CLASS, symbol)] * 2
