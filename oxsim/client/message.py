"""FIX messages as the client sees them. simplefix does the framing, so the client shares no code with the venue."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal

import simplefix
from simplefix.errors import ParsingError

Field = tuple[int, str]
# "55=XYZ|54=1", {55: "XYZ", 54: 1} or [(55, "XYZ"), (54, 1)]. A value of None leaves its tag out.
Tags = str | Mapping[int, object] | Iterable[tuple[int, object]]

FIX42, FIX44, FIXT11 = "FIX.4.2", "FIX.4.4", "FIXT.1.1"

_VERSIONS = {"42": FIX42, "44": FIX44, "T11": FIXT11, "50SP2": FIXT11, "50": FIXT11}
_TRAILER = re.compile(rb"\x0110=[^\x01]*\x01")
_HEAD = re.compile(rb"8=FIX[^\x01]*\x019=([0-9]{1,9})\x01")


def begin_string(version: str) -> str:
    """The BeginString of a version written as 4.2, FIX.4.4, 5.0SP2, FIXT.1.1 or the like."""
    try:
        return _VERSIONS[re.sub(r"^FIX|[. ]", "", version.upper())]
    except KeyError:
        raise ValueError(f"{version[:40]!r} is not a FIX version: choose 4.2, 4.4 or 5.0SP2") from None


def timestamp(moment: datetime | None = None) -> str:
    return (moment or datetime.now(UTC)).astimezone(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def fields_of(*parts: Tags) -> list[Field]:
    fields: list[Field] = []
    for part in parts:
        if isinstance(part, str):
            fields += (_parse_field(text) for text in re.split("[|\x01]", part) if text)
        else:
            pairs = part.items() if isinstance(part, Mapping) else part
            fields += ((tag, _spell(value)) for tag, value in pairs if value is not None)
    return fields


def _parse_field(text: str) -> Field:
    match = re.fullmatch(r"\s*([0-9]{1,9})=(.*)", text, re.DOTALL)
    if not match:
        raise ValueError(f"{text[:40]!r} is not a FIX field: write number=value, such as 204=1")
    return int(match[1]), match[2]


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, datetime):
        return timestamp(value)
    return f"{Decimal(str(value)):f}" if isinstance(value, float | Decimal) else str(value)


class Message:
    """Fields in their order on the wire. `message[tag]` is the first value of a tag."""

    def __init__(self, *parts: Tags) -> None:
        self.fields = fields_of(*parts)
        self._first = dict(reversed(self.fields))

    def __getitem__(self, tag: int) -> str:
        if tag not in self._first:
            raise KeyError(f"no tag {tag} in {self}")
        return self._first[tag]

    def __contains__(self, tag: int) -> bool:
        return tag in self._first

    def __iter__(self) -> Iterator[Field]:
        return iter(self.fields)

    def __repr__(self) -> str:
        return "|".join(f"{tag}={'***' if tag == 554 else value}" for tag, value in self.fields)

    def get(self, tag: int, default: str = "") -> str:
        return self._first.get(tag, default)

    def all(self, tag: int) -> list[str]:
        """Every value of a tag, as in a repeating group."""
        return [value for other, value in self.fields if other == tag]

    def has(self, tags: Tags) -> bool:
        """Whether it holds all of these fields."""
        return all(field in self.fields for field in fields_of(tags))

    @property
    def type(self) -> str:
        return self.get(35)

    @property
    def number(self) -> int:
        return int(self[34])

    @property
    def text(self) -> str:
        return self.get(58)

    def encode(self) -> bytes:
        """The message with its BodyLength and CheckSum."""
        message = simplefix.FixMessage()
        for tag, value in self.fields:
            message.append_pair(tag, value.encode("latin-1"))
        return bytes(message.encode())


class Reader:
    """Cuts a stream into messages."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next(self) -> Message | bytes | None:
        """The next message, the bytes of a garbled one, or None until more has arrived."""
        head = _HEAD.match(self._buffer)
        # A data field may hold what looks like a trailer, so the one that BodyLength points at comes first.
        trailer = head and _TRAILER.match(self._buffer, head.end() + int(head[1]) - 1)
        trailer = trailer or _TRAILER.search(self._buffer)
        if not trailer:
            return None
        raw, self._buffer = self._buffer[: trailer.end()], self._buffer[trailer.end() :]
        parser = simplefix.FixParser()
        parser.append_buffer(raw)
        try:
            parsed = parser.get_message()
            # Encoding computes the length and the checksum afresh, so it checks both.
            if parsed is None or parsed.encode() != raw or not (parsed.get(34) or b"").isdigit():
                return raw
        except (ParsingError, ValueError):
            return raw
        return Message((int(tag), value.decode("latin-1")) for tag, value in parsed.pairs)
