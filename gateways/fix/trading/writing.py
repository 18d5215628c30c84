"""Writing fields. Whatever is not the same in every version passes through the receiver's dictionary."""

from collections.abc import Iterable, Sequence
from functools import cache

from gateways.fix.application import Counterparty
from gateways.fix.codec import reversed_route
from gateways.fix.dictionary import Dictionary
from gateways.fix.timestamps import Stamper
from gateways.fix.trading.reading import Values

Pairs = Iterable[tuple[int, object]]

NONE = "NONE"  # for a required id that does not exist
NO_SYMBOL = "[N/A]"

ROUTING_TAGS = (50, 57, 115, 116, 128, 129, 142, 143, 144, 145)

# BusinessRejectReason (380)
OTHER, UNSUPPORTED_TYPE, NOT_AVAILABLE = 0, 3, 4

stamper = cache(Stamper)


def plain(text: str) -> str:
    """Text from anywhere, made safe for one field. What came over FIX is unchanged."""
    return (text if text.isascii() else text.encode("latin-1", "replace").decode("latin-1")).replace("\x01", " ")


def compose(dictionary: Dictionary, msg_type: str, pairs: Pairs) -> str:
    """The fields that have a value, and that the dictionary allows with that value."""
    texts = ((tag, plain(str(value))) for tag, value in pairs if value is not None)
    return "".join(f"{tag}={text}\x01" for tag, text in texts if text and dictionary.allows(msg_type, tag, text))


def group(count_tag: int, entries: Sequence[Pairs]) -> list[tuple[int, object]]:
    return [(count_tag, len(entries)), *(pair for entry in entries for pair in entry)]


def answer(to: Counterparty, request: Values, msg_type: str, pairs: Pairs) -> None:
    to.send(msg_type, compose(to.dictionary, msg_type, pairs), reversed_route(request))


def business_reject(to: Counterparty, request: Values, code: int, text: str, reference: str | None = None) -> None:
    pairs = (45, request[34].lstrip("0")), (372, request[35]), (379, reference), (380, code), (58, text)
    answer(to, request, "j", pairs)


def timestamp(nanos: int, digits: int) -> str:
    return stamper(digits).stamp(nanos)
