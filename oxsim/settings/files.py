"""Finds the bundled TOML files, and reads TOML as people save it.

Editors add byte-order marks, choose UTF-16 or a Windows code page, and end lines in three ways. All
of these read as the clean file does. Only a code page's letters inside a value are refused, because
nothing in the file says which code page it is.
"""

import codecs
import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from oxsim.errors import SettingsError
from oxsim.settings.lines import Key, line_of

MOST_FILE_BYTES = 4 * 1024 * 1024

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
_HINTS = (
    (re.compile(r"=\s*(True|TRUE|False|FALSE)\b"), "write true and false in lower case"),
    (re.compile("[\u2018\u2019\u201c\u201d\u201e]"), 'write straight quotes (") instead of curly ones'),
    (re.compile("[\u00a0\u200b\u202f\ufeff]"), "the line holds a no-break or invisible space; type it again"),
    (_UNDECODED, "the line is not UTF-8; save the file as UTF-8"),
    (re.compile(r'=\s*"[^"]*\\'), "put a value that has backslashes in single quotes"),
    (re.compile(r"=\s*\[?\s*\d{1,4}[/.]\d{1,2}[/.]\d{2,4}\s*[],]"), "write a date as 2027-12-17"),
    (re.compile(r"=\s*\d+,\d"), "write a number with a decimal point and no commas, and a list in brackets"),
    (re.compile(r"=\s*\[?\s*(?!true|false)([A-Za-z$]|[\d.]+:\d)"), "put text in quotes"),
)


def bundled(name: str) -> Path:
    """A file or folder that ships with oxsim: in oxsim/bundled when installed, in config/ in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "bundled"
    return (installed if installed.is_dir() else package.parent / "config") / name


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with every float as an exact Decimal."""
    return parse_toml(read_text(path), str(path))


def read_text(path: Path) -> str:
    """The file's text with plain line ends. Bytes that are not UTF-8 stay, as surrogates, for `parse_toml`."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MOST_FILE_BYTES:
        raise SettingsError(f"{path} is larger than the limit of {MOST_FILE_BYTES // 1024**2} MiB")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise SettingsError(f"{path}, line {line}: broken {encoding.upper()} text; save the file as UTF-8") from None
    # Old Windows tools end a file with Ctrl-Z.
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        tables = tomllib.loads(text, parse_float=Decimal)
        key = _undecoded_key(tables) if _UNDECODED.search(text) else None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(_syntax_error(str(error), text, source)) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise SettingsError(f"{source}: not valid TOML: a value is nested too deeply or has too many digits") from None
    if key is not None:
        raise SettingsError(f"{source}, line {line_of(text, key)}: this text is not UTF-8; save the file as UTF-8")
    return tables


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # TOML starts with an ASCII character, so a zero byte beside it gives away unmarked UTF-16.
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else "utf-8"


def _syntax_error(message: str, text: str, source: str) -> str:
    """The line is named but never quoted: it may hold a password."""
    lines = text.rstrip("\n").split("\n")
    place = _PLACE.fullmatch(message)
    number = min(int(place[2]), len(lines)) if place and place[2] else len(lines)
    hint = next((f"; {hint}" for pattern, hint in _HINTS if pattern.search(lines[number - 1])), "")
    return f"{source}, line {number}: not valid TOML: {place[1] if place else message}{hint}"


def _undecoded_key(value: object, key: Key = ()) -> Key | None:
    if isinstance(value, str):
        return key if _UNDECODED.search(value) else None
    parts = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for name, part in parts:
        if found := _undecoded_key(name, (*key, name)) or _undecoded_key(part, (*key, name)):
            return found
    return None
