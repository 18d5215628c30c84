"""A step's side, quantity and price, with the words that test the client's book-keeping worked out."""

from typing import NamedTuple

from exchange.commands import CommandError
from exchange.orders import BUY, SELL, Side
from oxsim.certification.steps import Step
from oxsim.certification.trial import Trial
from oxsim.certification.values import SIDES

MEANINGS = {
    "position": "the size of the position that this case's fills have left in the series",
    "working": "the total still open of all your orders in this case",
    "open": "what is still open of order {of}",
    "unfilled": "what has not been filled of order {of}",
    "average": "the average price of order {of}'s fills",
    "closing": "the side that closes the position",
}


class Wanted(NamedTuple):
    side: Side
    qty: int | None
    price: int | None


def wanted(trial: Trial, step: Step) -> Wanted:
    """Call as the step begins: the client's answer may itself change its position."""
    position = trial.ledger.position(trial.arena.instrument(step.series))
    order = trial.order(step.of).told if step.refers else None
    sizes = {"position": abs(position), "working": sum(entered.told.leaves for entered in trial.entered)}
    if order:
        sizes |= {"open": order.leaves, "unfilled": order.qty - order.filled}
    qty = sizes[step.qty] if isinstance(step.qty, str) else step.qty
    if order and step.open_qty:
        qty = order.qty - order.leaves + step.open_qty
    if qty == 0:
        raise CommandError(f'qty = "{step.qty}" comes to zero')
    if (step.side == "closing" and not position) or (step.price == "average" and not (order and order.filled)):
        raise CommandError("nothing has been filled")
    price = (order.average_price if order else None) if isinstance(step.price, str) else step.price
    return Wanted(SIDES.get(step.side) or (SELL if position > 0 else BUY), qty, price)


def meaning(trial: Trial, step: Step, word: object) -> str:
    """Empty if the step gives the value outright."""
    if not isinstance(word, str) or word not in MEANINGS:
        return ""
    return MEANINGS[word].format(of=trial.order(step.of).told.first_id if step.refers else "")
