"""Writes settings as TOML that loads again."""

import json
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from oxsim.settings.loading import SECRET_KEYS
from oxsim.settings.venue import Settings


def describe(settings: Settings) -> str:
    """Every key with its value in force. A token or a password is only said to be set."""
    return to_toml(settings.model_dump(), hidden=SECRET_KEYS)


def to_toml(tables: Mapping[str, Any], hidden: tuple[str, ...] = ()) -> str:
    """A configuration: each of its values is a table or a list of tables. Keys that are None are left out."""
    blocks: list[str] = []
    for name, content in tables.items():
        head, entries = (f"[{name}]", [content]) if isinstance(content, Mapping) else (f"[[{name}]]", content)
        for entry in entries:
            blocks += _blocks(head, name, entry, hidden)
    return "\n".join(blocks)


def _blocks(head: str, name: str, table: Mapping[str, Any], hidden: tuple[str, ...]) -> list[str]:
    lines, inner = [head], []
    for key, value in table.items():
        if isinstance(value, Mapping):
            inner += _blocks(f"[{name}.{key}]", f"{name}.{key}", value, hidden)
        elif value is not None:
            lines.append(f"# {key} is set, and not shown" if key in hidden else f"{key} = {toml_value(value)}")
    return ["\n".join(lines) + "\n", *inner]


def toml_value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float | Decimal):
        return str(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        keys = ", ".join(f"{key} = {toml_value(part)}" for key, part in value.items() if part is not None)
        return f"{{ {keys} }}"
    # Not any tuple: an Address is one, and is written as text.
    if isinstance(value, list) or type(value) is tuple:
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")
