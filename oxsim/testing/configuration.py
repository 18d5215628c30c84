"""A sandbox's settings: small defaults, and what a test lays over them."""

from collections.abc import Mapping
from typing import Any

from oxsim.settings.files import parse_toml
from oxsim.settings.venue import IDENTITIES

Overrides = str | Mapping[str, Any]

DEFAULTS = """
[venue]
clock = "manual"
start = 2027-01-04T10:00:00-05:00

[fix]
accept_any = true

[[classes]]
symbol = "XYZ"
expirations = [2027-12-17]
strikes = [45, 50, 55]
market_makers = ["MM1"]
"""


def combine(*layers: Overrides) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for layer in layers:
        tables = _merged(tables, parse_toml(layer, "the sandbox's settings") if isinstance(layer, str) else layer)
    return tables


def _merged(below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge by key, and sessions, classes and away markets by name. None, or an empty list, removes."""
    merged = dict(below)
    for key, value in above.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, Mapping) and isinstance(below.get(key), Mapping):
            merged[key] = _merged(below[key], value)
        elif key in IDENTITIES and value and isinstance(value, list | tuple):
            entries = {entry.get(IDENTITIES[key]): entry for entry in below.get(key, ())}
            for entry in value:
                name = entry.get(IDENTITIES[key])
                entries[name] = _merged(entries.get(name, {}), entry)
            merged[key] = list(entries.values())
        else:
            merged[key] = value
    return merged
