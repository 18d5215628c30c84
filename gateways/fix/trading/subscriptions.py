"""Standing requests, by session and request id. They are not stored: each ends with its session's logon."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Generic, TypeVar

from exchange.reasons import Reason
from gateways.fix.application import Counterparty, Fields
from gateways.fix.dialect import describe
from gateways.fix.trading.echo import check_lengths
from gateways.fix.trading.reading import Values, read_choice, shown
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.writing import ROUTING_TAGS

Watch = TypeVar("Watch")

MOST_SUBSCRIPTIONS = 1000


class Wanted(StrEnum):
    """SubscriptionRequestType (263)."""

    SNAPSHOT = "0"
    UPDATES = "1"
    NO_MORE = "2"


def read_wanted(values: Values) -> Wanted:
    return read_choice(values, 263, {wanted.value: wanted for wanted in Wanted}) if 263 in values else Wanted.SNAPSHOT


class Subscriptions(Generic[Watch]):
    def __init__(self, id_tag: int) -> None:
        self._id_tag = id_tag
        self._sessions: dict[str, dict[str, Watch]] = {}

    def __iter__(self) -> Iterator[Watch]:
        return (watch for watches in self._sessions.values() for watch in watches.values())

    def of(self, session: Counterparty) -> dict[str, Watch]:
        return self._sessions.get(session.settings.comp_id, {})

    def add(self, session: Counterparty, request: Fields, watch: Watch) -> None:
        check_lengths(request, (self._id_tag, *ROUTING_TAGS))
        request_id, watches = request.values[self._id_tag], self.of(session)
        if request_id in watches:
            detail = f"{shown(self._id_tag, request_id)}, which is a live subscription; use a new id"
            raise RefusalError(Reason.BAD_TERMS, detail)
        if len(watches) >= MOST_SUBSCRIPTIONS:
            detail = f"the limit is {MOST_SUBSCRIPTIONS} subscriptions of a kind; end one with {describe(263)} = 2"
            raise RefusalError(Reason.BAD_TERMS, detail)
        self._sessions.setdefault(session.settings.comp_id, watches)[request_id] = watch

    def remove(self, session: Counterparty, request: Values) -> Watch:
        request_id = request[self._id_tag]
        if request_id not in self.of(session):
            detail = f"{shown(self._id_tag, request_id)}, which is no live subscription of this session"
            raise RefusalError(Reason.BAD_TERMS, detail)
        return self.of(session).pop(request_id)

    def end(self, session: Counterparty) -> list[Watch]:
        return list(self._sessions.pop(session.settings.comp_id, {}).values())


def kept(values: Values, id_tag: int) -> Values:
    """As much of a request as later answers to it need."""
    return {tag: values[tag] for tag in (id_tag, *ROUTING_TAGS) if tag in values}
