"""Sorts a message's fields into header, body, trailer and repeating groups, or says what is out of place."""

from functools import cached_property

from gateways.fix.application import Fields
from gateways.fix.dialect import describe
from gateways.fix.dictionary import Layout, tags_in
from gateways.fix.problems import Problem, RejectReason

Pairs = list[tuple[int, str]]


class StructureError(Exception):
    def __init__(self, reason: RejectReason, tag: int, wrong: str, fix: str) -> None:
        self.problem = Problem(reason, tag, wrong, fix)


class Scope:
    """The tags of a header, a body, a trailer or a group's entry."""

    def __init__(self, layout: Layout, name: str) -> None:
        self.layout = layout
        self.name = name
        self.entries = {member.tag: member.entry for member in layout}
        self.required = tuple(member.tag for member in layout if member.required)
        self._groups: dict[int, Scope] = {}

    @cached_property
    def tags(self) -> frozenset[int]:
        """At any depth."""
        return frozenset(tags_in(self.layout))

    def group(self, counter: int) -> "Scope":
        if counter not in self._groups:
            self._groups[counter] = Scope(self.entries[counter], f"each entry of {describe(counter)}")
        return self._groups[counter]


def arrange(pairs: Pairs, header: Scope, body: Scope, trailer: Scope) -> Fields:
    """Every tag must belong to one of the three. Raises StructureError."""
    message, at = Fields({}), 0
    for scope in (header, body, trailer):
        at = _fill(message, scope, pairs, at)
    if at < len(pairs):
        raise _misplaced(pairs[at][0], message, header, body)
    for scope in (header, body):
        _require(message, scope)
    return message


def _fill(fields: Fields, scope: Scope, pairs: Pairs, at: int) -> int:
    """Take fields until one is foreign to the scope or comes a second time, and return its place."""
    values, entries = fields.values, scope.entries
    while at < len(pairs):
        tag, value = pairs[at]
        if tag not in entries or tag in values:
            break
        values[tag] = value
        at += 1
        if entries[tag]:
            at = _fill_group(fields, scope, tag, pairs, at)
    return at


def _fill_group(fields: Fields, outer: Scope, counter: int, pairs: Pairs, at: int) -> int:
    scope = outer.group(counter)
    first = scope.layout[0].tag
    entries = fields.groups[counter] = []
    while at < len(pairs) and pairs[at][0] == first:
        entries.append(Fields({}))
        at = _fill(entries[-1], scope, pairs, at)
    complete = len(entries) == int(fields.values[counter])
    if at < len(pairs) and (tag := pairs[at][0]) in scope.entries and not (complete and tag in outer.entries):
        wrong = f"{describe(tag)} is out of order in the {describe(counter)} group"
        fix = f"start each entry with {describe(first)}, and give a tag once in each"
        raise StructureError(RejectReason.GROUP_OUT_OF_ORDER, tag, wrong, fix)
    if not complete:
        wrong = f"{describe(counter)} is {fields.values[counter]}, but the group that follows has {len(entries)}"
        fix = f"send that many entries, each starting with {describe(first)}, with no other tag among them"
        raise StructureError(RejectReason.WRONG_GROUP_COUNT, counter, wrong, fix)
    for entry in entries:
        _require(entry, scope)
    return at


def _require(fields: Fields, scope: Scope) -> None:
    for tag in scope.required:
        if tag not in fields.values:
            fix = f"it is required in {scope.name}"
            raise StructureError(RejectReason.MISSING_TAG, tag, f"{describe(tag)} is missing", fix)


def _misplaced(tag: int, message: Fields, header: Scope, body: Scope) -> StructureError:
    name = describe(tag)
    if tag in message.values:
        return StructureError(RejectReason.REPEATED_TAG, tag, f"{name} appears more than once", "send it once")
    if tag in header.entries or tag in body.entries:
        fix = "send the header's tags first, then the body's, then the trailer's"
        return StructureError(RejectReason.TAG_OUT_OF_ORDER, tag, f"{name} comes too late", fix)
    counter = next(member.tag for member in header.layout + body.layout if tag in tags_in(member.entry))
    fix = f"send it in an entry that follows {describe(counter)}"
    return StructureError(RejectReason.TAG_NOT_IN_MESSAGE, tag, f"{name} is outside its repeating group", fix)
