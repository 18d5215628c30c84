"""The venue's configuration: a TOML file, overridden by OXSIM_ variables, checked into frozen models."""

from oxsim.errors import SettingsError
from oxsim.settings.files import bundled, read_toml
from oxsim.settings.loading import load
from oxsim.settings.market import TEST_SYMBOLS, AwaySettings, ClassSettings
from oxsim.settings.venue import LimitSettings, LogSettings, Settings, StoreSettings, VenueSettings

__all__ = [
    "TEST_SYMBOLS",
    "AwaySettings",
    "ClassSettings",
    "LimitSettings",
    "LogSettings",
    "Settings",
    "SettingsError",
    "StoreSettings",
    "VenueSettings",
    "bundled",
    "load",
    "read_toml",
]
