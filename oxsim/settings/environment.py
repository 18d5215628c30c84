"""Environment variables that override a file.

A double underscore separates the parts of a key: OXSIM_FIX__LISTEN. An entry of a list is named by what
identifies it: OXSIM_CLASSES__XYZ__SIMULATE. An empty value takes the key out, so that its default applies.
"""

import json
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from gateways.addresses import Address
from oxsim.errors import SettingsError
from oxsim.settings.lines import Key
from oxsim.settings.shapes import entry_of, keys_of, kind_at, unknown_key
from oxsim.settings.venue import IDENTITIES, Settings


def is_override(name: str) -> bool:
    return name.startswith("OXSIM_") and "__" in name


def apply_overrides(tables: dict[str, Any], environ: Mapping[str, str]) -> dict[Key, str]:
    """Change the tables in place, and return the variable that set each key."""
    return {_apply(tables, name, environ[name]): name for name in sorted(environ) if is_override(name)}


def _apply(tables: dict[str, Any], variable: str, text: str) -> Key:
    key: Key = ()
    holder: Any = tables
    *way, last = variable.removeprefix("OXSIM_").lower().split("__")
    for part in way:
        if key and key[-1] in IDENTITIES:
            key = (*key, _entry_index(variable, str(key[-1]), holder, part))
            holder = holder[key[-1]]
            continue
        key = _known(variable, (*key, part))
        empty: object = [] if part in IDENTITIES else {}
        holder = holder.setdefault(part, empty)
        if type(holder) is not type(empty):
            raise SettingsError(f"{variable}: {part} is not a table that keys can be set in")
    if isinstance(holder, list):
        raise SettingsError(f"{variable}: name an entry and its key, as in OXSIM_CLASSES__XYZ__SIMULATE")
    key = _known(variable, (*key, last))
    if text:
        holder[last] = _value(variable, text, kind_at(Settings, key))
    else:
        holder.pop(last, None)
    return key


def _known(variable: str, key: Key) -> Key:
    if key[-1] not in keys_of(kind_at(Settings, key[:-1])):
        raise SettingsError(f"{variable}: {key[-1]}: {unknown_key(Settings, key)}")
    return key


def _entry_index(variable: str, table: str, entries: list[Any], name: str) -> int:
    identity = IDENTITIES[table]
    for index, entry in enumerate(entries):
        if isinstance(entry, dict) and str(entry.get(identity)).lower() == name:
            return index
    raise SettingsError(f"{variable}: no entry of [[{table}]] has the {identity} {name.upper()}")


def _value(variable: str, text: str, kind: Any) -> object:
    """Single values stay text, which the models convert; a password or an IPv6 address may begin with a bracket."""
    bracketed = text.lstrip()[:1] in ("[", "{") and kind not in (str, Address)
    if not (bracketed or entry_of(kind) or keys_of(kind)):
        return text
    try:
        try:
            return tomllib.loads(f"value = {text}", parse_float=Decimal)["value"]
        except tomllib.TOMLDecodeError:
            return json.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError):
        raise SettingsError(f'{variable}: not a list or table in TOML or JSON, such as ["a", "b"]') from None
