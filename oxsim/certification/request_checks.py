"""Judging an application message: is it the one asked for, and did the venue answer as the case intends?

The message is read as the gateway reads it, so every spelling that the venue takes is right here too.
"""

from collections.abc import Iterator
from datetime import date, timedelta

from exchange.commands import TwoSided
from exchange.orders import Kind, Leg, Terms, TimeInForce
from exchange.prices import format_price
from exchange.reasons import Reason
from exchange.times import to_datetime
from gateways.fix.application import Fields
from gateways.fix.dialect import describe
from gateways.fix.trading.amendments import read_replace
from gateways.fix.trading.reading import read_price, read_whole
from gateways.fix.trading.refusals import RefusalError
from gateways.fix.trading.symbols import read_instrument
from gateways.fix.trading.terms import Templates, read_complex
from gateways.fix.validation import validator
from oxsim.certification.beliefs import meaning, wanted
from oxsim.certification.ledger import Entered, Told
from oxsim.certification.staging import two_sided
from oxsim.certification.steps import Step
from oxsim.certification.transcript import CaseFailedError, Seen
from oxsim.certification.trial import Trial

# What is compared, the value wanted, the value that came, and where the first comes from if the tester was not told.
Comparison = tuple[str, object, object, str]

_MESSAGES = {
    "order": ("a NewOrderSingle (D)", "D"),
    "spread": ("a NewOrderMultileg (AB)", "AB"),
    "cancel": ("an OrderCancelRequest (F)", "F"),
    "replace": ("a replace (G or AC)", "G AC"),
    "status": ("an OrderStatusRequest (H)", "H"),
    "mass-cancel": ("an OrderMassCancelRequest (q)", "q"),
    "security-status": ("a SecurityStatusRequest (e)", "e"),
    "quote": ("a Quote (S)", "S"),
    "mass-quote": ("a MassQuote (i)", "i"),
    "quote-cancel": ("a QuoteCancel (Z)", "Z"),
}
# For each answer: the tag that it shares with the request, and the fields that make it a refusal.
_ANSWERS = {
    "8": (11, {(150, "8"), (37, "NONE")}),
    "9": (11, {(35, "9")}),
    "r": (11, {(531, "0")}),
    "b": (117, {(297, "5")}),
    "AI": (117, {(297, "5")}),
    "f": (324, {(326, "20")}),
}
_DAYS_GOOD = 7


def good_till(trial: Trial) -> date:
    return trial.venue.day + timedelta(_DAYS_GOOD)


class RequestCheck:
    """Made as the step begins, so that it holds what the client should believe at that moment."""

    def __init__(self, trial: Trial, step: Step) -> None:
        self._trial, self._step, self._wanted = trial, step, wanted(trial, step)
        self._order = trial.order(step.of) if step.refers else None
        self._current_id = self._order.told.client_id if self._order else ""
        self._terms: Terms | None = None

    async def run(self) -> None:
        trial, step = self._trial, self._step
        name, types = _MESSAGES[step.expect]
        trial.expected = f"{name} for {trial.arena.symbol}"
        request = await trial.request()
        if request.type not in types.split():
            raise trial.failure(f"{request} came")
        try:
            wrong = [comparison for comparison in self._compare(request) if comparison[1] != comparison[2]]
        except RefusalError as refusal:
            raise trial.failure(f"{request} could not be used: {refusal.text}") from None
        if wrong:
            expected = " and ".join(f"{what} {_spell(value)}{why and f' ({why})'}" for what, value, _, why in wrong)
            came = " and ".join(_spell(comparison[2]) for comparison in wrong)
            raise CaseFailedError(f"Expected {expected}, but {request} had {came}")
        answer, refused = self._answer(request)
        if refused != (step.answer == "rejected"):
            trial.expected = f"{request} to be {step.answer}"
            raise trial.failure(f"the venue refused it: {answer.text}" if answer and refused else "it was accepted")
        self._remember(request, answer, refused)

    def _remember(self, request: Seen, answer: Seen | None, refused: bool) -> None:
        trial, step = self._trial, self._step
        if step.enters and self._terms:
            told = trial.ledger.orders.get(answer.values.get(37, "")) if answer else None
            if told is None:
                trial.expected = f"{request} to be a new order"
                raise trial.failure("the venue ignored it, as a PossResend (97) of a ClOrdID (11) already used")
            trial.entered.append(Entered(step.label, self._terms, told))
        elif self._order and self._terms and not refused:
            self._order.terms = self._terms
        elif step.expect == "mass-cancel" and (left := _open(trial)):
            trial.expected = f"the mass cancel to end every order in {trial.arena.symbol}"
            raise trial.failure(f"order {left[0].client_id} stayed open")

    def _answer(self, request: Seen) -> tuple[Seen | None, bool]:
        """A quote may ask for no acknowledgement, but a refusal is always sent."""
        for message in self._trial.transcript.seen[request.index + 1 :]:
            if message.from_venue and message.type == "j" and message.whole(45) == request.number:
                return message, True
            if message.from_venue and message.type in _ANSWERS:
                tag, refusals = _ANSWERS[message.type]
                if message.values.get(tag) == request.values.get(tag, "NONE"):
                    return message, not refusals.isdisjoint(message.pairs)
        return None, False

    def _compare(self, request: Seen) -> Iterator[Comparison]:
        trial, step, values = self._trial, self._step, request.values
        session = trial.session
        text = request.wire.raw.decode("latin-1")
        fields, _ = validator(session.numbers.version).read(text, session.settings.ignore_unknown_tags)
        if step.expect in ("cancel", "replace", "status"):
            assert self._order
            tag = 11 if step.expect == "status" else 41
            if tag in values:
                yield describe(tag), self._current_id, values[tag], "the id that the order has now"
                if values[tag] != self._current_id:
                    return
            else:
                yield describe(37), self._order.told.order_id, values.get(37), ""
        if step.expect == "order":
            self._terms = Templates().read(session.settings, fields)
            yield from self._compare_order(self._terms, request)
        elif step.expect == "spread":
            self._terms = read_complex(session.settings, fields)
            yield from self._compare_spread(self._terms, request)
        elif step.expect == "replace" and self._order:
            self._terms = read_replace(session.settings, self._order.terms, fields)
            yield from self._compare_replace(self._order.terms, self._terms)
        elif step.expect == "security-status":
            yield describe(263), "1", values.get(263), "a subscription"
        elif step.expect in ("quote", "mass-quote"):
            yield from self._compare_quotes(fields)
        elif step.expect == "quote-cancel":
            yield from self._compare_quote_cancel(fields)
        for tag, value in step.tags.items():
            yield f"tag {tag}", value, value if (tag, value) in request.pairs else values.get(tag), ""

    def _compare_order(self, terms: Terms, request: Seen) -> Iterator[Comparison]:
        trial, step = self._trial, self._step
        yield "the instrument", trial.arena.instrument(step.series), terms.instrument, ""
        yield describe(54), self._wanted.side.word, terms.side.word, meaning(trial, step, step.side)
        yield describe(44), _price(self._wanted.price), _price(terms.price), meaning(trial, step, step.price)
        yield "the order type", Kind.PRINCIPAL if step.away_market else step.type, terms.kind, ""
        yield describe(111), step.display, terms.display, ""
        yield describe(99), _price(step.stop), _price(terms.stop), ""
        if step.position:
            stated = None if terms.opens is None else "open" if terms.opens else "close"
            yield "open or close (77)", step.position, stated, ""
        if step.self_trade:
            yield "self-trade prevention (7928)", step.self_trade, terms.self_trade, ""
        if step.away_market:
            yield describe(100), trial.arena.market(step.away_market), terms.destination or None, ""
        yield from self._compare_common(terms, request)

    def _compare_spread(self, terms: Terms, request: Seen) -> Iterator[Comparison]:
        """The same trade may be written with its legs in any order, or reversed and sold."""
        side, arena = self._wanted.side, self._trial.arena
        legs = tuple(Leg(arena.instrument(leg.series), leg.side, leg.ratio) for leg in self._step.legs)
        yield "the legs as traded", _traded(legs, side), _traded(terms.legs, terms.side), ""
        yield "a net price of", _net(self._wanted.price, side), _net(terms.price, terms.side), ""
        yield from self._compare_common(terms, request)

    def _compare_common(self, terms: Terms, request: Seen) -> Iterator[Comparison]:
        trial, step = self._trial, self._step
        yield describe(38), self._wanted.qty, terms.qty, meaning(trial, step, step.qty)
        yield describe(59), step.time_in_force, terms.time_in_force, ""
        if step.time_in_force is TimeInForce.GTD is terms.time_in_force:
            day = to_datetime(terms.expire_time).date() if terms.expire_time else terms.expire_day
            yield describe(432), good_till(trial), day, ""
        if step.capacity:
            # Customer is the venue's default, but the case is about saying so.
            yield (
                "the capacity (204)",
                step.capacity,
                terms.capacity if request.values.keys() & {204, 528} else None,
                "",
            )

    def _compare_replace(self, old: Terms, new: Terms) -> Iterator[Comparison]:
        step, (_, qty, price) = self._step, self._wanted
        why = (
            f"the new total that leaves {step.open_qty} open" if step.open_qty else meaning(self._trial, step, step.qty)
        )
        yield describe(38), qty or old.qty, new.qty, why
        yield describe(44), _price(old.price if price is None else price), _price(new.price), ""
        yield "the order type", old.kind, new.kind, ""

    def _compare_quotes(self, fields: Fields) -> Iterator[Comparison]:
        entries = [
            ({55: quote_set.values[311]} if 311 in quote_set.values else {}) | entry.values
            for quote_set in fields.groups.get(296, ())
            for entry in quote_set.groups.get(295, ())
        ]
        given = {read_instrument(entry): _read_quote(entry) for entry in entries or [fields.values]}
        for quote in self._step.quotes or [self._step]:
            name = self._trial.arena.instrument(quote.series)
            yield f"in {name} the quote", _quote(two_sided(quote)), _quote(given[name]) if name in given else None, ""

    def _compare_quote_cancel(self, fields: Fields) -> Iterator[Comparison]:
        scope = fields.values.get(298)
        if not self._step.gives("series"):
            yield describe(298), "3 or 4", "3 or 4" if scope in ("3", "4") else scope, ""
            return
        yield describe(298), "1", scope, ""
        if scope == "1":
            named = ", ".join(read_instrument(entry.values) for entry in fields.groups.get(295) or [fields])
            yield "the instrument", self._trial.arena.instrument(self._step.series), named, ""


def _open(trial: Trial) -> list[Told]:
    return [order.told for order in trial.entered if order.told.leaves]


def _read_quote(values: dict[int, str]) -> TwoSided:
    sizes = {tag: read_whole(values, tag, Reason.BAD_QUANTITY) if tag in values else 0 for tag in (134, 135)}
    bid, ask = (read_price(values, tag, Reason.BAD_PRICE) if sizes[tag + 2] else 0 for tag in (132, 133))
    return TwoSided(bid, sizes[134], ask, sizes[135])


def _quote(quote: TwoSided) -> str:
    sides = ("bid", quote.bid, quote.bid_size), ("offer", quote.ask, quote.ask_size)
    return ", ".join(f"{word} {size} at {format_price(price)}" if size else f"no {word}" for word, price, size in sides)


def _traded(legs: tuple[Leg, ...], side: int) -> str:
    ordered = sorted(legs, key=lambda leg: leg.instrument)
    return ", ".join(f"{'buy' if leg.side * side > 0 else 'sell'} {leg.ratio} x {leg.instrument}" for leg in ordered)


def _net(price: int | None, side: int) -> str:
    paid = (price or 0) * side
    return f"{format_price(abs(paid))} {'debit' if paid > 0 else 'credit'}" if paid else "even money"


def _price(price: int | None) -> str | None:
    return None if price is None else format_price(price)


def _spell(value: object) -> str:
    return "none" if value is None else ascii(str(value)[:400])[1:-1]
