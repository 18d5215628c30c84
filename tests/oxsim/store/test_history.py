import pytest

from exchange.commands import EVERY_CLASS, Reset, TwoSided
from exchange.orders import BUY, SELL, Kind, Leg
from router.commands import SetAwayQuote
from tests.venues import AWAY, C45, C50, C55, enter, make_venue


def test_each_print_of_a_busy_turn_finds_its_own_two_sides():
    venue = make_venue(away=AWAY)
    for firm in ("S1", "S2"):
        enter(venue, SELL, 1, "2.10", firm=firm)
    enter(venue, BUY, 2, "0.50", C55, firm="B1")
    venue.submit(SetAwayQuote("XCBO", C45, TwoSided(20_000, 10, 21_000, 10)))
    enter(venue, BUY, 1, "2.10", C45, firm="ROUTED")
    enter(venue, BUY, 2, "1.60", "XYZ", "SPREAD", kind=Kind.COMPLEX, legs=(Leg(C50, BUY, 1), Leg(C55, SELL, 1)))
    venue.commit()
    prints = venue.history.prints(None, 9, None, None)

    for page in (prints, prints[1:3]):
        named = [{side.word: fill.terms.firm for side, fill in found.items()} for found in venue.history.sides(page)]
        assert named == [
            [{"buy": "B1", "sell": "SPREAD"}, {"buy": "SPREAD", "sell": "S2"}, {"buy": "SPREAD", "sell": "S1"}, {}][n]
            for n in map(prints.index, page)
        ]


def test_a_print_after_a_reset_in_the_same_turn_finds_its_own_sides():
    venue = make_venue()
    for firm in ("BEFORE", "AFTER"):
        venue.submit(Reset(EVERY_CLASS))
        enter(venue, BUY, 1, "2.00", firm=firm)
        enter(venue, SELL, 1, "2.00", firm=firm)
    venue.commit()

    sides = venue.history.sides(venue.history.prints(None, 9, None, None))

    assert [found[BUY].terms.firm for found in sides] == ["AFTER"]


@pytest.mark.parametrize(
    "listing",
    [
        lambda history: history.orders(None, 5, "NOBODY", False),
        lambda history: history.orders(None, 5, "A", False),
        lambda history: history.orders(None, 5, "A", True),
        lambda history: history.orders(None, 5, None, True),
        lambda history: history.prints(None, 5, C55, None),
        lambda history: history.prints(None, 5, None, "XCBO"),
    ],
)
def test_a_page_costs_the_same_however_long_the_history(listing):
    venue, costs = make_venue(), []
    for _ in range(2):
        for number in range(400):
            enter(venue, (BUY, SELL)[number % 2], 1, "2.00")
        venue.commit()
        venue.journal.index()
        steps = []
        venue.journal.database.set_progress_handler(lambda steps=steps: steps.append(1), 1)
        listing(venue.history)
        venue.journal.database.set_progress_handler(None, 1)
        costs.append(len(steps))
    assert 0 < costs[1] <= costs[0]
