import subprocess
import sys

from oxsim.settings import load
from oxsim.testing import Sandbox


def settings_of(*overrides):
    sandbox = Sandbox(*overrides)
    try:
        return load(sandbox.config, {})
    finally:
        sandbox.close()


def test_a_sandbox_stays_on_loopback_with_a_manual_clock():
    settings = settings_of()

    addresses = [settings.fix.listen, settings.http.listen, settings.feed.tcp, settings.feed.lines[0].a]
    assert all(address.is_loopback for address in addresses)
    assert (settings.venue.clock, settings.classes[0].series_count) == ("manual", 6)


def test_text_and_dicts_are_laid_over_the_defaults_entry_by_entry():
    text = '[[classes]]\nsymbol = "XYZ"\ntake_fee = 0.45\n[[classes]]\nsymbol = "ABC"'

    settings = settings_of(text, {"fix": {"accept_any": False}, "classes": [{"symbol": "ABC", "strikes": [2.5]}]})

    xyz, abc = settings.classes
    assert (xyz.take_fee, len(xyz.strikes), abc.strikes) == (4_500, 3, (25_000,))
    assert not settings.fix.accept_any and settings.fix.listen.port != 9878


def test_none_and_an_empty_list_take_a_default_away():
    settings = settings_of({"classes": [], "feed": {"tcp": None}})

    assert (settings.classes, settings.feed.tcp) == ((), None)


def test_the_pytest_plugin_imports_nothing_heavy():
    code = "import sys, oxsim.testing.plugin; print({'pydantic', 'msgspec', 'simplefix'} & set(sys.modules))"

    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
