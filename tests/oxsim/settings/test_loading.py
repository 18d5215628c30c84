import re
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from exchange.prices import Ticks
from oxsim.settings import Settings, load
from oxsim.settings.shapes import entry_of, keys_of
from oxsim.settings.writing import describe

XYZ = '[[classes]]\nsymbol = "XYZ"\n'


def session(comp_id, more=""):
    return f'[[sessions]]\ncomp_id = "{comp_id}"\n{more}\n'


def tables(model=Settings):
    yield model
    for kind in keys_of(model).values():
        if keys_of(entry_of(kind) or kind):
            yield from tables(entry_of(kind) or kind)


def test_an_empty_file_is_a_venue_that_stays_on_this_machine(read):
    settings = read("")

    assert (str(settings.fix.listen), str(settings.http.listen)) == ("127.0.0.1:9878", "127.0.0.1:8080")
    assert (settings.feed.interface, settings.feed.ttl, settings.feed.tcp) == ("127.0.0.1", 0, None)
    assert not settings.fix.accept_any


def test_the_demo_is_open_to_anyone_on_loopback_and_never_goes_stale():
    demo = load(None, {})

    assert demo.fix.accept_any and demo.feed.ttl == 0
    listeners = (demo.fix.listen, demo.http.listen, demo.feed.tcp, demo.feed.retransmission.listen)
    assert all(address.is_loopback for address in listeners)
    assert [(listed.expirations, listed.simulate) for listed in demo.classes] == [(3, True)] * 3


def test_prices_are_read_exactly_from_numbers_and_strings(read):
    listed = read(XYZ + 'strikes = [1.005, "22.5", 3, 1e2]\ntake_fee = 0.0029\npost_credit = " 0.57 "').classes[0]

    assert listed.strikes == (10_050, 30_000, 225_000, 1_000_000)
    assert (listed.take_fee, listed.post_credit) == (29, 5_700)


@pytest.mark.parametrize(
    ("keys", "price"), [("", 50), ("strikes = [30, 10, 20]", 20), ("strikes = [10]\nprice = 12", 12)]
)
def test_the_stock_starts_at_the_middle_strike_unless_told(read, keys, price):
    assert read(XYZ + keys).classes[0].price == price * 10_000


@pytest.mark.parametrize("day", ["2027-12-17", '"2027-12-17"', '"2027/12/17"', '"20271217"', "2027-12-17T00:00:00"])
def test_a_date_may_be_a_string(read, day):
    assert read(XYZ + f"expirations = [{day}]").classes[0].expirations == (date(2027, 12, 17),)


@pytest.mark.parametrize(
    ("start", "hour"),
    [("2027-01-04T10:00:00", 15), ('"2027-07-06 10:00"', 14), ("2027-01-04T10:00:00Z", 10), ("2027-01-04", 5)],
)
def test_a_start_without_an_offset_is_new_york_time(read, start, hour):
    moment = read(f"[venue]\nstart = {start}").venue.start

    assert isinstance(moment, datetime) and moment.astimezone(UTC).hour == hour


def test_letter_case_in_choices_and_symbols_does_not_matter(read):
    settings = read('[venue]\nclock = "Manual"\n[[classes]]\nsymbol = "xyz"\nticks = "PENNY"\n[[away]]\nmic = "xcbo"')

    assert (settings.venue.clock, settings.classes[0].symbol, settings.away[0].mic) == ("manual", "XYZ", "XCBO")
    assert settings.classes[0].ticks is Ticks.PENNY


def test_a_market_without_a_letter_gets_a_free_one(read):
    away = read('away = [{ mic = "XCBO" }, { mic = "XISX", participant = "C" }, { mic = "XNON" }]').away

    assert [market.participant for market in away] == ["B", "C", "A"]


def test_paths_are_relative_to_the_file(read, tmp_path):
    tls = read('[fix.tls]\ncertificate = "cert.pem"\nkey = "/keys/key.pem"').fix.tls

    assert (tls.certificate, tls.key) == (tmp_path / "cert.pem", Path("/keys/key.pem"))


def test_a_hundred_thousand_series_load(read):
    assert read(XYZ + f"expirations = 10\nstrikes = {list(range(1, 5001))}").classes[0].series_count == 100_000


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("strikes = [0]", "strikes[1]: the strike 0.00 must be above 0"),
        ("strikes = [5, 100000]", "strikes[2]: the strike 100000.00 must be above 0 and below 100000"),
        ("strikes = [1.0005]", "strikes[1]: the strike 1.0005 has more than three decimal places"),
        ("strikes = [1000.125]", "strikes[1]: the strike 1000.125 has more than the 6 digits that the feed carries"),
        ("strikes = [nan]", "strikes[1]: 'NaN' is not a decimal number"),
        ("strikes = [1e999999]", "strikes[1]: 1E+999999 is not a price"),
        ("strikes = [true]", "strikes[1]: 'true' is not a decimal number"),
        ('strikes = [50, "50.0"]', "strikes: 50.00 is listed twice"),
        ("strikes = 50", "strikes: must be a list in brackets, not 50"),
        ("expirations = [2100-01-15]", "expirations: 2100-01-15 is outside the years 2000 to 2099"),
        ('expirations = ["01/02/2027"]', "expirations: '01/02/2027' is not a date such as 2027-12-17"),
        ("expirations = [20271217]", "expirations: 20271217 is not a date"),
        ("expirations = [2027-12-17, 2027-12-17]", "expirations: 2027-12-17 is listed twice"),
        ("expirations = 2027-12-17", "expirations: 2027-12-17 is neither a list of dates"),
        ("expirations = 121", "expirations: 121 is neither a list of dates"),
        ('ticks = "all-pennies"', "ticks: must be 'standard' or 'penny'"),
        ("risk_limit = 4", "risk_limit: must be greater than or equal to 5, not 4"),
        ("risk_limit = 101", "risk_limit: must be less than or equal to 100, not 101"),
        ("round_lot = true", "round_lot: must be a whole number, not 'true'"),
        ("take_fee = -0.1", "take_fee: -0.10 must be from 0 to 100"),
        ("price = 0", "price: 0.00 must be at least 0.01"),
        ("volatility = nan", "volatility: must be"),
        ("strike = [50]", "strike: unknown key; did you mean strikes?"),
        ("accept_any = true", "accept_any: unknown key here; it belongs in [fix]"),
        ('"\\u001b[2J" = 1', "\\x1b[2J: unknown key; the keys here are symbol, expirations"),
        pytest.param(
            f"strikes = {list(range(1, 5000))}\nexpirations = 120",
            "strikes: this class brings the series to 1,199,760, above the limit of 1,000,000",
            id="too many series",
        ),
    ],
)
def test_a_bad_class_is_refused_with_file_line_and_key(refusal, keys, complaint):
    message = refusal('[[classes]]\nsymbol = "ABC"\n' + XYZ + keys)

    assert message.startswith(f"venue.toml, line 5: classes[2].{complaint}") and "\n" not in message


@pytest.mark.parametrize(
    ("symbol", "complaint"),
    [("TOOLONG", "1 to 5"), ("BRK.B", "1 to 5"), ("", "1 to 5"), ("ZFILL", "test symbol"), ("ZC1A", "certifications")],
)
def test_a_symbol_must_fit_the_feed_and_not_be_reserved(refusal, symbol, complaint):
    assert complaint in refusal(f'[[classes]]\nsymbol = "{symbol}"')


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[vneue]", "line 1: vneue: unknown key; did you mean venue?"),
        ('[classes]\nsymbol = "A"', "line 1: classes: must be a list of tables: head each with [[classes]]"),
        ("\n[[classes]]\nstrikes = [1]", "line 2: classes[1].symbol: is required"),
        ('[feed]\nlines = [{ a = "nowhere" }]', "line 2: feed.lines[1].a: 'nowhere' is not an address"),
        ('[[away]]\nmic = "XCBO"\nparticipant = "n"', "line 3: away[1].participant: 'n' is not one letter other"),
        ('[[away]]\nmic = "XCBO"\nfade_chance = 1.5', "line 3: away[1].fade_chance: must be less than or equal to 1"),
        ('[[away]]\nmic = "ARCO"', "line 2: away[1].mic: ARCO is this venue's own code"),
        ('[http]\nallowed_hosts = ["http://a"]', "line 2: http.allowed_hosts: 'http://a' is not a host name"),
        (XYZ + XYZ, "line 4: classes[2].symbol: XYZ is already the symbol of classes[1]"),
        (session("A") * 2, "line 5: sessions[2].comp_id: A is already the comp_id of sessions[1]"),
        ('[[away]]\nmic = "XCBO"\n' * 2, "line 4: away[2].mic: XCBO is already the mic of away[1]"),
        (
            'away = [{ mic = "XCBO", participant = "C" }, { mic = "XISX", participant = "C" }]',
            "line 1: away[2].participant: C is already the participant of away[1]",
        ),
        (session("A", 'sponsor = "B"'), "line 3: sessions[1].sponsor: B is not the firm of any session"),
        (session("A", 'sponsor = "A"'), "line 3: sessions[1].sponsor: A is itself sponsored"),
        (
            session("A", 'sponsor = "B"') + session("B", 'sponsor = "C"') + session("C"),
            "line 3: sessions[1].sponsor: B is itself sponsored",
        ),
        (
            '[http]\nlisten = "0.0.0.0:9878"',
            "line 2: http.listen: 0.0.0.0:9878 is also where the venue listens for fix",
        ),
        ('[feed]\ntcp = "localhost:9881"\n[feed.retransmission]', "line 3: feed.retransmission.listen: 127.0.0.1:9881"),
    ],
)
def test_a_bad_table_is_refused_once_with_file_line_and_key(refusal, text, complaint):
    message = refusal(text)

    assert message.startswith(f"venue.toml, {complaint}") and "\n" not in message


def test_a_sponsor_may_be_known_only_from_a_drop_copy(read):
    assert read(session("A", 'sponsor = "B"') + session("COPY", 'drop_copy = ["B"]')).sessions[0].sponsor == "B"


def test_one_port_may_serve_on_two_hosts(read):
    assert read('[http]\nlisten = "127.0.0.2:9878"').http.listen.port == 9878


def test_errors_are_reported_together_up_to_ten(refusal):
    lines = refusal(XYZ + f"strikes = {[-1] * 12}").split("\n")

    assert (len(lines), lines[-1]) == (11, "and 2 more")


def test_secrets_are_never_shown(read, refusal):
    secrets = '[http]\ntoken = "hunter2"\n[feed.retransmission]\npassword = "hunter2"\n'
    settings = read(secrets + session("A", 'password = "hunter2"'))

    assert "hunter2" not in describe(settings) + repr(settings)
    assert describe(settings).count("is set, and not shown") == 3
    assert "271828" not in refusal("[http]\ntoken = 271828\n" + session("A", "password = 271828"))


def test_printed_settings_load_as_the_same_settings(read):
    demo = load(None, {"OXSIM_VENUE__START": "2027-01-04T10:00", "OXSIM_CLASSES__XYZ__EXPIRATIONS": "[2027-12-17]"})

    assert read(describe(demo)) == demo


def test_every_key_has_a_description_and_a_row_in_the_manual():
    manual = (Path(__file__).parents[3] / "docs/configuration.md").read_text()
    documented = set(re.findall(r"^\| `(\w+)`", manual, re.MULTILINE))
    fields = [(name, field) for model in list(tables())[1:] for name, field in model.model_fields.items()]

    assert [name for name, field in fields if not field.description] == []
    assert documented == {name for name, _ in fields}
