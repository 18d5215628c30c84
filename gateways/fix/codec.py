"""FIX's tag=value encoding. Text is Latin-1, so that one character is one byte and every byte survives."""

import re
from collections.abc import Mapping
from zlib import adler32

SOH = "\x01"
MASK = "***"
# Password, NewPassword, their encrypted forms, and RawData, where 4.2 clients put a password.
SECRET_TAGS = frozenset({554, 925, 1402, 1404, 96})
TRAILERS = tuple(b"10=%03d\x01" % total for total in range(256))

_FIELD = re.compile(r"(-?[0-9]{1,9})=([^\x01]*)\x01")
_SECRET = re.compile(rb"(?<![0-9])(%b)=[^\x01]*" % b"|".join(b"%d" % tag for tag in sorted(SECRET_TAGS)))
_OPPOSITES = ((50, 57), (115, 128), (116, 129), (142, 143), (144, 145))
_REVERSED = (*_OPPOSITES, *((back, forth) for forth, back in _OPPOSITES))


class GarbledError(ValueError):
    """The bytes are not a FIX message. The standard says to ignore them."""

    def __init__(self, why: str, raw: bytes) -> None:
        super().__init__(why)
        self.raw = raw


def checksum(data: bytes) -> int:
    # Adler-32's low half is the sum of the bytes, for as long as that stays below its modulus of 65521.
    if len(data) <= (515 if data.isascii() else 256):
        return adler32(data, 0) & 255
    return sum(adler32(data[at : at + 256], 0) for at in range(0, len(data), 256)) & 255


def frame(version: str, fields: str) -> bytes:
    """Wrap the fields from MsgType (35) on in BeginString, BodyLength and CheckSum."""
    raw = f"8={version}\x019={len(fields)}\x01{fields}".encode("latin-1", "replace")
    return raw + TRAILERS[checksum(raw)]


def split(text: str, length_tags: Mapping[int, int]) -> list[tuple[int, str]]:
    """Tags and values in order. A data field that follows its length is read by that length."""
    pairs: list[tuple[int, str]] = []
    at, match = 0, _FIELD.match
    while at < len(text):
        field = match(text, at)
        if field is None:
            why = f"field {len(pairs) + 1} does not start with a tag number and ="
            raise GarbledError(why, text.encode("latin-1", "replace"))
        tag, value, at = int(field[1]), field[2], field.end()
        if tag in length_tags and pairs and pairs[-1][0] == length_tags[tag]:
            length = whole_number(pairs[-1][1])
            if length is not None:
                end = field.start(2) + length
                if text[end : end + 1] != SOH:
                    why = f"data field {tag} is not the {length} bytes long that tag {length_tags[tag]} says"
                    raise GarbledError(why, text.encode("latin-1", "replace"))
                value, at = text[field.start(2) : end], end + 1
        pairs.append((tag, value))
    return pairs


def whole_number(text: str) -> int | None:
    return int(text) if len(text) <= 18 and text.isascii() and text.isdigit() else None


def masked(raw: bytes, length_tags: Mapping[int, int]) -> bytes:
    """A well-formed message without its passwords, framed anew so that neither length nor checksum hints at them."""
    pairs = split(raw.decode("latin-1"), length_tags)
    lengths = {length_tags.get(tag) for tag in SECRET_TAGS}
    fields = (
        f"{tag}={MASK if tag in SECRET_TAGS else len(MASK) if tag in lengths else value}\x01"
        for tag, value in pairs[2:-1]
    )
    return frame(pairs[0][1], "".join(fields))


def masked_garble(raw: bytes) -> bytes:
    return _SECRET.sub(rb"\1=" + MASK.encode(), raw)


def reversed_route(values: Mapping[int, str]) -> str:
    """The header fields that send an answer back the way a message came."""
    return "".join(f"{back}={values[forth]}\x01" for forth, back in _REVERSED if values.get(forth))


def quoted(value: str) -> str:
    """A client's value, made short and printable for a refusal or a log."""
    return ascii(value if len(value) <= 40 else value[:40] + "...")
