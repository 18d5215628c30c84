"""The fast path of validation.

A client sends the same few sequences of tags over and over. Once such a shape has passed the full check
often enough, it is compiled to one regular expression that splits a message and checks every value at
once. Whatever no shape matches takes the full check, so a shape never decides a refusal.
"""

import re
from collections import Counter

from gateways.fix.dictionary import Dictionary
from gateways.fix.formats import pattern_of

# Compiling costs about this many full checks, so a client that keeps changing shape only doubles its cost.
SIGHTINGS = 32
_MOST_FIELDS = 64
_MOST_OF_ONE_SIZE = 16
_MOST_COUNTED = 1024


class Shapes:
    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._by_size: dict[int, list[tuple[re.Pattern[str], tuple[int, ...]]]] = {}
        self._sightings: Counter[tuple[str, tuple[int, ...]]] = Counter()

    def match(self, text: str) -> dict[int, str] | None:
        """The values of a valid message of a known shape."""
        for pattern, tags in self._by_size.get(text.count("\x01"), ()):
            if found := pattern.fullmatch(text):
                return dict(zip(tags, found.groups()))  # noqa: B905 - equal by construction, and `strict` is slow
        return None

    def learn(self, values: dict[int, str]) -> None:
        """Count a valid message that has no repeating group."""
        if len(values) > _MOST_FIELDS or not self._dictionary.length_tags.keys().isdisjoint(values):
            return
        if len(self._sightings) >= _MOST_COUNTED:
            self._sightings.clear()
        shape = values[35], tuple(values)
        self._sightings[shape] += 1
        if self._sightings[shape] >= SIGHTINGS:
            del self._sightings[shape]
            self._compile(values)

    def _compile(self, values: dict[int, str]) -> None:
        tags = tuple(values)
        fields = (f"{tag}=({self._pattern(tag, value)})\x01" for tag, value in values.items())
        shapes = self._by_size.setdefault(len(tags), [])
        shapes.insert(0, (re.compile("".join(fields)), tags))
        del shapes[_MOST_OF_ONE_SIZE:]

    def _pattern(self, tag: int, seen: str) -> str:
        if tag == 35:
            return re.escape(seen)
        known = self._dictionary.tags[tag]
        # A list of choices is tried one by one, so the one that was seen goes first.
        return f"{re.escape(seen)}|{pattern_of(known)}" if len(seen) > 1 and seen in known.values else pattern_of(known)
