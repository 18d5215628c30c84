"""Which tags, values and messages a version of FIX has.

`stock` gives the standard as an unmodified engine knows it, read from the tables in `standard/`.
A layout is expanded only when asked for, since one in 5.0 SP2 has thousands of tags.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from importlib.resources import files
from typing import NamedTuple

FIX42, FIX44, FIXT11 = VERSIONS = ("FIX.4.2", "FIX.4.4", "FIXT.1.1")
HEADER, TRAILER = "header", "trailer"

_TABLES = {FIX42: "fix42", FIX44: "fix44", FIXT11: "fix50sp2"}


class Tag(NamedTuple):
    name: str
    type: str
    values: Mapping[str, str]  # names by value; empty if any value will do

    @property
    def is_multiple(self) -> bool:
        return self.type.startswith("multiple")

    def lists(self, value: str) -> bool:
        if self.is_multiple:
            return all(word in self.values for word in value.split(" "))
        return value in self.values


class Member(NamedTuple):
    tag: int
    required: bool = False
    entry: "Layout" = ()  # of the repeating group that the tag counts; its first tag starts each entry


Layout = tuple[Member, ...]


def tags_in(layout: Layout) -> Iterator[int]:
    for member in layout:
        yield member.tag
        if member.entry:
            yield from tags_in(member.entry)


class Dictionary:
    def __init__(
        self,
        version: str,
        tags: Mapping[int, Tag],
        message_names: Mapping[str, str],
        messages: tuple[str, ...],
        layout: Callable[[str], Layout],
    ) -> None:
        self.version = version
        self.tags = tags
        self.message_names = message_names  # of every type in the version
        self.messages = messages  # the types that have a layout
        self.layout = cache(layout)  # of a message's body, of HEADER or of TRAILER
        self._allowed: dict[str, frozenset[int]] = {}

    def has_message(self, msg_type: str) -> bool:
        return msg_type in self.messages

    def allows(self, msg_type: str, tag: int, value: str | None = None) -> bool:
        """Whether the tag may stand anywhere in the message, with this value if one is given."""
        allowed = self._allowed.get(msg_type)
        if allowed is None:
            if not self.has_message(msg_type):
                return False
            whole = self.layout(HEADER) + self.layout(msg_type) + self.layout(TRAILER)
            allowed = self._allowed[msg_type] = frozenset(tags_in(whole))
        if tag not in allowed:
            return False
        if value is None:
            return True
        known = self.tags[tag]
        # Engines check the type first, and the standard lists values such as 532=99 that break their own type.
        if known.type == "char" and len(value) != 1:
            return False
        return not known.values or known.lists(value)

    def name(self, tag: int) -> str:
        """Empty if unknown, as are the other names."""
        return self.tags[tag].name if tag in self.tags else ""

    def value_name(self, tag: int, value: str) -> str:
        if tag == 35:
            return self.message_name(value)
        known = self.tags.get(tag)
        if known is None or not known.lists(value):
            return ""
        return ", ".join(known.values[word] for word in value.split(" ")) if known.is_multiple else known.values[value]

    def message_name(self, msg_type: str) -> str:
        return self.message_names.get(msg_type, "")

    @cached_property
    def length_tags(self) -> dict[int, int]:
        """For each data field, the tag that gives its length."""
        numbers = {known.name: tag for tag, known in self.tags.items()}
        return {
            tag: numbers[known.name + suffix]
            for tag, known in self.tags.items()
            if known.type in ("data", "xmldata")
            for suffix in ("Len", "Length")
            if known.name + suffix in numbers
        }


def read_layout(text: str, block: Callable[[str], Layout] | None = None) -> Layout:
    """Read the notation of the tables, such as "11! 555 ( 600! 623 )"."""
    nest: list[list[Member]] = [[]]
    for word in text.split():
        name, required = word.rstrip("!"), word.endswith("!")
        if word == "(":
            nest.append([])
        elif word == ")":
            entry = tuple(nest.pop())
            nest[-1][-1] = nest[-1][-1]._replace(entry=entry)
        elif block is None or name.isdigit():
            nest[-1].append(Member(int(name), required))
        else:
            nest[-1] += (m._replace(required=False) if m.required and not required else m for m in block(name))
    return tuple(nest[0])


def _lines(version: str, table: str) -> list[str]:
    return (files("gateways.fix") / "standard" / f"{_TABLES[version]}-{table}.txt").read_text("ascii").splitlines()


@cache
def stock(version: str) -> Dictionary:
    tags = {}
    for line in _lines(version, "tags"):
        number, name, kind, *listed = line.split(" ", 3)
        values = dict(value.split("=") for value in listed[0].split("|")) if listed else {}
        tags[int(number)] = Tag(name, kind, values)

    names, texts, messages = {}, {}, []
    for line in _lines(version, "layouts"):
        kind, key, text = f"{line} ".split(" ", 2)
        if kind != "block":
            names[key], text = text.split(" ", 1)
        if kind == "message":
            messages.append(key)
        texts[key] = text

    @cache
    def layout(key: str) -> Layout:
        return read_layout(texts[key], layout)

    return Dictionary(version, tags, names, tuple(messages), layout)
