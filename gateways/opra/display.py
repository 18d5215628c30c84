"""What a receiver delivers, as a line of text or of JSON."""

import json
from decimal import Decimal

from msgspec import to_builtins
from msgspec.structs import asdict

from exchange.times import to_datetime
from gateways.opra.layout import Best, ControlKind
from gateways.opra.merging import Item, Notice, NoticeKind
from gateways.opra.messages import (
    Administrative,
    Contract,
    Control,
    IndexValue,
    Interest,
    Level,
    Message,
    Quote,
    Sale,
    SeriesMapping,
    SeriesMessage,
    Summary,
)

_NAMES: dict[type[Message], str] = {
    Quote: "quote",
    Sale: "trade",
    Interest: "open-interest",
    Summary: "summary",
    SeriesMapping: "mapping",
    IndexValue: "index",
    Administrative: "admin",
    Control: "control",
}
# Words for the types that oxsim sends. Any other is shown as its letter.
_KINDS: dict[type[Message], dict[str, str]] = {
    Quote: {"F": "not firm", "R": "rotation", "T": "halted"},
    Sale: {
        "I": "",
        "J": "reopening",
        "e": "floor",
        "f": "complex",
        "j": "complex against the legs",
        "A": "cancelled",
        "C": "cancelled: the latest",
        "E": "cancelled: the first",
        "G": "cancelled: the only one",
        "B": "late, out of order",
        "D": "late",
    },
    Control: {kind.value: kind.name.lower().replace("_", " ") for kind in ControlKind},
}


def as_json(item: Item) -> str:
    if isinstance(item, Notice):
        fields = to_builtins(item)
        return json.dumps({"type": fields.pop("notice"), **fields})
    head = {"type": _NAMES[type(item.message)], "line": item.line, "sequence": item.sequence}
    head |= {"time": to_datetime(item.time).isoformat(timespec="microseconds"), "replayed": item.replayed}
    return json.dumps(head | {name: _plain(value) for name, value in asdict(item.message).items()})


def _plain(value: object) -> object:
    match value:
        case Decimal():
            return f"{value:f}"
        case Contract():
            return value.name
        case Best():
            return value.name.lower().replace("_", "-")
        case Level():
            return {"participant": value.participant, "price": _plain(value.price), "size": value.size}
    return value


def as_text(item: Item) -> str:
    if isinstance(item, Notice):
        return _notice(item)
    message = item.message
    kind = _KINDS.get(type(message), {}).get(message.kind, message.kind.strip() and f"type {message.kind}")
    parts = (
        f"{to_datetime(item.time):%H:%M:%S.%f} {item.line}:{item.sequence:<7} {message.participant}",
        f"{_NAMES[type(message)]:<7}",
        message.series.name if isinstance(message, SeriesMessage) else "",
        _body(message),
        kind,
        "(retransmitted)" if item.replayed else "",
    )
    return "  ".join(filter(None, parts))


def _notice(notice: Notice) -> str:
    if notice.notice is NoticeKind.IDLE:
        return f"-- line {notice.line} idle: heartbeat after {notice.last}"
    numbers = " to ".join(str(number) for number in dict.fromkeys((notice.first, notice.last)) if number is not None)
    words = "reset to" if notice.notice is NoticeKind.RESET else notice.notice
    return f"-- line {notice.line} {words} {numbers}".rstrip() + (notice.detail and f": {notice.detail}")


def _body(message: Message) -> str:
    if isinstance(message, Quote):
        sides = f"{message.bid_size} @ {message.bid:f} / {message.ask_size} @ {message.ask:f}"
        bid, ask = (
            _best("bid", message.bid_change, message.best_bid),
            _best("ask", message.ask_change, message.best_ask),
        )
        return sides + bid + ask
    if isinstance(message, Sale):
        return f"{message.volume} @ {message.price:f}"
    fields = asdict(message)
    shown = [name for name in fields if name not in SeriesMessage.__struct_fields__ and fields[name] is not None]
    return " ".join(f"{name}={_plain(fields[name])}" for name in shown)


def _best(side: str, change: Best, level: Level | None) -> str:
    if level is None:
        return f"  no best {side}" if change is Best.NONE else ""
    return f"  best {side} {level.size} @ {level.price:f} {level.participant}"
