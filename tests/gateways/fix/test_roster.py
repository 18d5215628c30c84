import pytest
from pydantic import ValidationError

from exchange.commands import CommandError, NotFoundError
from gateways.addresses import Address
from gateways.fix.host import Disconnection
from gateways.fix.settings import FixSettings, SessionSettings
from gateways.ports import Way
from tests.gateways.fix.bench import ORDER, brief

A, B = SessionSettings(comp_id="A"), SessionSettings(comp_id="B")


def after_restart(bench, *filed):
    bench.journal.commit()
    bench.restart(*filed)
    return {status.comp_id: (status.settings["firm"], status.origin) for status in bench.acceptor.statuses()}


@pytest.mark.parametrize("name", ["", "a/b", "..", "a b", "\xe9", "x" * 65, "a\n"])
def test_a_name_must_be_safe_in_a_url(name):
    with pytest.raises(ValidationError, match="not a valid name"):
        SessionSettings(comp_id=name)


def test_settings_take_any_letter_case():
    settings = SessionSettings(comp_id="A", version="fix.5.0sp2", reset="NEVER")
    assert (settings.firm, settings.version, settings.reset) == ("A", "FIXT.1.1", "never")


@pytest.mark.parametrize(("text", "loopback"), [("localhost:1", True), ("[::1]:1", True), ("0.0.0.0:1", False)])
def test_an_address_is_written_as_it_was_read(text, loopback):
    settings = FixSettings(listen=text)
    assert (settings.model_dump()["listen"], settings.listen.is_loopback) == (text, loopback)


@pytest.mark.parametrize("text", ["9878", "host:", "host:65536", "::1:80"])
def test_an_address_needs_a_host_and_a_port(text):
    with pytest.raises(ValueError, match="port"):
        Address.parse(text)


def test_requests_outlast_a_restart(bench):
    bench.acceptor.add(SessionSettings(comp_id="C"))
    bench.acceptor.change(SessionSettings(comp_id="A", firm="F"))
    bench.acceptor.remove("B")
    assert after_restart(bench) == {"A": ("F", "request"), "C": ("C", "request")}


def test_the_file_wins_for_an_entry_that_has_changed_there(bench):
    bench.acceptor.change(SessionSettings(comp_id="A", firm="F"))
    bench.acceptor.remove("B")
    assert after_restart(bench, A, SessionSettings(comp_id="B", firm="G")) == {
        "A": ("F", "request"),
        "B": ("G", "file"),
    }
    assert after_restart(bench, B) == {"B": ("B", "file")}


def test_a_session_added_under_a_removed_ones_name_never_sees_its_messages(bench):
    client = bench.logon()
    client.send("D", ORDER)
    bench.acceptor.remove("A")
    assert brief(client.read(), 58) == ["5 58=The session has been removed"]
    after_restart(bench)
    bench.acceptor.add(A)
    bench.acceptor.set_numbers("A", next_out=5)
    assert brief(bench.logon().send("2", "7=1|16=0"), 36) == ["4 36=6"]


def test_bad_requests_are_refused(bench):
    with pytest.raises(CommandError, match="already exists"):
        bench.acceptor.add(A)
    with pytest.raises(NotFoundError, match="no FIX session 'Z'"):
        bench.acceptor.remove("Z")
    with pytest.raises(CommandError, match="next_in is 0"):
        bench.acceptor.set_numbers("A", 0, 1)


def test_numbers_can_be_set_before_a_first_logon_and_lowered_during_one(bench):
    bench.acceptor.set_numbers("A", 50, 70)
    after_restart(bench)
    client = bench.connect(number=50)
    assert brief(client.logon(), 34) == ["A 34=70"]
    bench.acceptor.set_numbers("A", next_out=70)
    assert brief(client.send("D", ORDER), 34) == ["8 34=70"]


def test_a_drop_copy_session_is_not_one_of_its_firms_trading_sessions(bench):
    bench.acceptor.add(SessionSettings(comp_id="COPY", firm="A", drop_copy=["A", "A"]))
    assert bench.acceptor.roster.trading["A"] == [bench.acceptor.get("A")]
    assert bench.acceptor.roster.copying["A"] == [bench.acceptor.get("COPY")]


def test_a_sandbox_reset_logs_out_clears_faults_and_restarts_numbers(bench):
    client = bench.logon()
    bench.inject("gap")
    bench.acceptor.reset()
    assert brief(client.read()) == ["5"] and bench.status.faults == []
    assert brief(bench.connect(version="FIX.4.2").logon(), 34) == ["A 34=1"]


def test_a_watcher_hears_of_every_message_and_disconnection_until_it_stops(bench):
    news = []
    stop = bench.acceptor.watch(news.append)
    bench.logon().send("5")
    stop()
    bench.logon("B")
    heard = [item.cause if isinstance(item, Disconnection) else item.way for item in news]
    assert heard == [Way.RECEIVED, Way.SENT, Way.RECEIVED, Way.SENT, "client-logout"]
