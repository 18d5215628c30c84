"""What is listed: security definition (c) and security list (x) requests.

A list goes out in fragments of y. Where the dictionary has no y, as in 4.2, each instrument is a d.
"""

from collections.abc import Iterator
from itertools import islice

from exchange.reasons import Reason
from gateways.fix.application import Counterparty, Fields
from gateways.fix.dialect import describe
from gateways.fix.dictionary import FIX42, FIX44
from gateways.fix.trading.echo import check_lengths
from gateways.fix.trading.reading import Values, read_choice
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.symbols import is_visible, names_series, read_class, read_listed, require_class, spell
from gateways.fix.trading.writing import NO_SYMBOL, ROUTING_TAGS, answer, group
from gateways.ports import Venue

MOST_LISTED = 20_000
FRAGMENT = 100

# Whether SecurityRequestType (321) asks for a list, and whether SecurityListRequestType (559) narrows one.
_ASKS_FOR_LIST = {"0": False, "1": False, "3": True}
_NARROWS = {"0": True, "1": True, "4": False}
_ACCEPTED, _LISTED, _REJECTED, _NO_MATCH = 1, 4, 5, 6  # SecurityResponseType (323)
_VALID, _INVALID, _NONE_FOUND = 0, 1, 2  # SecurityRequestResult (560)
_NOT_FOUND = (Reason.UNKNOWN_CLASS, Reason.UNKNOWN_SERIES)


class Definitions:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def define(self, sender: Counterparty, message: Fields) -> None:
        values = message.values
        try:
            as_list = read_choice(values, 321, _ASKS_FOR_LIST) if 321 in values else 55 not in values
            found = self._find(sender, message, True) if as_list else [read_listed(self._venue, sender, values)]
        except RefusalError as refusal:
            _refuse_definition(sender, values, refusal)
        else:
            _send_definitions(sender, values, found, as_list)

    def list_securities(self, sender: Counterparty, message: Fields) -> None:
        values, has_lists = message.values, sender.dictionary.has_message("y")
        try:
            found = self._find(sender, message, 559 not in values or read_choice(values, 559, _NARROWS))
        except RefusalError as refusal:
            if has_lists:
                _refuse_list(sender, values, refusal)
            else:
                _refuse_definition(sender, values, refusal)
            return
        if not has_lists:
            _send_definitions(sender, values, found, True)
            return
        # The y that 4.2 gets with extended tags is 4.4's.
        version = FIX44 if sender.dictionary.version == FIX42 else sender.dictionary.version
        for start in range(0, len(found), FRAGMENT):
            entries = [spell(instrument, version) for instrument in found[start : start + FRAGMENT]]
            last = "Y" if start + FRAGMENT >= len(found) else "N"
            head = *_ids(sender, values), (560, _VALID), (393, len(found)), (893, last)
            answer(sender, values, "y", [*head, *group(146, entries)])

    def _find(self, sender: Counterparty, message: Fields, narrowed: bool) -> list[str]:
        # These come back on every message of the answer.
        check_lengths(message, (320, *ROUTING_TAGS))
        values = message.values if narrowed else {}
        if names_series(values):
            return [read_listed(self._venue, sender, values)]
        if values.get(55, NO_SYMBOL) == NO_SYMBOL:
            symbols = sorted(listing.symbol for listing in self._venue.listings() if is_visible(listing, sender))
        else:
            symbols = [read_class(values)]
            require_class(self._venue, sender, symbols[0])
        found = list(islice(self._instruments(symbols, values), MOST_LISTED + 1))
        if len(found) > MOST_LISTED:
            detail = f"over {MOST_LISTED} instruments fit, which is the limit; name one class in {describe(55)}"
            raise RefusalError(Reason.BAD_TERMS, detail)
        if not found:
            raise RefusalError(Reason.UNKNOWN_SERIES, f"nothing fits {describe(55)} and {describe(167)}")
        return found

    def _instruments(self, symbols: list[str], values: Values) -> Iterator[str]:
        security_type = values.get(167) or {"O": "OPT", "E": "CS"}.get(values.get(461, "")[:1])
        for symbol in symbols:
            if security_type in (None, "CS"):
                yield symbol
            if security_type in (None, "OPT"):
                yield from self._venue.series(symbol)


def _ids(sender: Counterparty, request: Values) -> tuple[tuple[int, str], ...]:
    return (320, request[320]), (322, sender.next_id)


def _send_definitions(sender: Counterparty, request: Values, found: list[str], as_list: bool) -> None:
    version = sender.dictionary.version
    response = _LISTED if as_list and version == FIX42 else _ACCEPTED
    for instrument in found:
        named = spell(instrument, version, None if as_list else request[55])
        answer(sender, request, "d", [*_ids(sender, request), (323, response), (393, len(found)), *named, (15, "USD")])


def _refuse_definition(sender: Counterparty, request: Values, refusal: RefusalError) -> None:
    response = _NO_MATCH if refusal.reason in _NOT_FOUND else _REJECTED
    pairs = *_ids(sender, request), (323, response), (393, 0), (55, request.get(55)), (58, refusal.text)
    answer(sender, request, "d", pairs)


def _refuse_list(sender: Counterparty, request: Values, refusal: RefusalError) -> None:
    # A y has room for a text only inside an entry.
    entry = (55, request.get(55, NO_SYMBOL)), (58, refusal.text)
    result = _NONE_FOUND if refusal.reason in _NOT_FOUND else _INVALID
    answer(sender, request, "y", [*_ids(sender, request), (560, result), (393, 0), (893, "Y"), *group(146, [entry])])
