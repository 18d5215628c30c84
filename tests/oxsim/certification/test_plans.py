from pathlib import Path

import pytest

from exchange.commands import CommandError, NotFoundError
from oxsim.certification.library import Library, read_folder
from oxsim.certification.plans import parse_plan, read_plan
from oxsim.errors import SettingsError
from tests.oxsim.certification.runs import one_case

EXAMPLE = Path(__file__).parents[3] / "examples/plans/desk.toml"
ORDER = 'expect = "order", side = "buy", qty = 10, price = 2.10'


def mistake(text):
    with pytest.raises(SettingsError) as error:
        parse_plan(text, "desk.toml")
    return str(error.value)


@pytest.mark.parametrize(
    ("steps", "said"),
    [
        (['expect = "ordr"'], "step 1: cannot expect 'ordr'; did you mean order?"),
        (['expect = "order", qty = 5'], 'step 1: expect = "order" needs side'),
        ([ORDER + ", pric = 2"], "step 1: pric: unknown key; did you mean price?"),
        ([ORDER + ", hold = true"], 'step 1: expect = "order" does not take hold; it takes side, qty,'),
        ([ORDER + ', stage = "halt"'], "step 1: a step needs either expect or stage"),
        ([ORDER + ', series = "50 cal"'], "step 1: series: '50 cal' is not a series such as"),
        ([ORDER + ', type = "market"'], "step 1: a market order takes no price"),
        ([ORDER + ', type = "stop-limit"'], "step 1: a stop-limit order needs a stop"),
        ([ORDER + ', type = "quote"'], "step 1: type must be one of limit, market,"),
        ([ORDER + ', capacity = "retail"'], "step 1: capacity: must be 'customer', 'firm',"),
        ([ORDER + ', tags = { 1 = "A\\u0001B" }'], "step 1: tags: tag 1 must be text in quotes"),
        ([ORDER, 'stage = "fill", qty = 2.5'], "step 2: qty: 2.5 is neither a whole number above zero nor one of"),
        ([ORDER, 'stage = "fill", qty = true'], "step 2: qty: True is neither"),
        ([ORDER, 'stage = "fill", qty = "open"'], 'step 2: qty = "open" means nothing in this step'),
        ([ORDER, 'expect = "cancel", of = "b"'], "step 2: no earlier step expects an order with label = 'b'"),
        ([ORDER, 'expect = "replace"'], "step 2: replace needs a new qty or a new price"),
        (['expect = "cancel"'], "step 1: no earlier step expects an order"),
        (['expect = "resend-request"'], "step 1: no earlier step stages gap, garbled or skip-number"),
        (['expect = "resend"'], "step 1: no earlier step expects a message"),
        (['expect = "quote", bid = 2'], "step 1: give bid and bid_size together, or neither"),
        (['expect = "quote", bid = 2, bid_size = 1'], "step 1: a quote is accepted only in a case with market_maker"),
        (['expect = "spread", qty = 1, price = 1, legs = ["buy 50 call"]'], "step 1: legs[1]: 'buy 50 call' is not a"),
        (['expect = "spread", qty = 1, price = 1, legs = ["buy 1 x 50 call"]'], "step 1: legs: needs at least 2"),
    ],
)
def test_a_mistake_in_a_step_is_reported_with_file_line_case_and_step(steps, said):
    assert mistake(one_case(*steps)).startswith(f"desk.toml, line 4, case 'mine', {said}")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (one_case('stage = "halt"'), "line 1, case 'mine': no step expects anything of the client"),
        (one_case(ORDER) * 2, "line 6, case 'mine': name: an earlier case has this name"),
        (one_case(*[ORDER] * 51), "line 4, case 'mine': steps: has more than the limit of 50 entries"),
        (
            one_case(ORDER, keys="mandatry = false"),
            "line 3, case 'mine': mandatry: unknown key; did you mean mandatory",
        ),
        (one_case(ORDER).replace('name = "mine"', ""), "line 1, case 1: name: is required"),
        ("cases = [1]", "line 1, case 1: must be a table"),
        ("[cases]\nname = 'x'", "line 1: cases: must be a list"),
        ("[[cases]]\nname = mine", "line 2: not valid TOML"),
    ],
)
def test_a_mistake_in_a_case_is_reported_with_its_place(text, said):
    assert mistake(text).startswith(f"desk.toml, {said}")


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_plan_reads_the_same_however_an_editor_saved_it(tmp_path, encoding, line_end):
    saved = tmp_path / "saved.toml"
    saved.write_bytes(f"# Café\n{EXAMPLE.read_text()}".replace("\n", line_end).encode(encoding))

    assert read_plan(saved) == read_plan(EXAMPLE)


def test_words_may_be_in_any_letter_case_and_numbers_in_quotes():
    loose = 'expect = "Order", side = " BUY", qty = "10", price = "2.1", series = "50.0 Calls", time_in_force = "IOC"'
    exact = ORDER + ', series = "50 call", time_in_force = "ioc"'

    assert parse_plan(one_case(loose), "My Desk.toml") == parse_plan(one_case(exact), "my-desk.toml")


def test_an_optional_case_decides_a_run_only_if_it_is_named_or_nothing_is_mandatory():
    library, optional = Library(), one_case(ORDER, keys="mandatory = false")
    in_its_plan = {choice.case.name: choice.decisive for choice in library.choose(["connectivity"], [])}

    assert (in_its_plan["reconnects"], in_its_plan["notices-silence"]) == (True, False)
    assert [choice.decisive for choice in library.choose([], ["notices-silence"])] == [True]
    assert [choice.decisive for choice in library.choose([], [], (optional, "desk.toml"))] == [True]


def test_a_case_is_looked_for_only_in_the_plan_that_is_named():
    with pytest.raises(NotFoundError, match="there is no case 'bust'"):
        Library().choose(["connectivity"], ["bust"])


def test_a_run_has_a_limit_of_cases():
    plans = [parse_plan("".join(one_case(ORDER).replace("mine", f"c{n}") for n in range(251)), f) for f in "ab"]

    with pytest.raises(CommandError, match="502 cases, and a run's limit is 500"):
        Library(plans).choose(["a", "b"], [])


def test_a_folder_of_plans_may_not_use_a_name_twice(tmp_path):
    for name in ("one.toml", "two.TOML"):
        (tmp_path / name).write_text(EXAMPLE.read_text())

    with pytest.raises(SettingsError, match=r"two.TOML: .*one.toml already has the name desk"):
        read_folder(tmp_path)
