"""Quotes, mass quotes, quote cancels and the risk trip."""

import pytest

from gateways.fix.dictionary import VERSIONS
from tests.gateways.fix.trading.rig import CALL
from tests.venues import C50, C55

TWO_SIDED = "132=2.00|133=2.10|134=10|135=10"


def mass_quote(*entries):
    return f"117=M1|296=1|302=SET|311=XYZ|304={len(entries)}|295={len(entries)}|{'|'.join(entries)}"


@pytest.mark.parametrize(("version", "answer"), [("FIX.4.2", "b"), ("FIX.4.4", "AI"), ("FIXT.1.1", "AI")])
def test_a_quote_is_acknowledged_before_its_fill_which_carries_its_id(market, version, answer):
    market.client("A").buy(3, "2.10")

    acknowledgement, fill = market.client("MM1", version).quote("117=Q1|50=DESK", TWO_SIDED)

    assert acknowledgement.has(f"35={answer}|117=Q1|297=0|57=DESK")
    assert fill.has("35=8|11=Q1|54=2|32=3|31=2.10|151=7|57=DESK")


def test_requoting_causes_no_execution_reports_and_a_side_left_out_is_withdrawn(market):
    maker = market.client("MM1")
    maker.quote("117=Q1", TWO_SIDED)

    assert [answer[35] for answer in maker.quote("117=Q2|132=2.05|134=4")] == ["AI"]
    assert market.book() == ([(20500, 4)], [])


@pytest.mark.parametrize(
    ("firm", "tags", "code", "named"),
    [
        ("A", TWO_SIDED, "9", "Rule 6.37"),
        ("MM1", "132=2.10|133=2.00|134=1|135=1", "7", "BidPx (132), OfferPx (133)"),
        ("MM1", "132=2.02|134=1", "8", "BidPx (132)"),
        ("MM1", "134=1", "8", "BidPx (132) is required"),
        ("MM1", "133=2.10", None, "OfferSize (135) is required"),
        ("MM1", "132=2.00|134=1.5", None, "BidSize (134) is 1.5"),
    ],
)
def test_a_refused_quote_says_why_even_if_no_answer_was_asked_for(market, firm, tags, code, named):
    (answer,) = market.client(firm, "FIX.4.2").quote("117=Q1|301=0", tags)

    assert (answer[297], answer.get(300)) == ("5", code)
    assert named in answer[58]


@pytest.mark.parametrize(("level", "answers"), [("0", 0), ("1", 0), ("2", 1)])
def test_the_response_level_can_silence_an_accepted_quote(market, level, answers):
    assert len(market.client("MM1").quote(f"117=Q1|301={level}", TWO_SIDED)) == answers


@pytest.mark.parametrize("version", VERSIONS)
def test_a_mass_quote_lists_its_refused_entries_and_the_others_stand(market, version):
    market.client("A").buy(3, "2.10")
    good = f"299=GOOD|200=20271217|201=1|202=50|{TWO_SIDED}"
    bad = f"299=BAD|55=XYZ271217C00051000|{TWO_SIDED}"

    acknowledgement, fill = market.client("MM1", version).ask("i", mass_quote(good, bad))

    assert acknowledgement.has("35=b|117=M1|297=5|296=1|302=SET|295=1|299=BAD|368=1")
    assert acknowledgement[58].startswith("Entry BAD: ")
    assert fill.has("11=GOOD|55=XYZ|32=3")


@pytest.mark.parametrize(("tags", "left"), [(f"298=1|295=1|{CALL}", [C55]), ("298=3|295=1|55=XYZ", []), ("298=4", [])])
@pytest.mark.parametrize("version", VERSIONS)
def test_a_quote_cancel_withdraws_a_series_a_class_or_everything(market, version, tags, left):
    maker = market.client("MM1", version)
    entries = (f"299=E{number}|55={series}|{TWO_SIDED}" for number, series in enumerate((C50, C55)))
    assert maker.ask("i", mass_quote(*entries))[0].has("35=b|297=0")

    (answer,) = maker.ask("Z", "117=Z1", tags)

    assert answer.has(f"117=Z1|297={tags[4]}")
    assert [series for series in (C50, C55) if any(market.book(series))] == left


def test_a_quote_cancel_for_an_unlisted_class_is_refused(market):
    assert market.client("MM1").ask("Z", "117=Z1|298=3|295=1|55=NOPE")[0].has("35=AI|297=5")


def test_a_risk_trip_is_told_to_the_whole_firm_and_a_class_cancel_re_enables(market):
    maker, colleague, taker = market.client("MM1"), market.client("MM2", "FIX.4.2", firm="MM1"), market.client("A")
    maker.quote("117=Q1", TWO_SIDED)

    for _ in range(5):
        taker.buy(1, "2.10")

    assert [message[35] for message in maker.unread()] == ["8"] * 5 + ["AI"]
    (notice,) = colleague.unread()
    assert notice.has("35=b|297=3")
    assert "Rule 6.40" in notice[58]
    assert maker.quote("117=Q2", TWO_SIDED)[0].has("297=5")
    maker.ask("Z", "117=Z1|298=3|295=1|55=XYZ")
    assert maker.quote("117=Q3", TWO_SIDED)[0].has("297=0")
