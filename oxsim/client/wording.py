"""Instruments and reports in plain words."""

from exchange.instruments import parse_series
from exchange.prices import format_price
from oxsim.client.message import Message
from oxsim.client.orders import action

_REFUSALS = {"3": "malformed", "j": "refused", "9": "refused"}
_ACTIONS = {
    "0": "accepted",
    "3": "done for day",
    "4": "cancelled",
    "5": "replaced",
    "6": "cancel pending",
    "8": "rejected",
    "A": "pending",
    "C": "expired",
    "D": "restated",
    "E": "replace pending",
    "F": "filled",
    "G": "corrected",
    "H": "busted",
    "I": "status",
    "L": "elected",
}


def name_instrument(instrument: str) -> str:
    series = parse_series(instrument)
    if series is None:
        return instrument
    strike = format_price(series.strike).rstrip("0").rstrip(".")
    return f"{series.root} {series.expiration} {strike} {'call' if series.call else 'put'} ({series.name})"


def tell(report: Message) -> str:
    """One line: what happened, to how much, and the venue's reason."""
    done, facts = action(report), []
    if done == "0":
        facts.append(f"order {report[37]}")
    if done in ("F", "G", "H") and 32 in report:
        facts.append(f"{report[32]} at {report.get(31)}" + (f" on {report[30]}" if 30 in report else ""))
        facts.append(f"{report[14]} done, {report[151]} open")
    word = _REFUSALS.get(report.type) or _ACTIONS.get(done, "report")
    return f"{word:<10} {'; '.join(filter(None, (*facts, report.text)))}".rstrip()
