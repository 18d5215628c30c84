"""Writes docs/fix-reference.md from the dialect: `python -m gateways.fix.reference > docs/fix-reference.md`."""

from collections.abc import Iterator

from gateways.fix.dialect import (
    INBOUND,
    MEANINGS,
    MESSAGES,
    OUTBOUND,
    OWN_TAGS,
    SERIES_TAGS,
    SESSION,
    Message,
    describe,
    dialect,
)
from gateways.fix.dictionary import FIX44, VERSIONS, Layout, read_layout, stock, tags_in

_INTRODUCTION = f"""\
# FIX reference

The messages and tags that mean something to oxsim. `python -m gateways.fix.reference` writes this page from the
dialect. [FIX sessions](fix-sessions.md) covers logon, sequence numbers and recovery.

- Every message and tag here is accepted in FIX 4.2, FIX 4.4 and FIXT.1.1 with 5.0 SP2. Any other standard tag of a
  supported message is accepted and ignored.
- A **bold** tag is required by the session layer, which answers its absence with a Reject (3). An order that lacks a
  quantity or a price gets an order reject.
- Brackets hold an entry of a repeating group, which must start with the first tag shown.
- Wherever Symbol (55) stands, so may the other tags that name a series: {", ".join(map(str, SERIES_TAGS[1:]))}.
- A session is sent only what the stock dictionary of its version allows, unless it sets `extended_tags`. Then its
  engine needs the dictionary that `oxsim dictionary` prints.
"""


def markdown() -> str:
    parts = [_INTRODUCTION]
    for title, messages in (("Session messages", SESSION), ("Requests", INBOUND), ("Answers", OUTBOUND)):
        parts.append(f"## {title}\n\n| Type | Name | Purpose | Tags |\n|---|---|---|---|\n")
        parts[-1] += "".join(_message_row(msg_type, message) for msg_type, message in messages.items())
    parts.append("## Tags\n\n| Tag | Name | Meaning |\n|---|---|---|\n" + "".join(_tag_rows()))
    return "\n".join(parts)


def _message_row(msg_type: str, message: Message) -> str:
    purpose = message.purpose
    if msg_type in OUTBOUND:
        purpose += "".join(
            f" In {v} only with `extended_tags`." for v in VERSIONS if not stock(v).has_message(msg_type)
        )
        required = set()
    else:
        by_version = {version: set(_required(dialect(version).layout(msg_type))) for version in VERSIONS}
        required = set.intersection(*by_version.values())
        for version, tags in by_version.items():
            if more := sorted(tags - required):
                purpose += f" {version} also requires {', '.join(map(str, more))}."
    listed = _listed(read_layout(message.uses), required)
    return f"| {msg_type} | {dialect(FIX44).message_name(msg_type)} | {purpose} | {listed} |\n"


def _required(layout: Layout) -> Iterator[int]:
    for member in layout:
        if member.required:
            yield member.tag
            yield from _required(member.entry)


def _listed(layout: Layout, required: set[int]) -> str:
    return " ".join(
        (f"**{tag}**" if tag in required else str(tag)) + (f" ({_listed(entry, required)})" if entry else "")
        for tag, _, entry in layout
    )


def _tag_rows() -> Iterator[str]:
    used = {tag for message in MESSAGES.values() for tag in tags_in(read_layout(message.uses))}
    for tag in sorted({*used, *SERIES_TAGS}):
        meaning = MEANINGS.get(tag, "")
        if not meaning and tag in OWN_TAGS:
            meaning = "; ".join(f"{value}: {name}" for value, name in OWN_TAGS[tag].values.items()) + "."
        yield f"| {tag} | {describe(tag).split()[0]} | {meaning or 'As in the standard.'} |\n"


if __name__ == "__main__":
    print(markdown(), end="")
