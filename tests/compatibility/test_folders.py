"""A data folder from any released store format opens whole, and trading goes on from it."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest

from oxsim.store.database import FILE_NAME, FORMAT
from oxsim.store.turns import decode_turn
from oxsim.testing import C45, Sandbox

FOLDERS = [Path(__file__).with_name(f"format-{number}.zip") for number in range(1, FORMAT + 1)]


def as_far_as(known, now):
    """A later version may say more, and may word things better."""
    if isinstance(known, dict) and isinstance(now, dict):
        return {key: value if key == "text" else as_far_as(value, now.get(key)) for key, value in known.items()}
    if isinstance(known, list) and isinstance(now, list) and len(known) == len(now):
        return [as_far_as(*pair) for pair in zip(known, now, strict=True)]
    return now


@pytest.mark.parametrize("path", FOLDERS, ids=lambda path: path.stem)
def test_the_folder_opens_whole_and_trading_goes_on(path):
    with ZipFile(path) as archive:
        sandbox, views = Sandbox(json.loads(archive.read("settings.json"))), json.loads(archive.read("views.json"))
        archive.extractall(sandbox.folder)
    with sandbox:
        http = sandbox.http
        for route, shown in views.items():
            assert as_far_as(shown, http.get(route)) == shown, route

        client, numbers = sandbox.client("A"), http.get("sessions/A")
        client.next_out, client.next_in = numbers["next_in"], 1
        client.logon().sync()
        assert sum(message.get(11) == "FIRST" and message.get(43) == "Y" for message in client.received) == 5
        assert client.buy(1, C45, "1.00", client_id="RESERVE").reports[-1][103] == "6"
        http.post("orders", instrument=C45, side="buy", qty=3, price="6.00")
        sandbox.advance(2 * 3600)
        found = {name: http.get("orders", client_id=name)[0] for name in ("FIRST", "SECOND", "AWAY", "TIMED")}
        assert {name: (order["filled"], order["leaves"]) for name, order in found.items()} == {
            "FIRST": (4, 0),
            "SECOND": (1, 4),
            "AWAY": (4, 0),
            "TIMED": (0, 0),
        }
        sandbox.stop()

        with closing(sqlite3.connect(sandbox.data / FILE_NAME)) as database:
            assert all(decode_turn(row).id for row in database.execute("SELECT * FROM turns"))
