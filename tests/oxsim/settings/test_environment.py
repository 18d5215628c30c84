import pytest

FILE = """
[fix]
listen = "127.0.0.1:1"
accept_any = true
[feed]
tcp = "127.0.0.1:2"
[[sessions]]
comp_id = "FIRM1"
[[classes]]
symbol = "XYZ"
"""


def test_a_variable_overrides_its_key_and_no_other(read):
    settings = read(FILE, OXSIM_FIX__LISTEN="[::1]:7", OXSIM_VENUE__SEED="12", OXSIM_STORE__SYNC="True")

    assert (str(settings.fix.listen), settings.fix.accept_any) == ("[::1]:7", True)
    assert (settings.venue.seed, settings.store.sync) == (12, True)


@pytest.mark.parametrize("lines", ['[{ a = "127.0.0.1:5" }]', '[{"a": "127.0.0.1:5"}]'])
def test_lists_and_tables_are_toml_or_json(read, lines):
    assert [str(line.a) for line in read(FILE, OXSIM_FEED__LINES=lines).feed.lines] == ["127.0.0.1:5"]


def test_an_entry_is_named_by_what_identifies_it(read):
    settings = read(FILE, OXSIM_CLASSES__XYZ__STRIKES="[1.005]", OXSIM_SESSIONS__FIRM1__PASSWORD="[007]")

    assert (settings.classes[0].strikes, settings.sessions[0].password) == ((10_050,), "[007]")


def test_a_variable_can_make_a_table_that_the_file_lacks(read):
    assert read(FILE, OXSIM_FEED__RETRANSMISSION__USER="me").feed.retransmission.user == "me"


def test_an_empty_variable_restores_the_default(read):
    assert read(FILE, OXSIM_FEED__TCP="").feed.tcp is None


def test_a_variable_without_a_double_underscore_is_not_a_setting(read):
    assert read(FILE, OXSIM_PORT="tcp://1", OXSIM_FIX="x", OTHER__THING="1") == read(FILE)


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("OXSIM_FIX__LISTN", "x", "listn: unknown key; did you mean listen?"),
        ("OXSIM_FXI__LISTEN", "x", "fxi: unknown key; did you mean fix?"),
        ("OXSIM_FIX__LISTEN", "9878", "fix.listen: '9878' is not an address"),
        ("OXSIM_FIX__LISTEN__PORT", "1", "listen is not a table"),
        ("OXSIM_HTTP__ALLOWED_HOSTS", "a,b", "not a list or table in TOML or JSON"),
        ("OXSIM_HTTP__LISTEN", "127.0.0.1:1", "http.listen: 127.0.0.1:1 is also where"),
        ("OXSIM_CLASSES__ABC__SIMULATE", "true", "no entry of [[classes]] has the symbol ABC"),
        ("OXSIM_CLASSES__SIMULATE", "true", "name an entry and its key"),
    ],
)
def test_a_bad_variable_is_named_instead_of_the_file(refusal, name, value, complaint):
    assert refusal(FILE, **{name: value}).startswith(f"{name}: {complaint}")
