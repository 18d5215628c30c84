"""The dialect: what oxsim adds to the standard, what it requires, and what each tag means here.

Validation, the exported dictionary and the reference page all derive from these tables. The dialect of
a version is its stock dictionary, with 4.4's layout for a message that it lacks, and with our tags.
"""

from functools import cache
from typing import NamedTuple

from gateways.fix.dictionary import (
    FIX42,
    FIX44,
    FIXT11,
    HEADER,
    TRAILER,
    VERSIONS,
    Dictionary,
    Layout,
    Member,
    Tag,
    read_layout,
    stock,
    tags_in,
)


class Message(NamedTuple):
    purpose: str
    uses: str = ""  # the tags that mean something, each accepted in every version; in the notation of the tables
    required: tuple[int, ...] | None = None  # wherever in the message they stand; None keeps the standard's rule
    required_if_stock: tuple[int, ...] = ()
    ignores: str = ""  # our own tags that it may carry to no effect


# Whatever has a Symbol (55), be it a message or a group's entry, takes every spelling of a series.
SERIES_TAGS = (55, 167, 200, 205, 541, 201, 461, 202)

_LEGS = "555 ( 600 608 611 612 623 624 564 654 )"
_CAPACITY = "1 204 528 77"
_HANDLING = "59 432 126 18 111 100 7928 9416 9417 9418"
_TERMS = f"55 54 38 40 44 99 21 60 {_CAPACITY} {_HANDLING}"
_PRICES = "132 133 134 135"

SESSION = {
    "A": Message("Starts a session.", "98 108 141 553 554"),
    "0": Message("Shows life, or answers a TestRequest.", "112"),
    "1": Message("Asks for a Heartbeat.", "112"),
    "2": Message("Asks for messages again.", "7 16"),
    "3": Message("Refuses a malformed message.", "45 371 372 373 58"),
    "4": Message("Fills a gap, or moves the sequence number on.", "123 36"),
    "5": Message("Ends a session, or refuses a Logon.", "58"),
}

INBOUND = {
    "D": Message("Enters an order.", f"11 {_TERMS}", (11, 55, 54, 40), (21, 60)),
    "F": Message("Cancels an order.", "11 41 37 55 54", (11,), (41,)),
    "G": Message("Replaces an order.", f"11 41 37 {_TERMS}", (11, 40), (41,)),
    "H": Message("Asks for an order's status.", "11 37 790 55 54", ()),
    "q": Message("Cancels many orders.", "11 530 55 311 54", (11, 530)),
    "AB": Message("Enters a complex order.", f"11 {_TERMS} {_LEGS}", (11, 40, 555, 600)),
    "AC": Message("Replaces a complex order.", f"11 41 37 {_TERMS} {_LEGS}", (11, 40, 600), (41,)),
    "s": Message(
        "Enters both sides of a cross.",
        f"548 549 550 552 ( 54 11 38 {_CAPACITY} 9418 ) 55 40 44 {_HANDLING}",
        (548, 552, 54, 11, 55, 40),
    ),
    "S": Message("Quotes one series.", f"117 55 {_PRICES} 301", (117, 55), ignores="7928"),
    "i": Message(
        "Quotes many series.",
        f"117 301 296 ( 302 311 295 ( 299 55 {_PRICES} ) )",
        (117, 296, 302, 295, 299),
        ignores="7928",
    ),
    "Z": Message("Cancels quotes, and re-enables quoting after a risk trip.", "117 298 301 295 ( 55 )", (298,)),
    "V": Message("Asks for market data.", "262 263 264 265 267 ( 269 ) 146 ( 55 )", (262, 263)),
    "c": Message("Asks for a security's definition.", "320 321 55", (320,)),
    "x": Message("Asks for the list of securities.", "320 559 55", (320,)),
    "e": Message("Asks for a security's status.", "324 263 55", (324, 55)),
    "g": Message("Asks for the trading session's status.", "335 263 336", (335,)),
}

OUTBOUND = {
    "8": Message(
        "Reports on an order or a quote.",
        f"37 11 41 17 19 150 39 103 378 790 {_TERMS} 32 31 30 151 14 6 442 654 {_LEGS} 548 9730 58",
    ),
    "9": Message("Refuses a cancel or a replace.", "37 11 41 39 434 102 58"),
    "r": Message("Answers a mass cancel.", "37 11 530 531 532 533 58"),
    "j": Message("Refuses a message that has no refusal of its own.", "45 372 379 380 58"),
    "b": Message("Answers a mass quote, and in 4.2 any quote message.", "117 297 300 58"),
    "AI": Message("Answers a quote or a quote cancel.", f"117 297 300 55 {_PRICES} 58"),
    "W": Message("A snapshot of a book.", "262 55 268 ( 269 270 271 )"),
    "X": Message("Changes to a book, and trades.", "262 268 ( 279 269 55 270 271 )"),
    "Y": Message("Refuses a request for market data.", "262 281 58"),
    "d": Message("A security's definition.", "320 322 323 55 58"),
    "y": Message("The list of securities.", "320 322 560 146 ( 55 )"),
    "f": Message("A security's status.", "324 55 326 58"),
    "h": Message("The trading session's status.", "335 336 340 58"),
}

MESSAGES = SESSION | INBOUND | OUTBOUND

OWN_TAGS = {
    7928: Tag("SelfTradePrevention", "char", {"N": "Cancel newest", "O": "Cancel oldest", "C": "Cancel both"}),
    9416: Tag("ExtendedExecInst", "char", {"A": "Liquidity Adding"}),
    9417: Tag("ExtendedPNP", "char", {"B": "PNP Blind", "L": "PNP Light"}),
    9418: Tag("GExemption", "boolean", {"Y": "Relies on the G exemption", "N": "Does not"}),
    9730: Tag(
        "LiquidityIndicator", "char", {"A": "Added", "R": "Removed", "X": "Routed", "O": "Opening", "F": "Floor"}
    ),
}

# Values that the standard lacks, or that mean something else here.
OWN_VALUES = {
    18: {"G": "All-or-None", "d": "Tracking", "6": "PNP", "1": "NOW"},
    40: {"7": "Inside Limit"},
    54: {"B": "As defined"},
    204: {
        "0": "Customer",
        "1": "Firm",
        "2": "Broker-dealer",
        "3": "Market maker",
        "4": "Away market maker",
        "8": "Professional",
    },
}

MEANINGS = {
    1: "Comes back on the order's reports.",
    11: "Unique for the session and the trading day. On a quote's fill, its QuoteID or QuoteEntryID.",
    18: "G All-or-None, d Tracking, 6 PNP, 1 NOW; several are separated by spaces.",
    19: "The fill that is busted or corrected.",
    21: "Ignored.",
    30: "ARCO, or the away market's MIC on a routed fill.",
    38: "Whole contracts or shares. On a replace, the new total, filled size included.",
    40: "1 market, 2 limit, 3 stop, 4 stop limit, 7 Inside Limit.",
    41: "The order's latest ClOrdID.",
    44: "The limit. On a complex order the net price, which may be zero or negative.",
    54: "1 buy, 2 sell; 5 and 6 are sells. A complex order's legs are as written with 1, B or none, reversed with 2.",
    55: "The stock, the option's root, or an OSI symbol, padded or not.",
    58: "Why.",
    59: "0 Day (the default), 1 GTC, 3 IOC, 4 FOK, 6 GTD.",
    77: "O opens, C closes.",
    98: "0.",
    99: "The price that triggers a stop order.",
    100: "With 204=3, the away market that a Principal order is for.",
    108: "Seconds, at most a day. 0 turns heartbeats off.",
    111: "The displayed size of a Reserve order.",
    126: "When a GTD order expires.",
    141: "Y restarts both sides' sequence numbers at 1.",
    167: "OPT or CS. Optional unless the session is strict.",
    200: "YYYYMM with MaturityDay (205), or YYYYMMDD.",
    201: "0 put, 1 call.",
    204: "0 Customer (the default), 1 firm, 2 broker-dealer, 3 market maker, 4 away market maker, 8 professional.",
    205: "The day of expiration, with MaturityMonthYear (200).",
    297: "5 when rejected.",
    298: "3 and 4 also re-enable quoting after a risk trip.",
    432: "The last day of a GTD order.",
    442: "3 on a complex order's fill at the net price, 2 on each leg's.",
    461: "OC... for a call, OP... for a put, in place of PutOrCall (201).",
    528: "A or I Customer, any other firm; in place of CustomerOrFirm (204).",
    541: "The expiration, YYYYMMDD, in place of MaturityMonthYear (200).",
    553: "Ignored.",
    554: "The session's password, if it has one.",
    608: "OC... for a call, OP... for a put.",
    654: "Comes back on the leg's fills.",
    9417: "With ExecInst 6: B PNP Blind, L PNP Light.",
}


def _with_tags(layout: Layout, additions: Layout) -> Layout:
    members = {member.tag: member for member in layout}
    for added in additions:
        present = members.setdefault(added.tag, added)
        if present is not added and added.entry:
            members[added.tag] = present._replace(entry=_with_tags(present.entry, added.entry))
    return tuple(members.values())


def _finished(layout: Layout, message: Message) -> Layout:
    """Add the spellings of a series and apply our rule for what is required, at every depth."""
    if any(member.tag == 55 for member in layout):
        layout = _with_tags(layout, tuple(Member(tag) for tag in SERIES_TAGS))
    members = []
    for tag, required, entry in layout:
        if message.required is not None:
            required = tag in message.required or (required and tag in message.required_if_stock)
        members.append(Member(tag, required, entry and _finished(entry, message)))
    return tuple(members)


def _layout(version: str, key: str) -> Layout:
    if key in (HEADER, TRAILER):
        return stock(version).layout(key)
    source = stock(version if stock(version).has_message(key) else FIX44)
    message = MESSAGES[key]
    return _finished(_with_tags(source.layout(key), read_layout(f"{message.uses} {message.ignores}")), message)


def _standard_tag(tag: int) -> Tag | None:
    return next((stock(v).tags[tag] for v in (FIX44, FIX42, FIXT11) if tag in stock(v).tags), None)


def _tags(version: str) -> dict[int, Tag]:
    tags = {**stock(version).tags, **OWN_TAGS}
    borrowed = [stock(FIX44).layout(key) for key in MESSAGES if not stock(version).has_message(key)]
    for layout in (*borrowed, *(read_layout(message.uses) for message in MESSAGES.values())):
        for tag in (*tags_in(layout), *SERIES_TAGS):
            if tag not in tags and (known := _standard_tag(tag)):
                tags[tag] = known

    # A request may use a value of any version. What only we send keeps to the values of its own.
    for tag in {tag for key in INBOUND for tag in tags_in(_layout(FIX44, key))}:
        if tag in tags and tags[tag].values:
            values: dict[str, str] = {}
            for other in (*VERSIONS, version):
                if known := stock(other).tags.get(tag):
                    values |= known.values
            tags[tag] = tags[tag]._replace(values={**tags[tag].values, **values, **OWN_VALUES.get(tag, {})})
    return tags


@cache
def dialect(version: str) -> Dictionary:
    names = {key: stock(FIX44).message_name(key) for key in MESSAGES} | dict(stock(version).message_names)
    return Dictionary(version, _tags(version), names, tuple(MESSAGES), lambda key: _layout(version, key))


def describe(tag: int) -> str:
    """A tag as refusals name it: "Price (44)"."""
    known = OWN_TAGS.get(tag) or _standard_tag(tag)
    return f"{known.name} ({tag})" if known else f"tag {tag}"
