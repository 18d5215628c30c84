"""Finds the line on which a key of a TOML text is set, which tomllib does not tell."""

import re
import tomllib
from functools import lru_cache

# The way to a value: ("classes", 0, "strikes").
Key = tuple[str | int, ...]

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*|[\w-]+|[][{}=\n]''', re.DOTALL
)


def line_of(text: str, key: Key) -> int | None:
    """The line of the key or, failing that, of the nearest table around it. The text must be valid TOML."""
    lines = _lines(text)
    return next((lines[key[:length]] for length in range(len(key), 0, -1) if key[:length] in lines), None)


def spell(key: Key) -> str:
    """A key as messages show it, counting entries from one: classes[1].strikes."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{repr(part[:64])[1:-1]}" for part in key)
    return "".join(parts).lstrip(".")


@lru_cache(maxsize=1)
def _lines(text: str) -> dict[Key, int]:
    found: dict[Key, int] = {}
    entries: dict[Key, int] = {}  # how many times each [[table]] has appeared
    table: Key = ()
    names: list[str] = []
    line, depth, in_value, brackets = 1, 0, False, 0

    def note(key: Key) -> None:
        for length in range(1, len(key) + 1):
            found.setdefault(key[:length], line)

    for token in _TOKEN.findall(text + "\n"):
        if in_value:
            depth += (token in ("[", "{")) - (token in ("]", "}"))
            in_value = token != "\n" or depth > 0
        elif token == "=":
            note((*table, *names))
            names, in_value = [], True
        elif token == "[":
            brackets += 1
        elif token == "]" and names:
            table = ()
            for name in names[:-1]:
                table = (*table, name)
                table += (entries[table] - 1,) if table in entries else ()
            table = (*table, names[-1])
            if brackets == 2:
                entries[table] = entries.get(table, 0) + 1
                table = (*table, entries[table] - 1)
            note(table)
            names, brackets = [], 0
        elif token[0] not in "#]\n":
            names.append(tomllib.loads(f"name = {token}")["name"] if token[0] in "\"'" else token)
        line += token.count("\n")
    return found
