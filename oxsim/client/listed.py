"""Asks the venue, over FIX, which option series it lists."""

from datetime import date

from exchange.instruments import Series, class_of
from exchange.prices import parse_price
from oxsim.client.errors import ClientError
from oxsim.client.fix import FixClient, new_id
from oxsim.client.message import Message

_REJECTED = "5"  # SecurityResponseType (323)


def listed_series(client: FixClient, symbol: str) -> list[Series]:
    """A class's series, the nearest expiration first; none if there is no such class."""
    request = new_id()
    answers = client.request("c", {320: request, 321: 3, 55: symbol, 167: "OPT"})
    for answer in answers:
        if answer.type in ("3", "j") or answer.get(323) == _REJECTED:
            raise ClientError(f"the venue did not list the series of {symbol}: {answer.text}")
    return sorted(_series(answer) for answer in answers if answer.get(320) == request and 202 in answer)


def _series(definition: Message) -> Series:
    day = date.fromisoformat(definition.get(541) or definition[200] + definition.get(205))
    call = definition.get(201) == "1" or definition.get(461).startswith("OC")
    return Series(class_of(definition[55]), day, call, parse_price(definition[202]))
