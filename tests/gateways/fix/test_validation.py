import pytest

from gateways.fix.codec import GarbledError
from gateways.fix.dictionary import VERSIONS
from gateways.fix.validation import validator
from tests.gateways.fix.bench import ORDER, framed

HEAD = "34=2|49=A|56=OX|52=20270104-15:00:00"
SERIES = "55=XYZ|167=OPT|200=202712|205=17|201=1|202=50|541=20271217|461=OCXXXX"
LEG = "600=XYZ|608=OCXXXX|611=20271217|612=50|623=1|624=1|564=O|654=L"
HANDLING = "204=8|528=A|77=O|111=1|18=6 d|9416=A|9417=B|9418=Y|7928=N|100=XCBO"


def text_of(msg_type, body, version="FIX.4.4"):
    return framed(f"35={msg_type}|{HEAD}|{body}|", version).decode("latin-1")


def read(msg_type, body, version="FIX.4.4", **options):
    return validator(version).read(text_of(msg_type, body, version), **options)


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("msg_type", "body"),
    [
        ("D", f"11=A|21=1|{SERIES}|54=1|60=20270104-15:00:00|40=7|{HANDLING}"),
        ("F", f"41=A|11=B|{SERIES}|54=1"),
        ("G", f"41=A|11=B|{SERIES}|38=1|40=2|44=1|{HANDLING}"),
        ("H", "37=1"),
        ("q", "11=A|530=7"),
        ("S", f"117=Q|{SERIES}|132=1|133=2|134=1|135=1"),
        ("i", f"117=Q|296=1|302=1|295=2|299=a|{SERIES}|132=1|134=1|299=b|{SERIES}|133=2|135=1"),
        ("Z", "298=4"),
        ("AB", f"11=A|555=2|{LEG}|{LEG}|38=1|40=2|44=-0.35|{HANDLING}"),
        ("AC", f"11=A|41=B|54=B|555=1|{LEG}|38=1|40=2|44=0"),
        ("s", f"548=X|549=1|550=0|552=2|54=1|11=A|38=1|204=0|54=2|11=B|38=1|204=1|{SERIES}|40=2|44=1"),
        ("V", f"262=M|263=1|264=0|267=2|269=0|269=1|146=1|{SERIES}"),
        ("c", f"320=A|321=0|{SERIES}"),
        ("x", f"320=A|559=0|{SERIES}"),
        ("e", f"324=A|{SERIES}|263=0"),
        ("g", "335=A|263=0"),
    ],
)
def test_every_request_of_the_dialect_is_accepted_in_every_version(version, msg_type, body):
    assert read(msg_type, body, version)[1] is None


@pytest.mark.parametrize(
    ("msg_type", "body", "reason", "tag", "words"),
    [
        ("D", ORDER + "|5000=X", 0, 5000, "ignore_unknown_tags"),
        ("D", ORDER + "|-1=X", 0, -1, "tag -1 is not defined"),
        ("D", ORDER.replace("55=XYZ|", ""), 1, 55, "Symbol (55) is missing: it is required in NewOrderSingle (D)"),
        ("0", "55=XYZ", 2, 55, "not a tag of Heartbeat (0)"),
        ("D", ORDER + "|448=P", 2, 448, "follows NoPartyIDs (453)"),
        ("D", ORDER + "|1=", 4, 1, "Account (1) has no value"),
        ("D", ORDER + "|77=X", 5, 77, "O (Open)"),
        ("D", ORDER + "|18=G ?", 5, 18, "with spaces between"),
        ("D", ORDER.replace("2.05", "50,51"), 6, 44, "Price (44) cannot be '50,51': it must be a decimal number"),
        ("D", ORDER.replace("38=10", "38=+10"), 6, 38, "decimal number"),
        ("D", ORDER.replace("38=10", "38=1e3"), 6, 38, "decimal number"),
        ("D", ORDER + "|126=20270104", 6, 126, "YYYYMMDD-HH:MM:SS"),
        ("2", "7=" + "9" * 5000 + "|16=0", 6, 7, "18 digits"),
        ("*", "58=X", 11, 35, "use one of D F G"),
        ("D", ORDER + "|40=1", 13, 40, "more than once"),
        ("D", ORDER + "|50=T", 14, 50, "header's tags first"),
        ("AB", "11=A|40=2|555=1|624=1|600=XYZ", 15, 624, "start each entry with LegSymbol (600)"),
        ("AB", "11=A|40=2|555=2|600=XYZ|624=1|624=2|600=XYZ", 15, 624, "start each entry"),
        ("AB", f"11=A|555=2|{LEG}|40=2", 16, 555, "NoLegs (555) is 2, but the group that follows has 1"),
        ("AB", f"11=A|555=1|{LEG}|{LEG}|40=2", 16, 555, "has 2"),
        ("i", "117=Q|296=1|302=1", 1, 295, "each entry of NoQuoteSets (296)"),
    ],
)
def test_a_problem_names_its_tag_and_what_would_be_right(msg_type, body, reason, tag, words):
    _, problem = read(msg_type, body)
    assert (problem.reason, problem.tag) == (reason, tag)
    assert words in problem.text and len(problem.text) < 300


@pytest.mark.parametrize("price", [".23", "1.50000", "001.5", "2.", "-0.35"])
def test_every_spelling_of_a_decimal_is_passed_on_as_written(price):
    message, problem = read("D", ORDER.replace("2.05", price).replace("38=10", "38=1.02"))
    assert (problem, message.values[44], message.values[38]) == (None, price, "1.02")


def test_groups_are_nested_under_their_counters():
    message, _ = read("i", "117=Q|296=1|302=S|295=2|299=a|132=1|299=b|301=1")
    (quote_set,) = message.groups[296]
    assert [entry.values for entry in quote_set.groups[295]] == [{299: "a", 132: "1"}, {299: "b"}]
    assert message.values[301] == "1"


def test_unknown_tags_can_be_ignored_even_within_a_group():
    message, problem = read("AB", "11=A|555=1|600=XYZ|5000=X|624=1|112=X|40=2", ignore_unknown=True)
    assert problem is None and message.groups[555][0].values == {600: "XYZ", 624: "1"}


def test_a_type_that_we_do_not_take_has_only_its_header_checked():
    assert read("E", "5000=X|11=A|11=B")[1] is None
    assert read("E", "43=X")[1].tag == 43


@pytest.mark.parametrize("fields", [f"{HEAD}|35=0|", f"35=0|4x9=A|{HEAD}|", f"35=0|{HEAD}|junk|", ""])
def test_a_field_without_a_number_or_a_late_message_type_is_garble(fields):
    with pytest.raises(GarbledError):
        validator("FIX.4.4").read(framed(fields).decode())
