"""Making a data folder with every kind of record: `python -m tests.compatibility.folder` writes format-N.zip.

Make one for each new store format, and never change or remove an earlier one.
"""

import json
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

from oxsim.client import Leg
from oxsim.store.database import FORMAT
from oxsim.testing import C45, C50, C55, P45, P50, P55, Sandbox

SETTINGS = {
    "store": {"retention_days": 36_500},
    "sessions": [{"comp_id": "COPY", "drop_copy": ["A"]}],
    "classes": [
        {"symbol": "XYZ", "risk_limit": 5, "take_fee": "0.45", "post_credit": "0.25"},
        {"symbol": "LIVE", "expirations": ["2027-12-17"], "strikes": [50], "simulate": True},
    ],
    "away": [{"mic": "XCBO"}, {"mic": "XISX", "latency_ms": 500}],
}
EXTRA = "XYZ271217C00060000"


def yesterday(sandbox, a, b, maker):
    http = sandbox.http
    a.sell(5, C45, "6.00", time_in_force="gtc", client_id="FIRST")
    a.sell(5, C45, "6.00", time_in_force="gtc", client_id="SECOND")
    busted, corrected = b.buy(1, C45, "6.00"), b.buy(2, C45, "6.00")
    http.bust(busted.reports[-1][17])
    http.correct(corrected.reports[-1][17], 2, "5.90")
    a.buy(1, C55, "0.05")
    a.buy(1, "NOPE", "1.00")
    http.cross("facilitation", "buy", 100, P45, "1.00", firm="A", contra_firm="A")
    for _ in range(2):
        maker.quote(P45, "0.90", 50, "1.10", 50)
        for _ in range(5):
            b.buy(1, P45, "1.10", time_in_force="ioc")
    http.start_day()


def today(sandbox, a, b, maker):
    http = sandbox.http
    http.post("classes/XYZ/series", instrument=EXTRA)
    maker.quote(C55, "0.50", 10, "0.70", 10)
    http.away_quote("XCBO", P50, "2.00", 10, "2.20", 10)
    a.buy(30, P50, "1.90", display=10, client_id="RESERVE")
    a.replace(a.buy(9, P50, "2.25", kind="pnp-blind"), qty=8)
    a.buy(5, P50, "1.95", kind="tracking")
    a.buy(50, P50, "1.85", kind="all-or-none")
    a.sell(5, P50, stop="1.00")
    a.sell(1, EXTRA, "9.00", tags="59=6|126=20270105-16:00:00", client_id="TIMED")
    a.buy(7, "XYZ", "10.00")
    a.buy(1, "ZHOLD", "1.00")
    legs = [Leg(1, C45), Leg(-1, C55)]
    a.spread(5, legs, "5.00")
    b.spread(2, [Leg(-1, C45), Leg(1, C55)], "-5.00")
    a.buy(1, P55, "5.00")
    a.sell(1, P55, "5.00", capacity="firm")
    a.buy(1, P55, "5.00", client_id="CROSSED")
    http.away_quote("XCBO", P55, "4.00", 5, "4.50", 5)
    b.sell(1, P55, "5.00")
    http.away_quote("XCBO", "XYZ", "19.90", 100, "20.00", 100)
    http.away_reply("XCBO", [(30, "20.00"), (500, "99.00")])
    b.buy(100, "XYZ", "20.00")
    http.away_quote("XISX", C50, "2.00", 10, "2.10", 10)
    a.cancel(a.buy(4, C50, "2.10", client_id="AWAY"))
    http.away_silence("XCBO")
    http.add_session("ADDED", password="word", version="FIX.4.4")
    http.fault("ADDED", "gap", count=3)
    run = http.certify("B", cases=["answers-test-request"])
    while http.certification(run)["status"] not in ("passed", "failed"):
        b.sync()
    http.halt("LIVE")


def views(sandbox):
    """What the API shows of all that is stored."""
    http = sandbox.http
    paths = ["clock", "classes", "away", "broker", "routes", "surveillance", "makers", "classes/XYZ/complex"]
    paths += ["trades", "orders?limit=1000", "sessions/ADDED", "sessions/COPY", "certifications/1"]
    paths += [f"books/{name}" for name in ("XYZ", C45, C50, C55, P45, P50, P55, EXTRA, "LIVE")]
    paths += [f"orders/{order['order_id']}" for firm in "AB" for order in http.get("orders", firm=firm)]
    return {path: http.get(path) for path in paths}


if __name__ == "__main__":
    with Sandbox(SETTINGS) as sandbox:
        clients = sandbox.logon("A"), sandbox.logon("B", "4.4"), sandbox.logon("MM1", "5.0SP2")
        yesterday(sandbox, *clients)
        today(sandbox, *clients)
        shown = views(sandbox)
        # One last turn that is in no look-up table yet, and a kill, so that the log is part of the folder.
        clients[0].sync()
        sandbox.kill()
        with ZipFile(Path(__file__).with_name(f"format-{FORMAT}.zip"), "w", ZIP_LZMA) as archive:
            archive.writestr("settings.json", json.dumps(SETTINGS))
            archive.writestr("views.json", json.dumps(shown))
            for path in sandbox.data.iterdir():
                archive.write(path, f"data/{path.name}")
