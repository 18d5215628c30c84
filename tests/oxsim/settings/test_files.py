import codecs
from decimal import Decimal

import pytest

from oxsim.settings import SettingsError, bundled, load, read_toml
from oxsim.settings.files import MOST_FILE_BYTES
from oxsim.settings.lines import line_of

DEMO = "# Réglages à 5 €\n" + bundled("demo.toml").read_text()


@pytest.mark.parametrize(
    "saved",
    [
        DEMO.encode("utf-8-sig"),
        DEMO.encode("utf-16"),
        codecs.BOM_UTF16_BE + DEMO.encode("utf-16-be"),
        DEMO.encode("utf-16-le"),
        DEMO.encode("utf-16-be"),
        DEMO.encode("utf-32"),
        DEMO.encode("cp1252"),
        DEMO.replace("\n", "\r\n").encode(),
        DEMO.replace("\n", "\r").encode(),
        DEMO.encode() + b"\x1a",
    ],
    ids=["bom", "utf16", "utf16be", "bare-le", "bare-be", "utf32", "cp1252", "crlf", "cr", "ctrl-z"],
)
def test_a_file_reads_the_same_however_it_was_saved(read, saved):
    assert read(saved) == load(None, {})


def test_a_code_page_inside_a_value_is_refused_with_its_line(refusal):
    saved = '[venue]\n\ncomp_id = "BÖRSE"\n'.encode("cp1252")

    assert refusal(saved) == "venue.toml, line 3: this text is not UTF-8; save the file as UTF-8"


def test_truncated_utf16_is_refused_with_its_line(refusal):
    assert refusal("[venue]\nseed = 1".encode("utf-16")[:-1]).startswith("venue.toml, line 2: broken UTF-16")


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("accept_any = True", "lower case"),
        ("listen = \u201c127.0.0.1:1\u201d", "straight quotes"),
        ("listen = 127.0.0.1:9878", "put text in quotes"),
        ("accept_any\u00a0= true", "no-break"),
        ('key = "C:\\Users\\key.pem"', "single quotes"),
        ("expirations = [12/17/2027]", "2027-12-17"),
        ("take_fee = 0,45", "decimal point"),
    ],
)
def test_a_syntax_error_names_the_line_and_the_likely_cause(refusal, line, hint):
    message = refusal(f"[fix]\n{line}\n")

    assert message.startswith("venue.toml, line 2: not valid TOML") and hint in message


def test_a_syntax_error_does_not_quote_a_password(refusal):
    assert "hunter2" not in refusal('[[sessions]]\ncomp_id = "A"\npassword = hunter2\n')


@pytest.mark.parametrize("value", ["[" * 5000, "9" * 5000, "1e" + "9" * 30])
def test_an_absurd_value_is_an_error_and_not_a_crash(refusal, value):
    assert "not valid TOML" in refusal(f"seed = {value}")


def test_a_file_past_the_size_limit_is_refused(read, refusal):
    assert read(b"#" * MOST_FILE_BYTES).classes == ()
    assert refusal(b"#" * (MOST_FILE_BYTES + 1)) == "venue.toml is larger than the limit of 4 MiB"


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(SettingsError, match=r"cannot read .*none\.toml: No such file"):
        load(tmp_path / "none.toml")


def test_any_toml_file_is_read_with_exact_numbers(tmp_path):
    (tmp_path / "plan.toml").write_text("price = 2.15")

    assert read_toml(tmp_path / "plan.toml") == {"price": Decimal("2.15")}


def test_lines_are_found_past_strings_lists_and_nested_tables():
    text = """[[cases]]  # [not] = a table
note = '''
[[cases]]
name = 1'''
sizes = [
  [1], "]",
]
[[cases]]
"name" = "b"
[[cases.steps]]
[[cases.steps]]
send.tags = { a = 1 }
"""

    assert line_of(text, ("cases", 0, "sizes", 1)) == 5
    assert line_of(text, ("cases", 0, "name")) == 1
    assert line_of(text, ("cases", 1, "name")) == 9
    assert line_of(text, ("cases", 1, "steps", 1, "send", "tags", "a")) == 12
    assert line_of(text, ("other",)) is None
