"""Cuts a byte stream into messages by BodyLength (9), in time linear in the input.

A message with a wrong length is discarded through the first checksum field at or after its declared
end, as the standard's test cases require. Bytes that start no message are discarded up to one that does.
"""

import re

from gateways.fix.codec import TRAILERS, GarbledError, checksum, quoted

_HEAD = re.compile(rb"8=FIX[^\x01=]{0,12}\x019=([0-9]{1,60})\x01")
_UNFINISHED_HEAD = re.compile(rb"8(?:=(?:F(?:I(?:X[^\x01=]{0,12}(?:\x01(?:9(?:=[0-9]{0,60})?)?)?)?)?)?)?\Z")
_CHECKSUM = re.compile(rb"\x0110=([^\x01]{0,8})\x01")
_LONGEST_HEAD = 82
_LONGEST_CHECKSUM = 13
_TRAILER_BYTES = len(TRAILERS[0])
_ENDINGS = tuple(b"\x01" + trailer for trailer in TRAILERS)


class OversizeError(ValueError):
    """BodyLength is past the limit. The stream cannot be read on."""


class Framer:
    def __init__(self, max_body_bytes: int) -> None:
        self._limit = max_body_bytes
        self._buffer = bytearray()
        self._seeking_checksum = False

    def __len__(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next(self) -> bytes | None:
        """The next message, or None until more is fed. After a GarbledError, reading goes on."""
        buffer = self._buffer
        if not buffer or (self._seeking_checksum and not self._discard_through_checksum()):
            return None
        head = _HEAD.match(buffer)
        if head is None:
            return self.next() if self._discard_to_head() else None
        length = int(head[1])
        if length > self._limit:
            raise OversizeError(f"BodyLength (9) is {length}; the limit is {self._limit} bytes (max_message_bytes)")
        end = head.end() + length
        if len(buffer) < (size := end + _TRAILER_BYTES):
            return None
        raw = bytes(buffer[:size])
        total = checksum(raw[:end])
        if raw.endswith(_ENDINGS[total]):
            del buffer[:size]
            return raw

        if field := _CHECKSUM.match(buffer, end - 1):
            why = f"CheckSum (10) is {quoted(field[1].decode('latin-1'))} and should be '{total:03}'"
        else:
            why = f"BodyLength (9) is {length}, but CheckSum (10) does not come after that many bytes"
            field = _CHECKSUM.search(buffer, end - 1, end + self._limit)
        raw = bytes(buffer[: field.end()]) if field else raw
        del buffer[: end - 1]
        self._seeking_checksum = True
        raise GarbledError(why, raw)

    def _discard_through_checksum(self) -> bool:
        if field := _CHECKSUM.search(self._buffer):
            del self._buffer[: field.end()]
            self._seeking_checksum = False
        else:
            del self._buffer[:-_LONGEST_CHECKSUM]
        return not self._seeking_checksum

    def _discard_to_head(self) -> bool:
        """Whether a message starts here once line ends are dropped. Anything else dropped is reported."""
        buffer = self._buffer
        head = _HEAD.search(buffer)
        start = head or _UNFINISHED_HEAD.search(buffer, max(len(buffer) - _LONGEST_HEAD, 0))
        skipped = bytes(buffer[: start.start() if start else len(buffer)])
        del buffer[: len(skipped)]
        if skipped.strip():
            raise GarbledError(_why_no_head(skipped), skipped)
        return head is not None


def _why_no_head(skipped: bytes) -> str:
    if skipped.startswith(b"\x16\x03"):
        return "the client speaks TLS, and this port is plain TCP"
    if b"|9=" in skipped or b"^A9=" in skipped:
        return "fields must be separated by the SOH byte (0x01), not by | or ^A"
    return "a message must start with BeginString (8), then BodyLength (9)"
