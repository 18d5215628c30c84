"""Running a data folder's recorded inputs through the rules again, and comparing every event."""

import sqlite3
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import fields

from exchange.commands import CommandError
from exchange.events import Event
from oxsim.engine import ActorError, Engine
from oxsim.store import recovery
from oxsim.store.turns import Step, decode_steps


class Difference(NamedTuple):
    turn: int
    step: Step
    number: int  # of the event among the step's, from 1
    recorded: Event | None
    replayed: Event | str | None  # or why the input could not be run

    def fields(self) -> list[tuple[str, object, object]]:
        """Where two events of one kind differ."""
        old, new = self.recorded, self.replayed
        if not isinstance(old, Struct) or type(old) is not type(new):
            return []
        values = ((field.name, getattr(old, field.name), getattr(new, field.name)) for field in fields(old))
        return [value for value in values if value[1] != value[2]]


class Replay:
    """Pruned history starts at a snapshot of the state; a whole one starts from nothing."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        (self.first_turn,) = database.execute("SELECT coalesce(min(turn), 0) FROM snapshots").fetchone()
        (self.turns,) = database.execute("SELECT count(*) FROM turns WHERE id > ?", (self.first_turn,)).fetchone()
        self.inputs = self.events = 0
        self.difference: Difference | None = None

    def run(self) -> Iterator[int]:
        """Yields each turn's number as it is done, and stops at the first difference."""
        state = self._database.execute(
            "SELECT name, key, record FROM snapshot_records WHERE turn = ?", (self.first_turn,)
        )
        engine = Engine(recovery.assemble(state))
        for turn, steps in self._database.execute(
            "SELECT id, steps FROM turns WHERE id > ? ORDER BY id", (self.first_turn,)
        ):
            for step in decode_steps(steps):
                self.difference = _compare(engine, turn, step)
                if self.difference:
                    return
                self.inputs += 1
                self.events += len(step.events)
            engine.collect([], {})
            yield turn


def _compare(engine: Engine, turn: int, step: Step) -> Difference | None:
    try:
        events = engine.run(step.command, step.time, step.skip)
    except (ActorError, CommandError) as error:
        return Difference(turn, step, 1, next(iter(step.events), None), f"an error: {error.__cause__ or error!r}")
    if events == step.events:
        return None
    pairs = enumerate(zip_longest(step.events, events), 1)
    return next(Difference(turn, step, number, old, new) for number, (old, new) in pairs if old != new)
