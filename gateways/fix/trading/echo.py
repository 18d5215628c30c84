"""What an order keeps of the message that entered it, in `Terms.echo`.

It holds what must come back on reports or be inherited by a replace, as the client wrote it and in no
version's layout. It has no id, quantity or price, so a client's orders share a few echoes among them.
"""

from collections.abc import Iterable

from msgspec import Struct, json

from exchange.reasons import Reason
from gateways.fix.application import Fields
from gateways.fix.dialect import describe
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.writing import ROUTING_TAGS

MOST_BYTES = 128
MOST_ENTRIES = 32

QUOTE_TAGS = (55, 167, 1, 76, 109, 439, 440, *ROUTING_TAGS)
ORDER_TAGS = (*QUOTE_TAGS, 54, 40, 59, 18, 47, 77, 100, 204, 528, 7928, 9416, 9417)
PARTY_TAGS = (448, 447, 452)
PARTIES, LEGS = 453, 555


class Echo(Struct, frozen=True, array_like=True):
    tags: dict[int, str] = {}
    parties: list[dict[int, str]] = []
    leg_symbols: list[str] = []


_DECODER = json.Decoder(Echo)


def read_echo(text: str) -> Echo:
    """An order that did not come over FIX has an empty one."""
    return _DECODER.decode(text) if text else Echo()


def write_echo(message: Fields, tags: Iterable[int]) -> str:
    """Anything over the limits is cut short, which `check_echo` leaves only to refused orders."""
    parties = [_kept(party, PARTY_TAGS) for party in message.groups.get(PARTIES, ())[:MOST_ENTRIES]]
    symbols = [leg.values.get(600, "")[:MOST_BYTES] for leg in message.groups.get(LEGS, ())[:MOST_ENTRIES]]
    return json.encode(Echo(_kept(message, tags), parties, symbols)).decode()


def check_echo(message: Fields, tags: Iterable[int]) -> None:
    check_lengths(message, tags)
    parties = message.groups.get(PARTIES, ())
    if len(parties) > MOST_ENTRIES:
        raise RefusalError(Reason.BAD_TERMS, f"{describe(PARTIES)} is {len(parties)}; the limit is {MOST_ENTRIES}")
    for party in parties:
        check_lengths(party, PARTY_TAGS)


def check_lengths(fields: Fields, tags: Iterable[int], limit: int = MOST_BYTES) -> None:
    for tag in tags:
        if (length := len(fields.values.get(tag, ""))) > limit:
            raise RefusalError(Reason.BAD_TERMS, f"{describe(tag)} has {length} bytes; the limit is {limit}")


def _kept(fields: Fields, tags: Iterable[int]) -> dict[int, str]:
    return {tag: fields.values[tag][:MOST_BYTES] for tag in tags if tag in fields.values}
