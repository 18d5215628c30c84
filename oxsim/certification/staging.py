"""The venue's side of a case. Every step is made of the commands and faults that any operator has."""

from collections.abc import Callable

from msgspec.structs import replace

from exchange.commands import CancelOrders, CommandError, Enter, Halt, Open, TwoSided
from exchange.events import Rejected
from exchange.instruments import HOUSE
from exchange.orders import OPPOSITE, Capacity, Kind, Terms, TimeInForce
from exchange.reasons import Reason
from gateways.fix.faults import FaultKind
from oxsim.certification.steps import PlannedQuote, Step
from oxsim.certification.trial import Trial
from oxsim.certification.values import SIDES
from router.commands import ReleaseReplies, Script, ScriptReply, SetAwayQuote

_HOUSE_ID = "CERTIFICATION"


def stage(trial: Trial, step: Step) -> None:
    """Raises CommandError if the step cannot be carried out."""
    trial.skip_to_now()
    _STAGES.get(step.stage, _fault)(trial, step)
    trial.catch_up()


def two_sided(quote: PlannedQuote) -> TwoSided:
    return TwoSided(quote.bid or 0, quote.bid_size, quote.ask or 0, quote.ask_size)


def _order(trial: Trial, step: Step) -> None:
    assert isinstance(step.qty, int) and not isinstance(step.price, str)
    terms = Terms(_HOUSE_ID, trial.arena.instrument(step.series), SIDES[step.side], step.qty, step.price, HOUSE)
    terms = replace(terms, kind=step.type, time_in_force=step.time_in_force, display=step.display, stop=step.stop)
    for _ in range(step.times):
        _enter(trial, terms)


def _fill(trial: Trial, step: Step) -> None:
    assert isinstance(step.qty, int)
    order = trial.order(step.of)
    terms, filled = order.terms, order.told.filled
    other = Terms(_HOUSE_ID, terms.instrument, OPPOSITE[terms.side], step.qty, terms.price, HOUSE, legs=terms.legs)
    _enter(trial, replace(other, kind=Kind.COMPLEX if terms.legs else Kind.LIMIT, time_in_force=TimeInForce.IOC))
    trial.catch_up()
    if order.told.filled != filled + step.qty:
        raise CommandError(f"order {order.told.client_id} traded {order.told.filled - filled}, not {step.qty}")


def _enter(trial: Trial, terms: Terms) -> None:
    for event in trial.venue.submit(Enter(trial.arena.symbol, replace(terms, capacity=Capacity.FIRM))):
        if isinstance(event, Rejected):
            raise CommandError(event.reason.explain(event.detail))


def _adjust(trial: Trial, step: Step) -> None:
    assert not isinstance(step.qty, str) and not isinstance(step.price, str)
    venue, fills = trial.venue, trial.ledger.fills
    if len(fills) < (step.fill or 1):
        raise CommandError(f"the client has had {len(fills)} fills in this case")
    qty, price = (0, 0) if step.stage == "bust" else (step.qty, step.price)
    venue.commit()  # Past trades are read from the store.
    venue.submit(venue.history.adjustment(fills[(step.fill or 0) - 1], venue.day, qty, price))


def _cancel(trial: Trial, step: Step) -> None:
    order = trial.order(step.of).told
    if not order.leaves:
        raise CommandError(f"order {order.client_id} is not open")
    reason = Reason.DAY_ENDED if step.stage == "expire" else Reason.OPERATOR_CANCEL
    trial.venue.submit(CancelOrders(trial.arena.symbol, reason, order_id=order.order_id))


def _away_quote(trial: Trial, step: Step) -> None:
    arena = trial.arena
    trial.venue.submit(SetAwayQuote(arena.market(step.away_market), arena.instrument(step.series), two_sided(step)))


def _away_reply(trial: Trial, step: Step) -> None:
    script = Script(tuple((fill.qty, fill.price) for fill in step.fills), held=step.hold)
    trial.venue.submit(ScriptReply(trial.arena.market(step.away_market), script))


def _skip_number(trial: Trial, _: Step) -> None:
    trial.missing.append(trial.session.numbers.next_out)
    trial.acceptor.set_numbers(trial.session.comp_id, next_out=trial.missing[-1] + 1)


def _fault(trial: Trial, step: Step) -> None:
    trial.inject(FaultKind(step.stage), count=step.times)


_STAGES: dict[str, Callable[[Trial, Step], object]] = {
    "order": _order,
    "fill": _fill,
    "bust": _adjust,
    "correct": _adjust,
    "cancel": _cancel,
    "expire": _cancel,
    "halt": lambda trial, _: trial.venue.submit(Halt(trial.arena.symbol)),
    "open": lambda trial, _: trial.venue.submit(Open(trial.arena.symbol)),
    "away-quote": _away_quote,
    "away-reply": _away_reply,
    "release": lambda trial, step: trial.venue.submit(ReleaseReplies(trial.arena.market(step.away_market))),
    "skip-number": _skip_number,
    "heartbeat": lambda trial, _: trial.session.send("0", ""),
}
