"""The OPRA decoder, and the merging and printing of what it returns.

An input is cut into datagrams. Each is tried as it is, and again with a true size and checksum.
"""

import json

from gateways.opra import display, encoding, layout
from gateways.opra.decoding import MalformedBlockError, decode
from gateways.opra.merging import Merger

_CUT = b"\xfe\xfe"
_SERIES = b"XYZ  \0L\x11\x1bI\0\0\0\x32"
_MESSAGES = (
    b"Nq F" + bytes(8) + b"XYZ L\x11\x1b\x01\xf4" + bytes(range(8)),
    b"Nk O" + bytes(8) + _SERIES + b"B" + bytes(16) + (b"CB" + bytes(8)) * 2,
    b"NaI " + bytes(8) + _SERIES + bytes(4) + b"B" + bytes(12),
    b"Nd  " + bytes(8) + _SERIES + bytes(4),
    b"Nf  " + bytes(8) + _SERIES + bytes(8) + b"B" * 38,
    b"NYI " + bytes(8) + b"SPX  \0B" + bytes(8),
    b"NC  " + bytes(8) + b"\0\2hi",
    b"ORA " + bytes(8) + b"XYZ  L\x11\x1bI" + bytes(134),
    *map(encoding.control, layout.ControlKind),
)


def seeds():
    blocks = [encoding.block(number, number, [message]) for number, message in enumerate(_MESSAGES)]
    yield from blocks
    yield _CUT.join(blocks)
    yield _CUT.join([blocks[0], blocks[3], encoding.block(1, 1, _MESSAGES[:2], layout.REPLAYED), blocks[3]])


def check(data):
    merger, now = Merger(1, "ab", recovers=len(data) % 2 == 0), 0.0
    items = []
    for raw in data.split(_CUT):
        _decoded(raw)
        if block := _decoded(_sealed(raw)):
            # The stated checksum is free to say which stream the block came on, and when.
            now += raw[19] / 64
            items += merger.receive("ab"[raw[20] % 2], block, now) + merger.tick(now)
    for item in items + merger.tick(now + 10) + merger.tick(now + 20):
        assert display.as_text(item).isprintable()
        assert json.loads(display.as_json(item))["type"]


def _decoded(raw):
    try:
        return decode(raw)
    except MalformedBlockError:
        return None


def _sealed(raw):
    if len(raw) < layout.BLOCK_HEADER_SIZE:
        return raw
    body = raw[layout.BLOCK_HEADER_SIZE :]
    body += b"\0" * (1 - len(body) % 2)
    head = raw[:1] + (layout.BLOCK_HEADER_SIZE + len(body)).to_bytes(2) + raw[3 : layout.BLOCK_HEAD.size]
    return head + layout.CHECKSUM.pack((sum(head) + sum(body)) & 0xFFFF) + body
