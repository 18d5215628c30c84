"""What a settings model expects under each key, read from its annotations."""

from difflib import get_close_matches
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from oxsim.settings.lines import Key


def plain(annotation: Any) -> Any:
    """The type without its validators, and without `| None`."""
    if get_origin(annotation) is Annotated:
        return plain(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        kinds = [kind for kind in get_args(annotation) if kind is not NoneType]
        return plain(kinds[0]) if len(kinds) == 1 else annotation
    return annotation


def keys_of(kind: Any) -> dict[str, Any]:
    """A table's keys and their types; empty for anything that is not a table."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return {name: plain(field.annotation) for name, field in kind.model_fields.items()}
    return {}


def entry_of(kind: Any) -> Any:
    """The type of a list's entries; None for anything that is not a list."""
    return plain(get_args(kind)[0]) if get_origin(kind) in (tuple, list) else None


def choices_of(kind: Any) -> list[str]:
    if isinstance(kind, type) and issubclass(kind, Enum):
        return [str(member.value) for member in kind]
    return [str(choice) for choice in get_args(kind)] if get_origin(kind) is Literal else []


def kind_at(model: type[BaseModel], key: Key) -> Any:
    kind: Any = model
    for part in key:
        kind = entry_of(kind) if isinstance(part, int) else keys_of(kind).get(part)
    return kind


def unknown_key(model: type[BaseModel], key: Key) -> str:
    """Says which key was probably meant, or in which table this one belongs."""
    name, known = str(key[-1]).lower(), list(keys_of(kind_at(model, key[:-1])))
    homes = [
        f"[[{table}]]" if entry_of(kind) else f"[{table}]"
        for table, kind in keys_of(model).items()
        if name in keys_of(entry_of(kind) or kind)
    ]
    if homes and not get_close_matches(name, known, cutoff=0.8):
        return f"unknown key here; it belongs in {' or '.join(homes)}"
    if nearest := get_close_matches(name, known, n=1):
        return f"unknown key; did you mean {nearest[0]}?"
    return f"unknown key; the keys here are {', '.join(known)}" if known else "unknown key"
