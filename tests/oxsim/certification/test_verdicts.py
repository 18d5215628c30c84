"""What passes and what fails, beyond each shipped case's own defect."""

import pytest

from oxsim.certification.reference import ReferenceClient
from oxsim.client import FixClient, FixSession, HttpError, Leg
from tests.oxsim.certification import defects
from tests.oxsim.certification.runs import ended, failures, log_on, one_case, play, start

ORDER = 'expect = "order", side = "buy", qty = 10, price = 2.10'


@pytest.fixture
def firm(sandbox):
    """A client that is driven by hand."""
    client = log_on(sandbox, FixClient)
    yield client
    client.drop()


def task(sandbox, run_id):
    return sandbox.http.certification(run_id)["task"]


def test_a_test_request_is_the_first_and_only_message_of_its_case(sandbox):
    client = log_on(sandbox, FixSession)
    run_id = start(sandbox, client, "answers-test-request")
    client.poll(10)

    assert ended(sandbox, run_id)["status"] == "passed"
    assert [message.type for message in client.received] == ["A", "1"]
    client.drop()


def test_a_routine_heartbeat_neither_answers_a_test_request_nor_fails_it(sandbox):
    client = log_on(sandbox, FixSession)
    run_id = start(sandbox, client, "answers-test-request")
    client.send("0")
    sandbox.http.settle()

    assert sandbox.http.certification(run_id)["status"] == "running"
    client.poll(10)
    assert ended(sandbox, run_id)["status"] == "passed"
    client.drop()


def test_a_gap_shows_at_once_and_any_request_that_covers_it_passes(sandbox):
    client = log_on(sandbox, defects.client(on_gap=lambda self, first, last: self.send("2", {7: 1, 16: last})))

    assert play(sandbox, client, "requests-resend")["status"] == "passed"
    assert [(message.type, message.number) for message in client.received[:2]] == [("A", 1), ("0", 3)]


def test_a_task_names_what_to_work_out_and_never_the_answer(sandbox, firm):
    run_id = start(sandbox, firm, "bust")
    firm.buy(10, task(sandbox, run_id)["instrument"], "2.10")
    sandbox.http.settle()

    asked = task(sandbox, run_id)

    assert (asked["action"], asked["side"], asked["qty"], asked["price"]) == ("order", "sell", "position", "2.50")
    assert asked["instruction"].endswith("the size of the position that this case's fills have left in the series.")
    firm.sell(3, asked["instrument"], "2.50")
    assert ended(sandbox, run_id)["status"] == "passed"


def test_any_spelling_of_the_order_passes(sandbox, firm):
    run_id = start(sandbox, firm, "capacity-firm")
    name = task(sandbox, run_id)["instrument"]
    firm.request("D", f"11=A|21=1|55={name[:-15]:6}{name[-15:]}|54=1|38=10.0|40=2|44=02.1|528=P|60=20270104-15:00:00")

    assert failures(ended(sandbox, run_id)) == {}


def test_a_spread_may_be_written_reversed_and_sold(sandbox, firm):
    run_id = start(sandbox, firm, "cancel-spread")
    bought, sold = (leg["instrument"] for leg in task(sandbox, run_id)["legs"])
    firm.cancel(firm.spread(10, [Leg(1, sold), Leg(-1, bought)], "-1.50", "sell"))

    assert failures(ended(sandbox, run_id)) == {}


def test_other_business_goes_on_beside_a_case_and_no_other_firm_can_enter_its_class(sandbox, firm):
    run_id, other = start(sandbox, firm, "full-fill"), log_on(sandbox, FixClient)
    series = task(sandbox, run_id)["instrument"]

    intruder, live = other.buy(10, series, "2.10"), firm.buy(100, "XYZ", "1.00")
    firm.buy(10, series, "2.10")
    firm.sell(10, series, "2.50")

    assert failures(ended(sandbox, run_id)) == {}
    assert (intruder.reports[0][150], firm.ask_status(live).leaves) == ("8", 100)
    other.drop()


def test_an_order_in_the_wrong_class_is_named_when_time_runs_out(sandbox):
    run = play(sandbox, log_on(sandbox, defects.always(55, "XYZ")), "cancel", timeout=1)

    assert failures(run)["cancel"].endswith("only this happened: NewOrderSingle 2 came, with Symbol (55) 'XYZ'")


@pytest.mark.parametrize(
    ("misstep", "said"),
    [
        (lambda firm: firm.send("D", "11=A|9999=1"), "but the venue had to reject message 2: "),
        (lambda firm: firm.send("3", "45=1|58=No <b>"), "but the client rejected the venue's message 1: No <b>"),
        (lambda firm: firm.send_bytes(firm.compose("0").encode()[:-4] + b"999\x01"), "but a garbled message came"),
        (lambda firm: firm.drop(), "but the logon ended: "),
    ],
)
def test_some_things_fail_any_case(sandbox, firm, misstep, said):
    run_id = start(sandbox, firm, "cancel")
    misstep(firm)

    assert said in failures(ended(sandbox, run_id))["cancel"]


def test_a_resend_that_changes_the_order_fails(sandbox):
    def resend(self, message):
        ReferenceClient.resend(self, type(message)([(tag, "9" if tag == 38 else value) for tag, value in message]))

    run = play(sandbox, log_on(sandbox, defects.client(resend=resend)), "serves-resend")

    assert failures(run)["serves-resend"].endswith("tag 38 of NewOrderSingle 2 had changed from '10' to '9'")


def test_a_gap_fill_over_an_order_or_without_its_original_time_passes_with_notes(sandbox):
    def gap_fill_all(self, request):
        self.send_bytes(self.compose("4", {34: request[7], 43: True, 123: True, 36: self.next_out}).encode())

    run = play(sandbox, log_on(sandbox, defects.client(on_resend_request=gap_fill_all)), "serves-resend")

    assert run["status"] == "passed"
    assert [note.split(",")[0] for note in run["cases"][0]["notes"]] == [
        "SequenceReset 2 had no OrigSendingTime (122)",
        "NewOrderSingle 2 was gap-filled",
    ]


def test_a_failed_optional_case_leaves_the_run_passed(sandbox):
    plan = one_case(ORDER + ', capacity = "firm"', keys="mandatory = false").replace("mine", "extra") + one_case(ORDER)

    run = play(sandbox, log_on(sandbox, defects.omits(204)), plan_text=plan)

    assert (run["status"], run["passed"], run["failed"]) == ("passed", 1, 1)
    junit = sandbox.http.certification_report(run["id"], "junit.xml")
    assert "<skipped" in junit and "<failure" not in junit


@pytest.mark.parametrize(
    ("step", "said"),
    [
        ('stage = "fill", qty = 11', "traded 10, not 11"),
        ('stage = "bust"', "the client has had 0 fills in this case"),
        ('stage = "order", side = "sell", qty = 1, price = 2.11', "off the tick"),
        ('expect = "order", side = "sell", qty = "position", price = 3', 'qty = "position" comes to zero'),
    ],
)
def test_a_step_that_cannot_be_staged_fails_its_case_and_says_so(sandbox, step, said):
    reason = failures(play(sandbox, log_on(sandbox), plan_text=one_case(ORDER, step)))["mine"]

    assert reason.startswith("Step 2 could not be staged: ") and said in reason


def test_a_skipped_case_fails_at_once_leaves_no_fault_and_the_run_goes_on(sandbox, firm):
    run_id = start(sandbox, firm, "notices-silence", "buy-call-to-open")
    skip = f"certifications/{run_id}/cases/notices-silence/skip"

    sandbox.http.post(skip)

    with pytest.raises(HttpError, match="'notices-silence' is not running"):
        sandbox.http.post(skip)
    firm.buy(10, task(sandbox, run_id)["instrument"], "2.10", position="open")
    run = ended(sandbox, run_id)
    assert (run["status"], failures(run)) == ("failed", {"notices-silence": "Skipped by the tester"})


def test_a_run_can_leave_out_the_optional_cases(sandbox):
    plan = one_case(ORDER, keys="mandatory = false").replace("mine", "extra") + one_case(ORDER)

    run = play(sandbox, log_on(sandbox), plan_text=plan, mandatory_only=True)

    assert [(case["name"], case["status"]) for case in run["cases"]] == [("mine", "passed")]


def test_a_drop_copy_is_refused_the_cases_that_trade_and_given_the_others(sandbox):
    sandbox.http.add_session("COPIES", drop_copy=["FIRM1"])
    client = ReferenceClient("COPIES", sandbox.fix_address).logon()

    with pytest.raises(HttpError, match="COPIES is a drop copy and cannot trade, as the case bust asks"):
        start(sandbox, client, "requests-resend", "bust")
    assert play(sandbox, client, "requests-resend")["status"] == "passed"


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("debit-spread", "at 1.50, a net debit."),
        ("credit-spread", "at -0.35, a net credit."),
        ("sold-spread", "at 1.50, a net credit."),
        ("chained-replaces", "(as it was first called) with a total quantity of 15."),
    ],
)
def test_instructions_say_which_way_a_spread_pays_and_that_a_replaced_order_has_a_newer_name(sandbox, case, words):
    run = play(sandbox, log_on(sandbox), case)

    assert sum(instruction.endswith(words) for instruction in run["cases"][0]["instructions"]) == 1
