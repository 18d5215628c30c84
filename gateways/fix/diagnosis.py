"""Decodes pasted FIX messages and logs, and says what is wrong with them and how to put it right."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from msgspec import Struct

from gateways.fix.codec import MASK, SECRET_TAGS, SOH, GarbledError, checksum, quoted, split, whole_number
from gateways.fix.dialect import INBOUND, dialect
from gateways.fix.dictionary import FIX44, VERSIONS
from gateways.fix.structure import Pairs
from gateways.fix.validation import validator

MAX_TEXT_CHARACTERS = 16 * 1024 * 1024
_MOST_PROBLEMS = 20

_START = re.compile(r"(?<![0-9])8=FIX[A-Za-z0-9.]{0,12}(\x01|\||\^A)")
_HEAD = re.compile(r"8=[^\x01]*\x019=([0-9]{1,18})\x01")
_CHECKSUM = re.compile(r"\x0110=([0-9]*)")
_PAIR = re.compile(r"(-?[0-9]{1,9})=(.*)", re.DOTALL)


class Field(NamedTuple):
    tag: int
    name: str  # empty if unknown, as is the value's
    value: str
    value_name: str


class Finding(Struct, frozen=True):
    wrong: str
    fix: str
    tag: int | None = None


class Diagnosis(Struct, frozen=True):
    line: int
    title: str  # the message type's name
    fields: list[Field]
    findings: list[Finding]


def decode(raw: bytes) -> list[Field]:
    """A message's fields with passwords masked. What cannot be read of a garbled one is left out."""
    text = raw.decode("latin-1")
    return _named(_pairs(text, _version(text))[0], _version(text))


def diagnose(text: str) -> list[Diagnosis]:
    """Every message in the text, with SOH, | or ^A between its fields. Raises ValueError if the text is too long."""
    if len(text) > MAX_TEXT_CHARACTERS:
        raise ValueError(f"the text has {len(text)} characters, and the limit is {MAX_TEXT_CHARACTERS}")
    diagnoses, expected = [], dict[tuple[str, str], int]()
    for line, message in _messages(text):
        version = _version(message)
        pairs, findings = _pairs(message, version)
        values = dict(reversed(pairs))
        findings += _framing_findings(message)
        findings += _dialect_findings(pairs, version)
        findings += _sequence_findings(values, expected)
        title = dialect(version).message_name(values.get(35, "")) or "Unknown message"
        diagnoses.append(Diagnosis(line, title, _named(pairs, version), findings))
    return diagnoses


def _messages(text: str) -> Iterator[tuple[int, str]]:
    """Each message's line, and the message as it would be on the wire."""
    at, line, counted = 0, 1, 0
    while start := _START.search(text, at):
        line, counted = line + text.count("\n", counted, start.start()), start.start()
        separator = start[1]
        message, at = _by_length(text, start) or _by_sight(text, start)
        message = message.replace(separator, SOH).removesuffix(SOH) + SOH
        # A log that was read as UTF-8 has fewer characters than the message had bytes.
        as_utf8 = message.encode(errors="replace").decode("latin-1")
        yield line, as_utf8 if max(message) > "\xff" or _has_right_length(as_utf8) else message


def _by_length(text: str, start: re.Match[str]) -> tuple[str, int] | None:
    """Only its length tells where a message ends if a data field holds another."""
    if len(start[1]) == 1:
        head = _HEAD.match(text[start.start() : start.end() + 24].replace(start[1], SOH))
        end = start.start() + head.end() + int(head[1]) if head else len(text)
        if re.fullmatch(r"[\x01|]10=[0-9]{3}", text[end - 1 : end + 6]):
            return text[start.start() : end + 6], end + 6
    return None


def _by_sight(text: str, start: re.Match[str]) -> tuple[str, int]:
    """Up to its checksum, or failing that the end of its line."""
    following = _START.search(text, start.end())
    stretch = text[start.start() : following.start() if following else len(text)]
    last = re.search(re.escape(start[1]) + "10=[0-9]{0,3}", stretch)
    message = stretch[: last.end()] if last else stretch.partition("\n")[0].rstrip()
    return message, start.start() + len(message)


def _has_right_length(message: str) -> bool:
    head = _HEAD.match(message)
    return head is not None and message.startswith("\x0110=", min(head.end() + int(head[1]) - 1, len(message)))


def _version(text: str) -> str:
    return next((version for version in VERSIONS if text.startswith(f"8={version}\x01")), FIX44)


def _pairs(text: str, version: str) -> tuple[Pairs, list[Finding]]:
    try:
        return split(text, dialect(version).length_tags), []
    except GarbledError as error:
        pairs = [(int(pair[1]), pair[2]) for field in text.split(SOH) if (pair := _PAIR.fullmatch(field))]
        return pairs, [Finding(f"The message is garbled: {error}", "write each field as tag=value, then SOH")]


def _named(pairs: Pairs, version: str) -> list[Field]:
    known = dialect(version)
    return [
        Field(tag, known.name(tag), MASK if tag in SECRET_TAGS else value, known.value_name(tag, value))
        for tag, value in pairs
    ]


def _framing_findings(message: str) -> Iterator[Finding]:
    if (begin_string := message[2 : message.index(SOH)]) not in VERSIONS:
        yield Finding(f"BeginString (8) is {quoted(begin_string)}", f"use one of {', '.join(VERSIONS)}", 8)
    head, trailer = _HEAD.match(message), _CHECKSUM.match(message, max(message.rfind("\x0110="), 0))
    end = trailer.start() + 1 if trailer else len(message)
    if head is None:
        yield Finding("BodyLength (9) is not the second field", "put it after BeginString (8), as a whole number", 9)
    elif int(head[1]) != end - head.end():
        fix = f"it should be {end - head.end()}: the bytes from MsgType (35) up to CheckSum (10)"
        yield Finding(f"BodyLength (9) is {head[1]}", fix, 9)
    total = f"{checksum(message[:end].encode('latin-1')):03}"
    if trailer is None:
        yield Finding("CheckSum (10) is missing", f"end the message with 10={total}", 10)
    elif trailer[1] != total:
        fix = f"it should be {total}: the sum of the bytes before it modulo 256, in three digits"
        yield Finding(f"CheckSum (10) is {quoted(trailer[1])}", fix, 10)


def _dialect_findings(pairs: Pairs, version: str) -> Iterator[Finding]:
    if len(pairs) < 3 or [tag for tag, _ in pairs[1:3]] != [9, 35]:
        yield Finding("MsgType (35) is not the third field", "start with tags 8, 9 and 35, in that order", 35)
        return
    known, msg_type = dialect(version), pairs[2][1]
    if known.message_name(msg_type) and not known.has_message(msg_type):
        wrong = f"{known.message_name(msg_type)} ({msg_type}) is not supported here"
        yield Finding(wrong, f"use one of {' '.join(INBOUND)}", 35)
    for problem in validator(version).problems(pairs)[:_MOST_PROBLEMS]:
        yield Finding(problem.wrong, problem.fix, problem.tag)


def _sequence_findings(values: dict[int, str], expected: dict[tuple[str, str], int]) -> Iterator[Finding]:
    """`expected` holds the next number in each direction, and is kept up."""
    direction, msg_type = (values.get(49, ""), values.get(56, "")), values.get(35)
    number, moves_to = whole_number(values.get(34, "")), whole_number(values.get(36, ""))
    if number is None:
        return
    if msg_type == "4" and values.get(123) != "Y":
        expected[direction] = moves_to or expected.get(direction, number)
        return
    if msg_type == "A" and values.get(141) == "Y":
        expected[direction] = 1
    wanted = expected.get(direction, number)
    if number > wanted:
        wrong = f"MsgSeqNum (34) jumps to {number} when {wanted} was next"
        yield Finding(wrong, f"the receiver should ask for {wanted} to {number - 1} with a ResendRequest (2)", 34)
    elif number < wanted and msg_type == "A" and number == 1:
        fix = "add ResetSeqNumFlag (141=Y), unless the session's numbers restart at each logon or this is a new day"
        yield Finding(f"The Logon starts again at 1 when {wanted} was next", fix, 34)
        wanted = 1
    elif number < wanted and values.get(43) != "Y":
        fix = f"carry on from {wanted}, or mark a message that is sent again with PossDupFlag (43=Y)"
        yield Finding(f"MsgSeqNum (34) is {number} when {wanted} was next, which ends a session", fix, 34)
    expected[direction] = max(wanted, number + 1, moves_to or 0)
