"""Asks the venue, over FIX, which option series it lists."""

from datetime import date

from exchange.instruments import Series, class_of
from exchange.prices import parse_price
from oxsim.client.errors import ClientError
from oxsim.client.fix import FixClient, new_id
from oxsim.client.message import Message

_NO_MATCH = "6"  # SecurityResponseType (323)


def listed_series(client: FixClient, symbol: str) -> list[Series]:
    """A class's series, the nearest expiration first; none if there is no such class."""
    request = new_id()
    client.send("c", {320: request, 321: 3, 55: symbol, 167: "OPT"})
    found: list[Series] = []
    while True:
        answer = client.wait_for(lambda message: message.get(320) == request or message.type in ("3", "j"))
        if answer.get(323) == _NO_MATCH:
            return []
        if answer.get(393, "0") == "0":
            raise ClientError(f"the venue did not list the series of {symbol}: {answer.text}")
        found.append(_series(answer))
        if len(found) == int(answer[393]):
            return sorted(found)


def _series(definition: Message) -> Series:
    day = date.fromisoformat(definition.get(541) or definition[200] + definition.get(205))
    call = definition.get(201) == "1" or definition.get(461).startswith("OC")
    return Series(class_of(definition[55]), day, call, parse_price(definition[202]))
