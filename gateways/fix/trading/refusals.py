"""How a reason is put to a FIX client: its text, the tag to look at, and each message's code for it."""

import re
from typing import NamedTuple

from exchange.reasons import OURS, Reason
from gateways.fix.dialect import describe
from gateways.fix.dictionary import Dictionary

_NAMES_A_TAG = re.compile(r"[A-Za-z] \([0-9]+\)")
_QUOTE_TAGS = {44: (132, 133), 38: (134, 135)}

# What 4.2, which has no 99 for "other", calls "broker option". Its QuoteRejectReason has no such value.
_OTHER = {103: (99, 0), 102: (99, 2), 300: (99,), 368: (99,)}


class RefusalError(Exception):
    """A request cannot be used, for a cause that only the gateway can see."""

    def __init__(self, reason: Reason, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason, self.detail = reason, detail

    @property
    def text(self) -> str:
        return explain(self.reason, self.detail)


class _Row(NamedTuple):
    tags: tuple[int, ...] = ()
    order: int | None = None  # OrdRejReason (103)
    amendment: int | None = None  # CxlRejReason (102)
    quote: int | None = None  # QuoteRejectReason (300) and QuoteEntryRejectReason (368)


_NO_ROW = _Row()
_ROWS = {
    Reason.BAD_TERMS: _Row(order=11),
    Reason.UNKNOWN_CLASS: _Row((55,), order=1, quote=1),
    Reason.UNKNOWN_SERIES: _Row((200, 201, 202), order=1, quote=1),
    Reason.EXPIRED_SERIES: _Row((200,), order=1, quote=1),
    Reason.PRIVATE_CLASS: _Row((55,), order=1, quote=1),
    Reason.BAD_QUANTITY: _Row((38,), order=13),
    Reason.QUANTITY_LIMIT: _Row((38,), order=3, quote=3),
    Reason.MIXED_LOT: _Row((38,), order=13),
    Reason.BAD_PRICE: _Row((44,), quote=8),
    Reason.PRICE_LIMIT: _Row((44,), order=3, quote=3),
    Reason.OFF_TICK: _Row((44,), order=18, amendment=18, quote=8),
    Reason.BAD_STOP: _Row((99,)),
    Reason.BAD_DISPLAY: _Row((111,), order=13),
    Reason.BAD_EXPIRY: _Row((432, 126), order=11),
    Reason.BAD_TIME_IN_FORCE: _Row((59,), order=11),
    Reason.BAD_COMBINATION: _Row((40, 18), order=11),
    Reason.BAD_DESTINATION: _Row((100,), order=11),
    Reason.BAD_LEGS: _Row((555,), order=11),
    Reason.DUPLICATE_ID: _Row((11,), order=6, amendment=6, quote=6),
    Reason.CLOSED: _Row(order=2, quote=2),
    Reason.NOT_OPEN: _Row((59,), order=2, quote=2),
    Reason.CLASS_FAULT: _Row(order=2, quote=2),
    Reason.WOULD_TAKE: _Row((44,)),
    Reason.UNAUTHORIZED_TRADER: _Row((50,), quote=9),
    Reason.READ_ONLY: _Row(quote=9),
    Reason.G_EXEMPTION: _Row((9418,), order=11),
    Reason.ELECTRONIC_CROSS: _Row(order=11),
    Reason.UNKNOWN_ORDER: _Row((41,), order=5, amendment=1),
    Reason.STALE_ID: _Row((41,), amendment=1),
    Reason.TOO_LATE: _Row(order=4, amendment=0, quote=4),
    Reason.ALREADY_PENDING: _Row(amendment=3),
    Reason.BELOW_FILLED: _Row((38,)),
    Reason.SIDE_CHANGED: _Row((54,)),
    Reason.INSTRUMENT_CHANGED: _Row((55,)),
    Reason.NOT_APPOINTED: _Row((55,), quote=9),
    Reason.QUOTE_TOO_WIDE: _Row((44,), quote=7),
    Reason.QUOTE_CROSSED: _Row((44,), quote=7),
    Reason.RISK_LIMIT: _Row(quote=3),
}


def explain(reason: Reason, detail: str = "", *, quote: bool = False) -> str:
    """Text (58): the reason and its detail, then the tags concerned, unless the detail names one, and the rule."""
    tags = () if _NAMES_A_TAG.search(detail) else _ROWS.get(reason, _NO_ROW).tags
    if quote and tags:
        tags = _QUOTE_TAGS.get(tags[0], tags)
    sources = [describe(tag) for tag in tags]
    if reason.rule != OURS:
        source, _, number = reason.rule.rpartition(" ")
        sources.append(f"{source} Rule {number}".lstrip())
    text = reason.explain(detail)
    return f"{text}. See {', '.join(sources)}" if sources else text


def reject_code(dictionary: Dictionary, msg_type: str, tag: int, reason: Reason) -> int | None:
    """The most telling value of 103, 102, 300 or 368 that this dictionary has for the reason."""
    row = _ROWS.get(reason, _NO_ROW)
    best = {103: row.order, 102: row.amendment}.get(tag, row.quote)
    codes = (code for code in (best, *_OTHER[tag]) if code is not None)
    return next((code for code in codes if dictionary.allows(msg_type, tag, str(code))), None)
