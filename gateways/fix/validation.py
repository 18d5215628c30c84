"""Checks a framed message against the dialect: each field alone, then their arrangement."""

from collections.abc import Iterator
from functools import cache

from gateways.fix.application import Fields
from gateways.fix.codec import GarbledError, quoted, split
from gateways.fix.dialect import INBOUND, SESSION, describe, dialect
from gateways.fix.dictionary import HEADER, TRAILER, Tag
from gateways.fix.formats import FORMATS
from gateways.fix.problems import Problem, RejectReason
from gateways.fix.structure import Pairs, Scope, StructureError, arrange

_MOST_CHOICES_LISTED = 12
_NO_BODY = Scope((), "")


class Validator:
    def __init__(self, version: str) -> None:
        self.dictionary = dialect(version)
        self._header = Scope(self.dictionary.layout(HEADER), "every message's header")
        self._trailer = Scope(self.dictionary.layout(TRAILER), "every message's trailer")
        self._envelope = self._header.tags | self._trailer.tags
        self._bodies: dict[str, Scope] = {}

    def read(self, text: str, ignore_unknown: bool = False) -> tuple[Fields, Problem | None]:
        """A client's message and its first problem. Raises GarbledError.

        With a problem, or for a type that is not ours to receive, the fields are each tag's first value.
        """
        pairs = split(text, self.dictionary.length_tags)
        if len(pairs) < 4 or pairs[2][0] != 35 or pairs[-1][0] != 10:
            why = "MsgType (35) must be the third field, and CheckSum (10) the last"
            raise GarbledError(why, text.encode("latin-1", "replace"))
        msg_type = pairs[2][1]
        supported = msg_type in INBOUND or msg_type in SESSION
        if ignore_unknown or not supported:
            known = self._known(pairs, self._body(msg_type) if supported else _NO_BODY)
        else:
            known = pairs
        checked = next(self._check(known, supported))
        if isinstance(checked, Problem):
            return Fields(dict(reversed(pairs))), checked
        return checked if supported else Fields(dict(reversed(pairs))), None

    def problems(self, pairs: Pairs) -> list[Problem]:
        """All that is wrong with a message of either direction. The third pair is MsgType."""
        with_body = self.dictionary.has_message(pairs[2][1])
        checked = self._check(pairs if with_body else self._known(pairs, _NO_BODY), with_body)
        return [problem for problem in checked if isinstance(problem, Problem)]

    def _check(self, pairs: Pairs, with_body: bool) -> Iterator[Problem | Fields]:
        """Each problem in turn. The arranged fields come last, if they can be arranged."""
        msg_type = pairs[2][1]
        if msg_type and not self.dictionary.message_name(msg_type):
            wrong = f"MsgType (35) {quoted(msg_type)} is not a message of {self.dictionary.version}"
            yield Problem(RejectReason.INVALID_MSG_TYPE, 35, wrong, f"use one of {' '.join(INBOUND)}")
        body = self._body(msg_type) if with_body else _NO_BODY
        envelope, body_tags, tags = self._envelope, body.tags, self.dictionary.tags
        foreign, countable = False, True
        for tag, value in pairs:
            if tag not in body_tags and tag not in envelope:
                foreign = True
                yield self._foreign(tag, body)
            elif problem := _value_problem(tag, tags[tag], value):
                countable = countable and tags[tag].type not in ("int", "numingroup")
                yield problem
        if countable:
            try:
                yield arrange(self._known(pairs, body) if foreign else pairs, self._header, body, self._trailer)
            except StructureError as error:
                yield error.problem

    def _known(self, pairs: Pairs, body: Scope) -> Pairs:
        return [pair for pair in pairs if pair[0] in body.tags or pair[0] in self._envelope]

    def _body(self, msg_type: str) -> Scope:
        if msg_type not in self._bodies:
            name = f"{self.dictionary.message_name(msg_type)} ({msg_type})"
            self._bodies[msg_type] = Scope(self.dictionary.layout(msg_type), name)
        return self._bodies[msg_type]

    def _foreign(self, tag: int, body: Scope) -> Problem:
        fix = "leave it out, or set ignore_unknown_tags for the session"
        if tag in self.dictionary.tags:
            return Problem(RejectReason.TAG_NOT_IN_MESSAGE, tag, f"{describe(tag)} is not a tag of {body.name}", fix)
        wrong = f"{describe(tag)} is not defined in {self.dictionary.version} or in this venue's dialect"
        return Problem(RejectReason.INVALID_TAG, tag, wrong, fix)


def _value_problem(tag: int, known: Tag, value: str) -> Problem | None:
    if not value:
        return Problem(RejectReason.EMPTY_VALUE, tag, f"{describe(tag)} has no value", "give one, or leave the tag out")
    if known.values and known.lists(value):
        return None
    form = FORMATS.get(known.type)
    if form and not form.pattern.fullmatch(value):
        fix = _choices(known) if known.values else f"it must be {form.description}"
        return Problem(RejectReason.WRONG_FORMAT, tag, f"{describe(tag)} cannot be {quoted(value)}", fix)
    if known.values:
        return Problem(RejectReason.WRONG_VALUE, tag, f"{describe(tag)} cannot be {quoted(value)}", _choices(known))
    return None


def _choices(known: Tag) -> str:
    if len(known.values) <= _MOST_CHOICES_LISTED:
        return "use " + ", ".join(f"{value} ({name})" for value, name in known.values.items())
    listed = " ".join(known.values)
    if len(listed) > 150:
        return "use a value that `oxsim dictionary` lists"
    return f"use {'any, with spaces between,' if known.is_multiple else 'one'} of {listed}"


@cache
def validator(version: str) -> Validator:
    return Validator(version)
