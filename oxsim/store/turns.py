"""What one commit holds, and its encoding.

Records are MessagePack. A busy turn repeats itself so much (an order's terms in each event, the same tags in
each message) that compressing its parts with LZ4 costs less time than writing them plain. A small part does not.
"""

from collections.abc import Callable
from datetime import date
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Any

from lz4 import block
from msgspec import DecodeError, Struct, msgpack

import router.commands
import router.events  # noqa: F401  The unions below take in the router's types too.
from exchange.commands import Command
from exchange.events import Event
from exchange.orders import Order
from gateways.ports import Record, Wire

_ENCODER = msgpack.Encoder()
_COMPRESSED = b"\xc1"  # the one byte that starts no MessagePack value
_WORTH_COMPRESSING = 2048  # bytes


def _any_of(base: type) -> Any:
    children: list[type] = base.__subclasses__()
    return reduce(or_, map(_any_of, children)) if children else base


if TYPE_CHECKING:
    AnyCommand = Command
    AnyEvent = Event
else:
    AnyCommand, AnyEvent = _any_of(Command), _any_of(Event)


class Step(Struct, frozen=True, gc=False, array_like=True):
    """One input, and all that came of it."""

    time: int
    command: AnyCommand
    events: list[AnyEvent]
    skip: str = ""  # the actors that a bug kept out of it, with spaces between


# A row of the claims table: ClOrdID, session, order id, the trading day's ordinal, and the turn.
Claim = tuple[str, str, str, int, int]


class Outcome(Struct, frozen=True, gc=False, array_like=True):
    """The state that a turn changed, as the turn left it."""

    day: date  # the trading day as the turn began
    orders: list[bytes]
    records: dict[tuple[str, str], Any]  # by table and key; None removes one
    claims: list[Claim]


class Turn(Struct, frozen=True, gc=False):
    id: int
    steps: list[Step]
    outcome: Outcome
    orders: list[Order]  # the outcome's, as objects
    wires: list[Wire]


def pack(part: object, buffer: bytearray) -> bytearray:
    """Good until the buffer is used again. Not bytes, for which sqlite3 would look for an adapter."""
    _ENCODER.encode_into(part, buffer)
    return buffer if len(buffer) < _WORTH_COMPRESSING else bytearray(_COMPRESSED) + block.compress(buffer)


def _unpacker(kind: type[Record]) -> Callable[[bytes], Record]:
    decode = msgpack.Decoder(kind).decode

    def unpack(packed: bytes) -> Record:
        try:
            return decode(block.decompress(packed[1:]) if packed.startswith(_COMPRESSED) else packed)
        except (block.LZ4BlockError, ValueError) as error:
            raise DecodeError(f"a turn cannot be read: {error}") from error

    return unpack


encode = _ENCODER.encode
decode_steps, decode_outcome, decode_wires = _unpacker(list[Step]), _unpacker(Outcome), _unpacker(list[Wire])
decode_order = msgpack.Decoder(Order).decode


def decode_turn(row: tuple[int, bytes, bytes, bytes]) -> Turn:
    outcome = decode_outcome(row[2])
    return Turn(row[0], decode_steps(row[1]), outcome, list(map(decode_order, outcome.orders)), decode_wires(row[3]))
