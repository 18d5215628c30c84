"""From a file and the environment to checked settings, or to errors that say where to look."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from oxsim.errors import SettingsError
from oxsim.settings.environment import apply_overrides
from oxsim.settings.files import bundled, parse_toml, read_text
from oxsim.settings.lines import Key, line_of, spell
from oxsim.settings.shapes import choices_of, entry_of, keys_of, kind_at, unknown_key
from oxsim.settings.values import shown
from oxsim.settings.venue import ConflictError, Settings

SECRET_KEYS = ("password", "token")
_MOST_ERRORS_SHOWN = 10
_WANTED = {
    "missing": "is required",
    "string_type": "must be text in quotes",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "tuple_type": "must be a list in brackets",
    "model_type": "must be a table",
}


def load(path: Path | None = None, environ: Mapping[str, str] | None = None) -> Settings:
    """The settings of a file, or of the bundled demo, with the OXSIM_ variables of `environ` or of this process."""
    path = path or bundled("demo.toml")
    text = read_text(path)
    tables = parse_toml(text, str(path))
    variables = apply_overrides(tables, os.environ if environ is None else environ)
    return _checked(tables, path, text, variables)


def _checked(tables: dict[str, Any], path: Path, text: str, variables: dict[Key, str]) -> Settings:
    try:
        return Settings.model_validate(_tidied(Settings, tables, path.parent))
    except ValidationError as failure:
        # These two only follow from another error, which is in the list.
        errors = [error for error in failure.errors() if error["type"] != "default_factory_not_called"]
        errors = [error for error in errors if error["type"] != "too_short" or not error["input"]] or errors
    lines = []
    for error in errors[:_MOST_ERRORS_SHOWN]:
        cause = error.get("ctx", {}).get("error")
        key = cause.key if isinstance(cause, ConflictError) else error["loc"]
        line = line_of(text, key)
        variable = next((name for overridden, name in variables.items() if key[: len(overridden)] == overridden), None)
        place = variable or (f"{path}, line {line}" if line else str(path))
        lines.append(": ".join(filter(None, (place, spell(key), _explain(error)))))
    if len(errors) > _MOST_ERRORS_SHOWN:
        lines.append(f"and {len(errors) - _MOST_ERRORS_SHOWN} more")
    raise SettingsError("\n".join(lines))


def _tidied(kind: Any, value: Any, folder: Path) -> Any:
    """Choices in any letter case, and paths relative to the file."""
    if isinstance(value, dict) and (keys := keys_of(kind)):
        return {name: _tidied(keys.get(name), part, folder) for name, part in value.items()}
    if isinstance(value, list) and (entry := entry_of(kind)):
        return [_tidied(entry, part, folder) for part in value]
    if isinstance(value, bool) and kind in (int, float):
        # pydantic would take true for 1; as text, it is refused.
        return str(value).lower()
    if not isinstance(value, str):
        return value
    if kind is Path:
        return folder.absolute() / value
    return next((choice for choice in choices_of(kind) if choice.lower() == value.strip().lower()), value)


def _explain(error: ErrorDetails) -> str:
    key, value = error["loc"], error["input"]
    if error["type"] == "extra_forbidden":
        return unknown_key(Settings, key)
    if error["type"] == "value_error":
        return error["msg"].removeprefix("Value error, ")
    if error["type"] == "too_long":
        return f"has more than the limit of {error['ctx']['max_length']:,} entries"
    if error["type"] == "tuple_type" and keys_of(entry_of(kind_at(Settings, key))):
        return f"must be a list of tables: head each with [[{spell(key)}]], in double brackets"
    wanted = _WANTED.get(error["type"]) or error["msg"].replace("Input should", "must")
    secret = any(part in SECRET_KEYS for part in key)
    return wanted if secret or isinstance(value, dict | list) else f"{wanted}, not {shown(value)}"
