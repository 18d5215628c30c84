"""Market makers' quotes (S), mass quotes (i) and quote cancels (Z), and the notice of a risk trip."""

from collections.abc import Iterator, Sequence

from exchange.commands import EVERY_CLASS, CancelQuotes, EnterQuote, TwoSided
from exchange.events import QuoteAnswered, RiskTripped
from exchange.instruments import class_of
from exchange.reasons import Reason
from gateways.fix.application import Counterparties, Counterparty, Fields
from gateways.fix.dialect import describe
from gateways.fix.dictionary import FIX42
from gateways.fix.trading.access import check_may_cancel, check_may_trade
from gateways.fix.trading.echo import PARTIES, QUOTE_TAGS, check_echo, check_lengths, write_echo
from gateways.fix.trading.reading import Values, read_choice, read_price, read_whole, required
from gateways.fix.trading.refusals import RefusalError, explain, reject_code
from gateways.fix.trading.symbols import read_class, read_instrument, read_listed, require_class, spell
from gateways.fix.trading.writing import NO_SYMBOL, NONE, Pairs, answer, group
from gateways.ports import Venue

_SETS, _ENTRIES, _UNDERLYINGS = 296, 295, 711
_ACCEPTED, _REJECTED = 0, 5  # QuoteStatus (297)
# QuoteCancelType (298). QuoteStatus (297) confirms each with the same number.
_SERIES, _CLASS, _ALL = 1, 3, 4
_SCOPES = {str(scope): scope for scope in (_SERIES, _CLASS, _ALL)}
_MOST_EXPLAINED = 5


class Quotes:
    def __init__(self, venue: Venue, counterparties: Counterparties, id_limit: int) -> None:
        self._venue, self._counterparties, self._id_limit = venue, counterparties, id_limit

    def quote(self, sender: Counterparty, message: Fields, throttled: bool) -> None:
        values = message.values
        instrument: Pairs = [(55, values.get(55, NO_SYMBOL))]
        try:
            check_may_trade(sender.settings, values, throttled)
            name = read_instrument(values)
            instrument = spell(name, sender.dictionary.version, values[55])
            self._enter(sender, message, name, 117)
        except RefusalError as refusal:
            _refuse(sender, values, _status_type(sender), refusal, instrument)
        else:
            _confirm(sender, values, _status_type(sender), _ACCEPTED, instrument)

    def mass_quote(self, sender: Counterparty, message: Fields, throttled: bool) -> None:
        values = message.values
        try:
            check_may_trade(sender.settings, values, throttled)
            if not any(quote_set.groups.get(_ENTRIES) for quote_set in message.groups.get(_SETS, ())):
                raise RefusalError(Reason.BAD_TERMS, f"{describe(_SETS)} needs a set with {describe(_ENTRIES)}")
        except RefusalError as refusal:
            _refuse(sender, values, "b", refusal, ())
            return
        sets = [
            (quote_set.values, [*self._enter_set(sender, message, quote_set)]) for quote_set in message.groups[_SETS]
        ]
        if refused := [(quote_set, entries) for quote_set, entries in sets if entries]:
            _refuse_entries(sender, values, refused)
        else:
            _confirm(sender, values, "b", _ACCEPTED, ())

    def cancel(self, sender: Counterparty, message: Fields, throttled: bool) -> None:
        values, entries = message.values, message.groups.get(_ENTRIES) or [message]
        symbol = [(55, entries[0].values.get(55, NO_SYMBOL))]
        try:
            check_may_cancel(sender.settings, throttled)
            scope = read_choice(values, 298, _SCOPES)
            commands = dict.fromkeys(self._read_cancel(sender, scope, entry) for entry in entries)
        except RefusalError as refusal:
            _refuse(sender, values, _status_type(sender), refusal, symbol)
            return
        for command in commands:
            self._venue.submit(command)
        _confirm(sender, values, _status_type(sender), scope, symbol)

    def risk_tripped(self, event: RiskTripped, time: int) -> None:
        detail = f"{event.detail}; quotes in {event.symbol} are cancelled until a quote cancel with {describe(298)} = 3"
        for session in self._counterparties.trading.get(event.firm, ()):
            msg_type = _status_type(session)
            code = reject_code(session.dictionary, msg_type, 300, Reason.RISK_LIMIT)
            symbol = [(55, event.symbol)] if msg_type == "AI" else []
            pairs = (117, NONE), *symbol, (297, _CLASS), (300, code), (58, explain(Reason.RISK_LIMIT, detail))
            answer(session, {}, msg_type, pairs)

    def _enter_set(
        self, sender: Counterparty, message: Fields, quote_set: Fields
    ) -> Iterator[tuple[str, RefusalError]]:
        """Enter each of a set's quotes, and yield those that are refused."""
        shared = message.values | ({55: quote_set.values[311]} if 311 in quote_set.values else {})
        parties = {PARTIES: message.groups.get(PARTIES, [])}
        for entry in quote_set.groups.get(_ENTRIES, ()):
            values = shared | entry.values
            try:
                self._enter(sender, Fields(values, parties), read_instrument(values), 299)
            except RefusalError as refusal:
                yield values.get(299, NONE), refusal

    def _enter(self, sender: Counterparty, message: Fields, instrument: str, id_tag: int) -> None:
        settings, values = sender.settings, message.values
        check_lengths(message, (id_tag,), self._id_limit)
        check_echo(message, QUOTE_TAGS)
        command = EnterQuote(
            class_of(instrument),
            required(values, id_tag),
            instrument,
            TwoSided(*_read_side(values, 132, 134), *_read_side(values, 133, 135)),
            settings.firm,
            settings.comp_id,
            write_echo(message, QUOTE_TAGS),
            settings.sponsor,
        )
        for event in self._venue.submit(command):
            if isinstance(event, QuoteAnswered) and event.refusal and event.session == settings.comp_id:
                raise RefusalError(event.refusal, event.detail)

    def _read_cancel(self, sender: Counterparty, scope: int, entry: Fields) -> CancelQuotes:
        firm = sender.settings.firm
        if scope == _ALL:
            return CancelQuotes(EVERY_CLASS, firm)
        if scope == _SERIES:
            instrument = read_listed(self._venue, sender, entry.values)
            return CancelQuotes(class_of(instrument), firm, instrument)
        values = (entry.groups.get(_UNDERLYINGS) or [entry])[0].values
        symbol = read_class(values, 311 if 311 in values else 55)
        require_class(self._venue, sender, symbol)
        return CancelQuotes(symbol, firm)


def _read_side(values: Values, price_tag: int, size_tag: int) -> tuple[int, int]:
    """A side's price and size; zeros if it is left out or withdrawn."""
    if size_tag not in values and not (price_tag in values and read_price(values, price_tag, Reason.BAD_PRICE)):
        return 0, 0
    size = read_whole(values, size_tag, Reason.BAD_QUANTITY, Reason.QUANTITY_LIMIT)
    return (read_price(values, price_tag, Reason.BAD_PRICE), size) if size else (0, 0)


def _status_type(session: Counterparty) -> str:
    return "b" if session.dictionary.version == FIX42 else "AI"


def _acknowledge(
    sender: Counterparty, request: Values, msg_type: str, instrument: Pairs, *pairs: tuple[int, object]
) -> None:
    # In a b the instrument's tags belong to a group, so they cannot stand alone.
    named = instrument if msg_type == "AI" else ()
    answer(sender, request, msg_type, [(131, request.get(131)), (117, request.get(117, NONE)), *named, *pairs])


def _confirm(sender: Counterparty, request: Values, msg_type: str, status: int, instrument: Pairs) -> None:
    # QuoteResponseLevel (301): 0 asks for no answer and 1 for refusals only, but a refusal is always sent.
    if request.get(301, "2").lstrip("0") not in ("", "1"):
        _acknowledge(sender, request, msg_type, instrument, (297, status))


def _refuse(sender: Counterparty, request: Values, msg_type: str, refusal: RefusalError, instrument: Pairs) -> None:
    code = reject_code(sender.dictionary, msg_type, 300, refusal.reason)
    text = explain(refusal.reason, refusal.detail, quote=True)
    _acknowledge(sender, request, msg_type, instrument, (297, _REJECTED), (300, code), (58, text))


def _refuse_entries(
    sender: Counterparty, request: Values, sets: Sequence[tuple[Values, list[tuple[str, RefusalError]]]]
) -> None:
    dictionary = sender.dictionary
    refused = [entry for _, entries in sets for entry in entries]
    texts = [f"Entry {name}: {explain(why.reason, why.detail, quote=True)}" for name, why in refused[:_MOST_EXPLAINED]]
    if len(refused) > _MOST_EXPLAINED:
        texts.append(f"{len(refused) - _MOST_EXPLAINED} more were refused")
    written = []
    for quote_set, entries in sets:
        listed = [((299, name), (368, reject_code(dictionary, "b", 368, why.reason))) for name, why in entries]
        head = (302, quote_set.get(302, NONE)), (311, quote_set.get(311)), (304, len(entries))
        written.append([*head, *group(_ENTRIES, listed)])
    code = reject_code(dictionary, "b", 300, refused[0][1].reason)
    _acknowledge(
        sender, request, "b", (), (297, _REJECTED), (300, code), (58, ". ".join(texts)), *group(_SETS, written)
    )
