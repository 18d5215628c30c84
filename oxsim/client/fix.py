"""Orders, quotes and spreads over a FIX session.

Each call sends one message and then calls `settle`, so what it returns already holds the venue's answer.
Later reports are taken in whenever the session reads.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count
from typing import Unpack
from uuid import uuid4

from exchange.instruments import class_of
from oxsim.client.message import FIX42, Message, Tags, fields_of, timestamp
from oxsim.client.orders import Order, Quoting
from oxsim.client.session import FixSession
from oxsim.client.terms import (
    SIDES,
    Amount,
    Leg,
    Quote,
    Side,
    Terms,
    instrument_tags,
    leg_tags,
    meaning,
    overridden,
    quote_tags,
    term_tags,
)

# Unique across runs, since a venue refuses a ClOrdID that it has seen that day.
_RUN = uuid4().hex[:8].upper()
_serials = count(1)
_NOT_CARRIED_OVER = frozenset((8, 34, 35, 41, 43, 49, 52, 56, 97, 122))


def new_id() -> str:
    return f"{_RUN}-{next(_serials)}"


class FixClient(FixSession):
    @cached_property
    def tracked(self) -> dict[str, Order | Quoting]:
        """Orders and quotes, by every ClOrdID and quote id that they have had."""
        return {}

    @cached_property
    def _by_number(self) -> dict[int, Order | Quoting]:
        return {}

    def settle(self) -> None:
        """Wait for the answer to a request. Override it to send without waiting, or without a TestRequest."""
        self.sync()

    def request(self, msg_type: str, *parts: Tags) -> list[Message]:
        """Send any message, and return what came of it."""
        seen = len(self.inbox)
        self.send(msg_type, *parts)
        self.settle()
        return self.inbox[seen:]

    def buy(self, qty: Amount, instrument: str, price: Amount | None = None, **terms: Unpack[Terms]) -> Order:
        return self.order("buy", qty, instrument, price, **terms)

    def sell(self, qty: Amount, instrument: str, price: Amount | None = None, **terms: Unpack[Terms]) -> Order:
        return self.order("sell", qty, instrument, price, **terms)

    def order(
        self, side: Side, qty: Amount, instrument: str, price: Amount | None = None, **terms: Unpack[Terms]
    ) -> Order:
        """A limit order, or without a price a market order, in a stock or an OSI symbol."""
        named = {21: 1, **instrument_tags(instrument, self.version), 54: meaning(SIDES, side)}
        return self._enter("D", instrument, fields_of(named, term_tags(qty, price, terms)), terms)

    def spread(
        self, qty: Amount, legs: Sequence[Leg], price: Amount | None, side: Side = "buy", **terms: Unpack[Terms]
    ) -> Order:
        """A complex order. Bought, a positive price is paid; sold, the legs are reversed and it is received."""
        root = class_of(legs[0][1]) if legs else ""
        named = {54: meaning(SIDES, side), 55: root, 555: len(legs)}
        return self._enter("AB", root, fields_of(named, *map(leg_tags, legs), term_tags(qty, price, terms)), terms)

    def cancel(self, order: Order, tags: Tags = ()) -> Order:
        fields = {41: order.client_id, 11: new_id(), **self._naming(order), 38: order.requests[-1].get(38) or None}
        self._ask(order, "F", overridden({**fields, 60: timestamp()}, tags))
        return order

    def replace(self, order: Order, qty: Amount | None = None, price: Amount | None = None, tags: Tags = ()) -> Order:
        """Change the total quantity, the price or any tag, and keep the other terms."""
        last = order.requests[-1]
        kept = [field for field in last if field[0] not in _NOT_CARRIED_OVER]
        changes = {41: order.client_id, 11: new_id(), 38: qty, 44: price, 60: timestamp()}
        fields = overridden(overridden(kept, changes), tags)
        msg_type = "AC" if 555 in last else "G"
        order.requests.append(self.compose(msg_type, fields))
        self._ask(order, msg_type, fields)
        return order

    def ask_status(self, order: Order) -> Order:
        self._ask(order, "H", {11: order.client_id, **self._naming(order)})
        return order

    def cancel_all(self, symbol: str | None = None) -> list[Message]:
        """Cancel every order, or those in one class."""
        scope = {530: 2, 311: symbol} if symbol else {530: 7}
        return self.request("q", {11: new_id()}, scope, {60: timestamp()})

    def quote(
        self, series: str, bid: Amount | None, bid_size: int, ask: Amount | None, ask_size: int, tags: Tags = ()
    ) -> Quoting:
        quoting = Quoting(new_id())
        fields = {117: quoting.quote_id, **quote_tags(Quote(series, bid, bid_size, ask, ask_size), self.version)}
        self._ask(quoting, "S", overridden(fields, tags))
        return quoting

    def mass_quote(self, quotes: Iterable[Quote], tags: Tags = ()) -> Quoting:
        quoting = Quoting(new_id())
        classes: dict[str, list[Quote]] = {}
        for quote in quotes:
            classes.setdefault(class_of(quote[0]), []).append(quote)
        fields = fields_of({117: quoting.quote_id}, tags, {296: len(classes)})
        for number, (root, entries) in enumerate(classes.items(), 1):
            fields += fields_of({302: number, 311: root, 304: len(entries), 295: len(entries)})
            for quote in entries:
                fields += fields_of({299: new_id()}, quote_tags(quote, self.version))
        self._ask(quoting, "i", fields)
        return quoting

    def cancel_quotes(self, instrument: str | None = None) -> Quoting:
        """Cancel the quote in a series, or those in a class or in all. The last two also end a risk trip."""
        quoting = Quoting(new_id())
        if instrument is None:
            # FIX 4.2 requires the group even when it has nothing to name.
            scope = {298: 4, 295: 0 if self.version == FIX42 else None}
            fields = fields_of(scope)
        elif class_of(instrument) == instrument:
            fields = fields_of({298: 3, 295: 1, 55: instrument})
        else:
            fields = fields_of({298: 1, 295: 1}, instrument_tags(instrument, self.version))
        self._ask(quoting, "Z", fields_of({117: quoting.quote_id}, fields))
        return quoting

    def on_application(self, message: Message) -> None:
        """Hand a report to the order or the quote that it is about."""
        if message.type in ("3", "j") and 45 in message:
            subject = self._by_number.get(int(message[45]))
        else:
            subject = next(
                (self.tracked[message[tag]] for tag in (11, 41, 117) if message.get(tag) in self.tracked), None
            )
        if subject:
            subject.take(message)

    def _enter(self, msg_type: str, instrument: str, fields: Tags, terms: Terms) -> Order:
        own = fields_of({11: terms.get("client_id") or new_id()}, fields, {60: timestamp()})
        request = overridden(own, terms.get("tags", ()))
        order = Order(instrument, self.compose(msg_type, request))
        self._ask(order, msg_type, request)
        return order

    def _ask(self, subject: Order | Quoting, msg_type: str, fields: Tags) -> None:
        message = self.send(msg_type, fields)
        self._by_number[self.next_out - 1] = subject
        self.tracked.update((value, subject) for tag, value in message if tag in (11, 117, 299))
        self.settle()

    def _naming(self, order: Order) -> dict[int, object]:
        request = order.requests[-1]
        instrument = {55: order.instrument} if 555 in request else instrument_tags(order.instrument, self.version)
        return {50: request.get(50) or None, **instrument, 54: request[54]}
