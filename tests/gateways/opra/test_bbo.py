from hypothesis import given
from hypothesis import strategies as st

from exchange.commands import TwoSided
from exchange.events import Condition, DayStarted, Quoted
from gateways.opra.decoding import decode
from gateways.opra.faults import Stream
from gateways.opra.layout import Best
from gateways.opra.lines import Line
from gateways.opra.publisher import Publisher
from tests.gateways.opra.rig import CALL, PARTICIPANTS, dollars, quoted

LETTERS = PARTICIPANTS | {"ARCO": "N"}


def published(*events):
    blocks = []
    line = Line(1, {"a": Stream(blocks.append)})
    Publisher([line], PARTICIPANTS).publish(events)
    line.flush(0)
    return [message for block in blocks for message in decode(block).messages if message.category != "H"]


def indicators(*events):
    return "".join(quote.indicator for quote in published(*events))


def best_bidders(*events):
    return [quote.best_bid and quote.best_bid.participant for quote in published(*events)]


def test_one_market_alone_says_which_of_its_sides_moved():
    both, bid_moves, ask_moves = quoted("5@2", "5@3"), quoted("6@2", "5@3"), quoted("6@2", "5@2.9")

    assert indicators(both, bid_moves, ask_moves, ask_moves, quoted("7@2"), quoted()) == "FEBAHL"


def test_an_offer_alone_makes_a_best_bid_of_zero():
    (quote,) = published(quoted(ask="5@0.05"))

    assert (quote.indicator, quote.best_bid.price, quote.best_bid.size) == ("F", 0, 0)


def test_a_zero_bid_with_a_size_is_not_a_best_bid():
    assert indicators(quoted("5@0", "5@0.05")) == "J"


def test_when_the_best_market_backs_away_the_next_is_appended():
    *_, quote = published(quoted("10@2", "11@2.2", "XCBO"), quoted("7@2.05", "7@2.15"), quoted())

    assert quote.indicator == "O"
    assert [(best.participant, str(best.price), best.size) for best in (quote.best_bid, quote.best_ask)] == [
        ("C", "2.00", 10),
        ("C", "2.20", 11),
    ]


def test_size_takes_over_a_price_only_when_larger_by_ten():
    assert best_bidders(quoted("10@2"), quoted("19@2", market="XCBO"), quoted("20@2", market="XISX")) == [
        "N",
        None,
        "I",
    ]


def test_a_repeated_quote_falls_behind_its_equal():
    assert best_bidders(quoted("10@2"), quoted("10@2", market="XCBO"), quoted("10@2")) == ["N", None, "C"]


def test_a_quote_that_is_not_firm_keeps_its_prices_and_leaves_the_best():
    for condition, kind in {Condition.NOT_FIRM: "F", Condition.ROTATION: "R", Condition.HALTED: "T"}.items():
        _, quote = published(quoted("5@2", "5@3"), quoted("5@2", "5@3", condition=condition))

        assert (quote.kind, quote.indicator, quote.bid, quote.ask) == (kind, "L", 2, 3)


def test_a_new_day_forgets_the_quotes_of_the_last():
    assert best_bidders(quoted("10@3", market="XCBO"), DayStarted(None), quoted("10@2")) == ["C", "N"]


def test_a_market_without_a_letter_neither_shows_nor_sets_the_best():
    assert best_bidders(quoted("10@3", market="TEST"), quoted("10@2")) == ["N"]


prices, sizes = st.sampled_from([20_000, 20_050, 20_500]), st.sampled_from([0, 1, 9, 11, 25, 2_000_000])
quotes = st.builds(
    Quoted,
    st.just(CALL),
    st.sampled_from(list(LETTERS)),
    st.builds(TwoSided, prices, sizes, prices, sizes),
    st.sampled_from([Condition.FIRM] * 4 + [Condition.HALTED]),
)


@given(st.lists(quotes, min_size=6, max_size=12))
def test_a_receiver_that_follows_the_indicators_always_holds_the_true_best(events):
    firm, held = {}, {"bid": None, "ask": None}
    for event, message in zip(events, published(*events), strict=True):
        firm[LETTERS[event.market]] = event.quote if event.condition is Condition.FIRM else TwoSided()
        sides = {
            "bid": {m: (q.bid if q.bid_size else 0, q.bid_size) for m, q in firm.items() if q.bid_size or q.ask_size},
            "ask": {m: (q.ask, q.ask_size) for m, q in firm.items() if q.ask_size},
        }
        for side, pick in (("bid", max), ("ask", min)):
            if getattr(message, f"{side}_change") is not Best.UNCHANGED:
                held[side] = getattr(message, f"best_{side}")
            best, markets = held[side], sides[side]
            assert (best is None) == (not markets)
            if best:
                price, size = markets[best.participant]
                assert price == pick(other for other, _ in markets.values())
                assert (best.price, best.size) == (dollars(price), min(size, 999_999))
                assert all(more < size + 10 for other, more in markets.values() if other == price)
