"""Text from files and from the wire, made safe to print."""


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot move the cursor or forge a line."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
