"""The fast path of validation.

A client sends the same few sequences of tags over and over, most of them with the same values. Once such
a shape has passed the full check often enough, it is compiled to one regular expression that takes out
the values that vary and checks them at once. Whatever no shape matches takes the full check, so a shape
never decides a refusal.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

from gateways.fix.application import Fields, Shape
from gateways.fix.codec import SOH
from gateways.fix.dictionary import Dictionary
from gateways.fix.formats import pattern_of

Entry = TypeVar("Entry")

# Compiling costs about this many full checks, so a client that keeps changing shape only doubles its cost.
SIGHTINGS = 32
MOST_SHAPES = 16
_MOST_HABITS = 64
_MOST_FIELDS = 64
_MOST_BYTES = 1024


@dataclass(slots=True)
class _Habit:
    """A shape in the making: one sequence of tags, with its repeating groups as they are written."""

    steady: dict[int, str]  # the values that have never varied
    sightings: int = 0


class Shapes:
    """The shapes of one connection's messages."""

    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._habits: dict[object, _Habit] = {}
        self._compiled: dict[object, tuple[re.Pattern[str], Fields, Shape]] = {}

    def match(self, text: str) -> Fields | None:
        """A valid message of a known shape. It shares its repeating groups with the others of that shape."""
        for pattern, sample, shape in self._compiled.values():
            if found := pattern.fullmatch(text):
                values = sample.values.copy()
                values.update(zip(shape.varying, found.groups()))  # noqa: B905 - `strict` is slow
                return Fields(values, sample.groups, shape)
        return None

    def learn(self, message: Fields, text: str) -> None:
        """Count a message that has passed the full check, its body included."""
        values, size = message.values, text.count(SOH)
        if size > _MOST_FIELDS or len(text) > _MOST_BYTES or not self._dictionary.length_tags.keys().isdisjoint(values):
            return
        groups = {counter: "".join(_written(message, counter)) for counter in message.groups}
        if size != len(values) - len(groups) + sum(group.count(SOH) for group in groups.values()):
            return  # it has tags that were ignored
        key = values[35], *values, *groups.values()
        habit = self._habits.pop(key, None) or _Habit(self._steady_so_far(key) or values)
        habit.steady = {tag: value for tag, value in habit.steady.items() if values[tag] == value}
        habit.sightings += 1
        if habit.sightings < SIGHTINGS:
            _add(self._habits, key, habit, _MOST_HABITS)
            return
        pattern = "".join(re.escape(groups.get(tag, "")) or self._pattern(tag, habit) for tag in values)
        shape = Shape(tuple(tag for tag in values if tag not in habit.steady))
        _add(self._compiled, key, (re.compile(pattern), message, shape), MOST_SHAPES)

    def _steady_so_far(self, key: object) -> dict[int, str]:
        """A shape that is compiled again only ever widens."""
        if key not in self._compiled:
            return {}
        _, sample, shape = self._compiled[key]
        return {tag: value for tag, value in sample.values.items() if tag not in shape.varying}

    def _pattern(self, tag: int, habit: _Habit) -> str:
        if tag in habit.steady:
            return f"{tag}={re.escape(habit.steady[tag])}{SOH}"
        return f"{tag}=({pattern_of(self._dictionary.tags[tag])}){SOH}"


def _add(entries: dict[object, Entry], key: object, entry: Entry, most: int) -> None:
    """Past the limit, the oldest goes."""
    entries[key] = entry
    if len(entries) > most:
        del entries[next(iter(entries))]


def _written(fields: Fields, tag: int) -> Iterator[str]:
    """A field, and after it the entries that it counts."""
    yield f"{tag}={fields.values[tag]}{SOH}"
    for entry in fields.groups.get(tag, ()):
        for member in entry.values:
            yield from _written(entry, member)
