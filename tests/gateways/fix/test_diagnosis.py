import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateways.fix.diagnosis import decode, diagnose
from tests.gateways.fix.bench import ORDER, framed


def message(msg_type="D", body=ORDER, number=2):
    return framed(f"35={msg_type}|34={number}|49=A|56=OX|52=20270104-15:00:00|{body}|").decode("latin-1")


def wrongs(text):
    return [[finding.wrong for finding in diagnosis.findings] for diagnosis in diagnose(text)]


@pytest.mark.parametrize("separator", ["\x01", "|", "^A"])
def test_messages_are_found_in_a_log_whatever_stands_for_soh(separator):
    log = f"started\n10:00 in: {message()} ok\n10:01 in: {message(number=3)}".replace("\x01", separator)
    assert [(d.line, d.title, d.findings) for d in diagnose(log)] == [(n, "NewOrderSingle", []) for n in (2, 3)]


def test_fields_are_named_and_passwords_masked():
    fields = decode(message("A", "98=0|108=30|554=sesame").encode())
    assert fields[2] == (35, "MsgType", "A", "Logon") and fields[-2] == (554, "Password", "***", "")


def test_a_wrong_length_and_checksum_come_with_the_right_ones():
    good = message()
    length = good.split("\x01")[1][2:]
    (short,), (spoilt,) = diagnose(good.replace(f"9={length}", "9=5", 1)), diagnose(good[:-4] + "999")
    assert f"should be {length}" in short.findings[0].fix
    assert [finding.fix[:16] for finding in spoilt.findings] == [f"it should be {good[-4:-1]}"]


def test_every_problem_with_the_dialect_is_listed():
    (diagnosis,) = diagnose(message(body=ORDER.replace("2.05", "2,05").replace("55=XYZ", "5000=X")))
    assert [finding.tag for finding in diagnosis.findings] == [5000, 44, 55]


def test_gaps_and_low_numbers_are_found_across_a_log():
    duplicate = message(body=f"43=Y|122=20270104-15:00:00|{ORDER}", number=3)
    log = [message(), message(number=5), duplicate, message(number=4), message("A", "98=0|108=30|141=Y", 1), message()]
    assert wrongs("\n".join(log)) == [
        [],
        ["MsgSeqNum (34) jumps to 5 when 3 was next"],
        [],
        ["MsgSeqNum (34) is 4 when 6 was next, which ends a session"],
        [],
        [],
    ]


def test_a_message_within_a_data_field_is_not_a_message():
    inner = message()
    assert wrongs(message(body=f"{ORDER}|354={len(inner)}|355={inner}")) == [[]]


def test_text_that_was_sent_as_utf8_is_measured_in_bytes():
    sent = message(body=f"{ORDER}|58=" + "caf\xe9".encode().decode("latin-1"))
    assert wrongs(sent.encode("latin-1").decode()) == [[]]


@given(
    st.lists(st.sampled_from(["8=FIX.4.2|", "9=5|", "35=AB|", "555=x|", "10=", "|", "^A", "34=", "7", "\n", "\ud800"]))
)
def test_any_text_can_be_diagnosed(pieces):
    assert all(diagnosis.findings for diagnosis in diagnose("".join(pieces)))
