"""Kills a venue again and again under mixed load, and audits what its clients were told: `make kills`.

The seed draws the requests and the delay before each kill. Where in the venue's work a kill lands also depends on
the machine.
"""

import argparse
import random
import subprocess
import sys
import threading
import time
from collections import Counter
from contextlib import contextmanager, suppress
from decimal import Decimal
from itertools import chain

from oxsim.client import ClientError, FixClient, Leg
from oxsim.testing import C45, C50, Sandbox

SETTINGS = {
    "classes": [{"symbol": "XYZ", "risk_limit": 100}],
    "away": [{"mic": "XCBO", "participant": "C", "latency_ms": 700}],
    "sessions": [
        {"comp_id": "A", "version": "4.2"},
        {"comp_id": "B", "version": "4.4"},
        {"comp_id": "C", "version": "4.4", "cancel_on_disconnect": True},
        {"comp_id": "MM1", "version": "5.0SP2"},
        {"comp_id": "COPY", "version": "4.4", "drop_copy": ["A", "B"]},
    ],
}
_PRICES = {C45: ("2.80", "2.85", "2.90", "2.95"), C50: ("2.00", "2.05", "2.10", "2.15"), "XYZ": ("49.99", "50.01")}
_ENVELOPE = (9, 10, 43, 52, 122)
_REQUESTS = ("D", "AB", "F", "G", "AC", "S")


class Trader(FixClient):
    """Never waits for an answer, and can save up what it writes so that the venue gets it in a rush."""

    saved = None
    resent = 0
    complaint = ""

    def settle(self):
        pass

    def send_bytes(self, data):
        if self.saved is None:
            super().send_bytes(data)
        else:
            self.saved.append(data)

    def resend(self, message):
        self.resent += 1
        super().resend(message)

    def on_sequence_too_low(self, message):
        self.complaint = f"{self.comp_id} expected {self.next_in} and was sent {message}"
        super().on_sequence_too_low(message)

    @property
    def reports(self):
        return [message for message in self.inbox if message.type == "8"]


class Ordeal:
    def __init__(self, sandbox, seed):
        self.sandbox, self.random = sandbox, random.Random(seed)
        self.traders = {
            each["comp_id"]: Trader(each["comp_id"], sandbox.fix_address, version=each["version"], heartbeat=0)
            for each in SETTINGS["sessions"]
        }
        self.orders = {name: [] for name in "ABC"}

    def recover(self):
        """Log on with the old numbers, and resend both ways."""
        for trader in self.traders.values():
            if not trader.logged_on:
                trader.logon()
        # Twice, since one client's resent orders bring reports to the others.
        for trader in [*self.traders.values()] * 2:
            trader.sync()

    def trade_and_kill(self):
        self.recover()
        self.sandbox.http.advance(0.5)
        self.sandbox.http.away_quote("XCBO", C50, "2.05", 8, "2.10", 8)
        # A few requests warm the venue up, and show how long a rush takes it on this machine just now.
        began = time.monotonic()
        for trader, data in self._compose(20):
            trader.send_bytes(data)
        self.recover()
        pace, writes = time.monotonic() - began, self._compose(100)
        with self._killed_within(2 * pace):
            for trader, data in writes:
                trader.send_bytes(data)
                if self.random.random() < 0.1:
                    trader.poll()

    def kill_while_recovering(self):
        with self._killed_within(0.1):
            self.recover()

    def run(self, kills):
        for number in range(kills):
            if sys.stderr.isatty():
                print(f"kill {number + 1} of {kills}", end="\r", file=sys.stderr)
            (self.kill_while_recovering if number % 4 == 1 else self.trade_and_kill)()
            self.sandbox.start()

    def audit(self):
        self.recover()
        self.sandbox.http.advance(1)  # so that orders that were away at the last kill are answered
        self.recover()
        self.check_numbers()
        self.check_resends()
        self.check_answers()
        self.check_orders()

    def check_numbers(self):
        for name, trader in self.traders.items():
            assert not trader.complaint, trader.complaint
            status = self.sandbox.http.get(f"sessions/{name}")
            numbers = status["next_in"], status["next_out"]
            assert numbers == (trader.next_out, trader.next_in), f"{name}'s numbers disagree"

    def check_resends(self):
        """Every message that ever arrived under a number says what the store says under it now."""
        for name, trader in self.traders.items():
            heard = len(trader.received)
            trader.timeout = 600
            trader.send("2", "7=1|16=0")
            trader.wait_until(lambda t=trader, n=heard: len(t.received) > n and _next(t.received[-1]) >= t.next_in)
            stored = {message.number: _content(message) for message in trader.received[heard:]}
            for message in trader.received[:heard]:
                if message.type not in ("0", "2", "4", "A"):
                    assert stored.get(message.number) == _content(message), f"{name}'s message was lost: {message}"

    def check_answers(self):
        """Each request is answered once, each execution is told once, and the drop copy has them all."""
        executions = {name: [report[17] for report in trader.reports] for name, trader in self.traders.items()}
        copies = executions.pop("COPY")
        doubled = [name for name, count in Counter(chain(*executions.values())).items() if count > 1]
        assert not doubled, f"executions were doubled: {doubled[:5]}"
        assert sorted(copies) == sorted(executions["A"] + executions["B"]), "the drop copy differs"
        for name in executions:
            trader = self.traders[name]
            asked = Counter(m.get(11) or m[117] for m in trader.sent.values() if m.type in _REQUESTS)
            answered = Counter(m.get(11) or m[117] for m in trader.inbox if _is_final_answer(m))
            assert not answered - asked, f"{name} was answered twice: {answered - asked}"
            pending = Counter(m[11] for m in trader.reports if m[150] in "6E")
            assert not asked - answered - pending, f"{name} was never answered: {asked - answered - pending}"

    def check_orders(self):
        """The venue holds each order as its fills add up, and as its last report left it."""
        held, before = {}, None
        while page := self.sandbox.http.get("orders", limit=500, before=before):
            held |= {order["order_id"]: order for order in page}
            before = page[-1]["number"]
        for name in self.traders.keys() - {"COPY"}:
            reports = [report for report in self.traders[name].reports if report.get(442) != "2"]
            filled = Counter()
            for report in reports:
                filled[report[37]] += int(report.get(32, "0"))
                assert filled[report[37]] == int(report[14]), f"the fills do not add up to {report}"
            for order_id, last in {report[37]: report for report in reports}.items():
                order = held.get(order_id, {})
                told = name, int(last[14]), Decimal(last[6])
                assert told == (order.get("session"), order.get("filled"), Decimal(order.get("average_price", 0))), (
                    f"{last} is no longer true of {order}"
                )
                # A quote's rest is withdrawn without a report.
                assert name == "MM1" or order["leaves"] == int(last[151]), f"{last} is no longer true of {order}"

    def replay(self):
        """Stop the venue, and return what `oxsim replay` says of its data."""
        for trader in self.traders.values():
            trader.logout()
        assert self.sandbox.stop() == 0
        command = [sys.executable, "-m", "oxsim", "replay", "--data", self.sandbox.data]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "Traceback" not in self.sandbox.log
        return done.stdout.strip()

    def tally(self):
        traders = self.traders.values()
        reports = [report for trader in traders for report in trader.reports]
        return {
            "requests": sum(m.type in _REQUESTS for t in traders for m in t.sent.values()),
            "requests resent": sum(trader.resent for trader in traders),
            "reports": len(reports),
            "reports first heard by resend": sum(43 in report for report in reports),
            "fills": sum(30 in report for report in reports),
            "routed fills": sum(report.get(30) == "XCBO" for report in reports),
            "spread fills": sum(report.has("442=2") for report in reports),
            "replaces": sum(report[150] == "5" for report in reports),
        }

    def _compose(self, count):
        writes = []
        for _ in range(count):
            trader = self.traders[self.random.choice(("A", "A", "B", "B", "C", "MM1"))]
            trader.saved = []
            self._request(trader)
            writes.append((trader, b"".join(trader.saved)))
            trader.saved = None
        return writes

    def _request(self, trader):
        pick, luck, qty = self.random.choice, self.random.random(), self.random.randint(1, 12)
        if trader.comp_id == "MM1":
            series = pick((C45, C50))
            return trader.quote(series, pick(_PRICES[series][:2]), qty, pick(_PRICES[series][2:]), qty)
        orders, side = self.orders[trader.comp_id], pick(("buy", "sell"))
        if luck < 0.35 and orders:
            order = pick(orders[-25:])
            more = int(order.requests[0][38]) * 2
            return trader.cancel(order) if luck < 0.2 else trader.replace(order, more)
        if luck < 0.45:
            return orders.append(trader.spread(qty, [Leg(1, C45), Leg(-1, C50)], pick(("0.75", "0.85")), side))
        name, lasts = pick((C45, C50, C50, "XYZ")), pick(("day", "gtc", "ioc"))
        qty *= 100 if name == "XYZ" else 1
        return orders.append(trader.order(side, qty, name, pick(_PRICES[name]), time_in_force=lasts))

    @contextmanager
    def _killed_within(self, seconds):
        killer = threading.Timer(self.random.uniform(0, seconds), self.sandbox.process.kill)
        killer.start()
        with suppress(ClientError):
            yield
        killer.join()
        self.sandbox.kill()
        for trader in self.traders.values():
            # Most read the venue's last words, which are the likeliest not to have been stored.
            reads = self.random.random() < 0.8
            with suppress(ClientError):
                while reads and trader.poll(1):
                    pass
            trader.drop()


def _content(message):
    return [field for field in message if field[0] not in _ENVELOPE]


def _next(message):
    return int(message[36]) if message.type == "4" else message.number + 1


def _is_final_answer(message):
    if message.type == "8":
        return message[150] in ("0", "8", "5") or (message[150] == "4" and 41 in message)
    return message.type == "9" or (message.type == "AI" and message[117] != "NONE")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.system.kills", description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with Sandbox(SETTINGS) as sandbox:
        ordeal = Ordeal(sandbox, args.seed)
        ordeal.run(args.kills)
        ordeal.audit()
        print(f"{args.kills} kills, and all that the clients were told is true.", ordeal.replay())
        print(*(f"{count:>9,} {name}" for name, count in ordeal.tally().items()), sep="\n")


if __name__ == "__main__":
    main()
