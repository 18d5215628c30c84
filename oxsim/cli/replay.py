"""`oxsim replay`."""

from contextlib import closing
from typing import TYPE_CHECKING

import typer

from oxsim.cli.options import DEFAULT_DATA, DataFolder
from oxsim.cli.terminal import printable

if TYPE_CHECKING:
    from oxsim.replay import Difference


def replay(data: DataFolder = DEFAULT_DATA) -> None:
    """Run a data folder's recorded inputs again, and compare every event. Exits 1 at the first difference.

    Stop the venue first. What is recorded is not changed.
    """
    from rich.console import Console
    from rich.progress import track

    from oxsim.replay import Replay
    from oxsim.store.database import open_database, reading

    console = Console(stderr=True)
    with closing(open_database(data, create=False)) as database, reading(data):
        again = Replay(database)
        for _ in track(again.run(), "Replaying", again.turns, console=console, disable=not console.is_terminal):
            pass
    pruned = f", from the snapshot at turn {again.first_turn:,}" if again.first_turn else ""
    if again.difference is None:
        print(f"No difference in {again.inputs:,} inputs and {again.events:,} events{pruned}.")
        return
    print(f"The first difference comes after {again.inputs:,} inputs{pruned}.")
    print(*map(printable, _lines(again.difference)), sep="\n")
    raise typer.Exit(1)


def _lines(difference: "Difference") -> list[str]:
    from exchange.times import to_datetime

    step = difference.step
    return [
        f"  Where     turn {difference.turn}, event {difference.number}, at {to_datetime(step.time).isoformat()}",
        f"  Input     {step.command!r}",
        f"  Recorded  {difference.recorded or 'nothing'}",
        f"  Replayed  {difference.replayed or 'nothing'}",
        *(f"  Differs   {name}: recorded {old!r}, replayed {new!r}" for name, old, new in difference.fields()),
    ]
