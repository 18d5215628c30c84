"""Telling the tester what a step expects: in words for a person, and as a task for a program.

Neither gives away a value that the client is to work out from its reports.
"""

from typing import Any

from exchange.instruments import parse_series
from exchange.orders import Kind, TimeInForce
from exchange.prices import format_price
from oxsim.certification.beliefs import meaning
from oxsim.certification.ledger import Told
from oxsim.certification.request_checks import good_till
from oxsim.certification.steps import PlannedQuote, Step
from oxsim.certification.trial import Trial
from oxsim.client.terms import CAPACITIES, KINDS, POSITIONS, SELF_TRADE, TIMES_IN_FORCE

_PLAIN = {
    "logon": "Log on again, carrying on from your last sequence numbers.",
    "logout": "Log out.",
    "logout-reply": "The venue sends a Logout. Your engine should answer with its own.",
    "low-number-logout": "The venue repeats a MsgSeqNum without PossDupFlag. Your engine should log out.",
    "heartbeat": "Send nothing. Your engine should send a Heartbeat when its interval has passed.",
    "test-reply": "The venue sends a TestRequest. Your engine should answer with a Heartbeat that has its TestReqID.",
    "test-request": "The venue falls silent. Your engine should notice, and send a TestRequest.",
    "resend-request": "The venue's sequence numbers have a gap. Your engine should ask for what it missed.",
    "resend": "The venue sends a ResendRequest. Your engine should resend its orders and gap-fill the rest.",
    "cancel": "Cancel order {of}.",
    "status": "Ask for the status of order {of} (35=H).",
    "mass-cancel": "Cancel all your orders in {symbol} with one mass cancel (35=q, 530=2).",
    "security-status": "Subscribe to the trading status of {symbol} (35=e, 263=1).",
    "quote-cancel": "Cancel all your quotes in {symbol} (35=Z, 298=3).",
}
_TYPE_TAGS = {**KINDS, "market": {40: "1"}, "stop": {40: "3"}, "stop-limit": {40: "4"}}


def task(trial: Trial, step: Step) -> dict[str, Any]:
    """The step's own keys, with series, markets and orders by their real names."""
    arena = trial.arena
    keys: dict[str, Any] = {"action": step.expect, "instruction": _in_words(trial, step)}
    if step.trades:
        keys["symbol"] = arena.symbol
    if step.refers:
        keys["of"] = trial.order(step.of).told.first_id
    if step.expect == "order" or step.gives("series"):
        keys["instrument"] = arena.instrument(step.series)
    if step.enters:
        keys |= {"side": step.side, "type": step.type, "time_in_force": step.time_in_force}
        keys["expires"] = good_till(trial).isoformat() if step.time_in_force is TimeInForce.GTD else None
    if step.expect in ("quote", "mass-quote"):
        keys["quotes"] = [_quote(trial, quote) for quote in step.quotes or [step]]
    keys |= {key: getattr(step, key) for key in ("qty", "open_qty", "capacity", "position", "display")}
    keys |= {
        "price": _price(step.price),
        "stop": _price(step.stop),
        "self_trade": step.self_trade and f"cancel-{step.self_trade}",
        "away_market": step.away_market and arena.market(step.away_market),
        "reset": step.reset if step.expect == "logon" else None,
        "tags": {str(tag): value for tag, value in step.tags.items()} or None,
        "legs": [
            {"instrument": arena.instrument(leg.series), "side": leg.side.word, "ratio": leg.ratio} for leg in step.legs
        ]
        or None,
    }
    return {key: value for key, value in keys.items() if value is not None}


def _quote(trial: Trial, quote: PlannedQuote) -> dict[str, Any]:
    sides = {"bid": _price(quote.bid), "bid_size": quote.bid_size, "ask": _price(quote.ask), "ask_size": quote.ask_size}
    return {"instrument": trial.arena.instrument(quote.series), **sides}


def _price(price: int | str | None) -> str | None:
    return format_price(price) if isinstance(price, int) else price


def _in_words(trial: Trial, step: Step) -> str:
    tags = ", ".join(f"{tag}={value}" for tag, value in step.tags.items())
    refusal = "The venue will refuse it." if step.answer == "rejected" else ""
    return " ".join(filter(None, (step.say, _action(trial, step), tags and f"Include {tags}.", refusal)))


def _action(trial: Trial, step: Step) -> str:
    of = _order_name(trial.order(step.of).told) if step.refers else ""
    if step.enters:
        return _order(trial, step)
    if step.expect == "replace":
        changes = (
            step.qty and f"a total quantity of {meaning(trial, step, step.qty) or step.qty}",
            step.open_qty and f"the total quantity that leaves {step.open_qty} open",
            step.price is not None and f"a price of {meaning(trial, step, step.price) or _price(step.price)}",
        )
        return f"Replace order {of} with {' and '.join(change for change in changes if change)}."
    if step.expect in ("quote", "mass-quote"):
        quotes = "; ".join(_two_sides(trial, quote) for quote in step.quotes or [step])
        return f"Send {'one mass quote (35=i)' if step.quotes else 'a quote (35=S)'}: {quotes}."
    if step.expect == "quote-cancel" and step.gives("series"):
        return f"Cancel only your quote in {_named(trial.arena.instrument(step.series))} (35=Z, 298=1)."
    if step.reset:
        return "Log on again with ResetSeqNumFlag (141=Y) and MsgSeqNum 1."
    return _PLAIN[step.expect].format(of=of, symbol=trial.arena.symbol)


def _order_name(told: Told) -> str:
    """The ClOrdID that a replaced order has now is for the client to know."""
    return told.first_id if told.client_id == told.first_id else f"{told.first_id} (as it was first called)"


def _order(trial: Trial, step: Step) -> str:
    arena = trial.arena
    legs = ", ".join(f"{leg.side.word} {leg.ratio} x {_named(arena.instrument(leg.series))}" for leg in step.legs)
    what = f"of the spread (35=AB) [{legs}]" if legs else _named(arena.instrument(step.series))
    size = f"{step.qty} " if isinstance(step.qty, int) else ""
    price = f" at {format_price(step.price)}" if isinstance(step.price, int) else ""
    if legs and isinstance(step.price, int) and step.price:
        price += ", a net debit" if (step.price > 0) == (step.side == "buy") else ", a net credit"
    verb = "Send an order in" if step.side == "closing" else step.side.capitalize()
    type_tags = ", ".join(f"{tag}={value}" for tag, value in _TYPE_TAGS.get(step.type, {}).items())
    lasts = step.time_in_force
    terms = (
        f"{verb} {size}{what}{price}",
        step.type is not Kind.LIMIT and f"type {step.type} ({type_tags})",
        step.stop and f"stop price {_price(step.stop)} (99)",
        step.display and f"showing {step.display} (111)",
        lasts is not TimeInForce.DAY and f"{lasts.upper()} (59={TIMES_IN_FORCE[lasts]})",
        lasts is TimeInForce.GTD and f"expiring {good_till(trial)} (432)",
        step.capacity and f"capacity {step.capacity} (204={CAPACITIES[step.capacity]})",
        step.position and f"to {step.position} (77={POSITIONS[step.position]})",
        step.self_trade and f"self-trade prevention 7928={SELF_TRADE[f'cancel-{step.self_trade}']}",
        step.away_market and f"for away market {arena.market(step.away_market)} (100)",
    )
    held = (("Side", step.side), ("Quantity", step.qty), ("Price", step.price))
    rest = "".join(f" {name}: {text}." for name, word in held if (text := meaning(trial, step, word)))
    return f"{', '.join(term for term in terms if term)}.{rest}"


def _two_sides(trial: Trial, quote: PlannedQuote) -> str:
    sides = ("bid", quote.bid, quote.bid_size), ("offer", quote.ask, quote.ask_size)
    words = (f"{word} {size} at {_price(price)}" if size else f"no {word}" for word, price, size in sides)
    return f"{_named(trial.arena.instrument(quote.series))}, {' and '.join(words)}"


def _named(instrument: str) -> str:
    series = parse_series(instrument)
    if series is None:
        return f"{instrument} stock"
    strike = format_price(series.strike).rstrip("0").rstrip(".")
    return f"{series.root} {series.expiration} {strike} {'call' if series.call else 'put'}"
